package checkpoint

import (
	"bytes"
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"testing"
)

type sample struct {
	x      float64
	count  int
	done   bool
	pair   [2]float64
	fixed  []float64
	narrow []float32
	index  []int32
	signs  []bool
	seeds  []uint64
	name   []byte
}

func (s *sample) fields() map[string]any {
	return map[string]any{
		"x": &s.x, "count": &s.count, "done": &s.done, "pair": &s.pair, "fixed": s.fixed,
		"narrow": &s.narrow, "index": &s.index, "signs": &s.signs, "seeds": &s.seeds, "name": &s.name,
	}
}

func written(t testing.TB, length int) (sample, []byte) {
	s := sample{
		math.Inf(-1), -7, true, [2]float64{1, 2}, make([]float64, length),
		[]float32{0.1}, []int32{-3, 4}, []bool{false, true}, []uint64{math.MaxUint64}, []byte("lasso"),
	}
	for i := range s.fixed {
		s.fixed[i] = math.Sqrt(float64(i))
	}
	path := filepath.Join(t.TempDir(), "c")
	if err := Write(path, nil, s.fields()); err != nil {
		t.Fatal(err)
	}
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return s, content
}

func load(content []byte, length int) (sample, error) {
	s := sample{fixed: make([]float64, length)}
	section, err := Open(bytes.NewReader(content), int64(len(content)), 0, 1)
	if err == nil {
		err = section.Load(s.fields())
	}
	return s, err
}

func TestEveryKindComesBack(t *testing.T) {
	const length = chunkSize/8 + 5
	want, content := written(t, length)
	if got, err := load(content, length); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("the values differ, or %v", err)
	}
	if _, err := load(content, length-1); err == nil {
		t.Error("a slice of fixed length took another length")
	}
}

func TestEveryFlipAndCutIsRefused(t *testing.T) {
	_, content := written(t, 3)
	for i := range content {
		flipped := bytes.Clone(content)
		flipped[i] ^= 0x10
		if _, err := load(flipped, 3); err == nil {
			t.Errorf("a flip in byte %d passes", i)
		}
		if _, err := load(content[:i], 3); err == nil {
			t.Errorf("a cut at byte %d passes", i)
		}
	}
}

func TestDigestSeesTypesAndBoundaries(t *testing.T) {
	seen := map[string]int{}
	for i, values := range [][]any{{1.0, 2.0}, {[]float64{1, 2}}, {[]float64{1}, []float64{}, 2.0}, {1, 2}, {"a", "b"}, {"ab"}} {
		digest, err := Digest(values)
		if earlier, ok := seen[string(digest)]; ok || err != nil {
			t.Errorf("lists %d and %d have one digest, or %v", earlier, i, err)
		}
		seen[string(digest)] = i
	}
}

// FuzzOpen wraps its input in a sound header and checksum, so that it reaches the records.
func FuzzOpen(f *testing.F) {
	_, content := written(f, 3)
	f.Add(content[headerSize+8 : len(content)-checksumSize])
	f.Fuzz(func(t *testing.T, records []byte) {
		_, _ = load(records, 3)
		file := le.AppendUint64(bytes.Clone(content[:headerSize]), uint64(len(records)+checksumSize))
		file = le.AppendUint32(append(file, records...), crc32.Checksum(records, castagnoli))
		if s, _ := load(file, 3); len(s.name)+4*len(s.narrow)+4*len(s.index)+8*len(s.seeds) > len(records) {
			t.Error("the values are larger than the file")
		}
	})
}
