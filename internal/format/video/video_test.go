package video

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/testkit/grouptest"
)

// sample is the test clip: smooth in space, and brighter with each frame.
func sample(frame, i, j, channel int) float64 { return float64(20+15*frame+i+j+25*channel) / 255 }

func shapeOf(rows, cols, channels, frames int) Shape {
	return Shape{Rows: rows, Cols: cols, Channels: channels, Frames: frames, Rate: big.NewRat(10, 1)}
}

func (s Shape) draw(index int) *picture.Picture {
	p := picture.New(s.Rows, s.Cols, s.Channels)
	for k := range p.Pixels {
		p.Pixels[k] = sample(index, k/s.Cols%s.Rows, k%s.Cols, k/(s.Rows*s.Cols))
	}
	return p
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, phrase string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), phrase) {
		t.Errorf("the error is %v, want one with %q", err, phrase)
	}
}

func save(t *testing.T, name string, s Shape) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	check(t, Write(path, s, nil, s.draw))
	return path
}

func load(t *testing.T, path string, o Options) *Clip {
	t.Helper()
	clip, err := Read(t.Context(), path, o)
	check(t, err)
	return clip
}

// wantClip checks that the clip is the test clip of that shape, from the given frame on.
func wantClip(t *testing.T, got *Clip, want Shape, first int, tolerance float64) {
	t.Helper()
	if got.Rows != want.Rows || got.Cols != want.Cols || got.Channels != want.Channels || got.Frames != want.Frames {
		t.Fatalf("the shape is %v, want %v", got.Shape, want)
	}
	for k, v := range got.Matrix {
		pixel := k / got.Frames / got.Channels
		if expected := sample(first+k%got.Frames, pixel/got.Cols, pixel%got.Cols, k/got.Frames%got.Channels); math.Abs(v-expected) > tolerance {
			t.Fatalf("entry %d is %v, want %v", k, v, expected)
		}
	}
}

func listing(t *testing.T, folder string) (names []string) {
	entries, err := os.ReadDir(folder)
	check(t, err)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

func TestFolderAndGIF(t *testing.T) {
	for _, name := range []string{"frames", "clip.GIF"} {
		for channels, tolerance := range map[int]float64{1: 0, 3: 0.02} {
			path := save(t, name, shapeOf(5, 7, channels, 6))
			wantClip(t, load(t, path, Options{}), shapeOf(5, 7, channels, 6), 0, tolerance)
			wantClip(t, load(t, path, Options{Skip: 2, Frames: 3}), shapeOf(5, 7, channels, 3), 2, tolerance)
			wantClip(t, load(t, path, Options{SkipTime: 2 * time.Second, Rate: big.NewRat(2, 1), Frames: 9}), shapeOf(5, 7, channels, 2), 4, tolerance)
			if small := load(t, path, Options{Scale: 0.5, Grey: true}); small.Rows != 3 || small.Cols != 4 || small.Channels != 1 {
				t.Errorf("%s, halved and grey, is %v", name, small.Shape)
			}
			_, err := Read(t.Context(), path, Options{Skip: 6})
			wantError(t, err, "ends before the start")
		}
	}
}

func TestFolderOrderAndStrays(t *testing.T) {
	folder, shape := t.TempDir(), shapeOf(2, 3, 1, 5)
	for index, name := range []string{"a2.png", "A03.bmp", "a10.png", "a10_1.tif", "a99999999999999999999999.png", "cover.png"} {
		check(t, picture.Write(filepath.Join(folder, name), shape.draw(index)))
	}
	for _, name := range []string{"notes1.txt", "._a2.png", "Thumbs.db"} {
		check(t, os.WriteFile(filepath.Join(folder, name), []byte("stray"), 0o600))
	}
	check(t, os.Mkdir(filepath.Join(folder, "a4.png"), 0o700))
	clip := load(t, folder, Options{})
	if wantClip(t, clip, shape, 0, 0); len(clip.Notes) != 1 || !strings.Contains(clip.Notes[0], "cover.png") {
		t.Errorf("the notes are %q", clip.Notes)
	}

	check(t, picture.Write(filepath.Join(folder, "a5.png"), shapeOf(2, 3, 3, 1).draw(0)))
	if mixed := load(t, folder, Options{}); mixed.Channels != 3 || mixed.Frame(mixed.Matrix, 0).Plane(2)[0] != sample(0, 0, 0, 0) {
		t.Errorf("a grey frame of a colour clip does not fill its channels: %v", mixed.Shape)
	}
	check(t, picture.Write(filepath.Join(folder, "a5.png"), picture.New(3, 2, 1)))
	_, err := Read(t.Context(), folder, Options{Scale: 0.1})
	wantError(t, err, "a5.png is 2×3 pixels, but")
	_, err = Read(t.Context(), t.TempDir(), Options{})
	wantError(t, err, "holds no PNG")
}

func TestFitsIsAskedBeforeTheClipIsRead(t *testing.T) {
	folder := save(t, "frames", shapeOf(2, 3, 3, 40))
	check(t, os.WriteFile(filepath.Join(folder, "frame_0002.png"), nil, 0o600))
	_, err := Read(t.Context(), folder, Options{Fits: func(s Shape, rows int) error { return fmt.Errorf("no room for %d×%d", rows, s.Frames) }})
	wantError(t, err, "no room for 18×40")
}

func TestFolderOutputSparesTheUsersFiles(t *testing.T) {
	folder, short := save(t, "frames", shapeOf(2, 2, 1, 3)), shapeOf(2, 2, 1, 2)
	check(t, Write(folder+string(filepath.Separator), short, nil, short.draw))
	if got, beside := listing(t, folder), listing(t, filepath.Dir(folder)); len(got) != 2 || len(beside) != 1 {
		t.Errorf("a second run left %v, and %v beside it", got, beside)
	}

	check(t, os.WriteFile(filepath.Join(folder, "notes.txt"), nil, 0o600))
	short.Frames = 1
	check(t, Write(folder, short, nil, short.draw))
	if got := listing(t, folder); !slices.Equal(got, []string{"frame_0001.png", "notes.txt"}) {
		t.Errorf("a run into a folder with notes left %v", got)
	}

	theirs := filepath.Join(folder, "frame_0001.png")
	check(t, os.WriteFile(theirs, []byte("the user's"), 0o600))
	wantError(t, Write(folder, short, nil, short.draw), "not a frame that spida wrote")
	if content, _ := os.ReadFile(theirs); string(content) != "the user's" {
		t.Error("the user's picture was replaced")
	}
	wantError(t, CheckOutput(filepath.Join(folder, "no", "such")), "does not exist")
	wantError(t, CheckOutput(filepath.Join(folder, "notes.txt")+"/"), "this is a file")
	wantError(t, CheckOutput("clip.png"), ".mp4")
}

func TestRanksHoldSharesAndWriteTheWhole(t *testing.T) {
	for _, shape := range []Shape{shapeOf(5, 7, 3, 4), shapeOf(1, 2, 1, 3)} { // The second leaves a rank empty.
		source := save(t, "frames", shape)
		whole := load(t, source, Options{})
		for ranks := 1; ranks <= 3; ranks++ {
			copied, shares, errs := filepath.Join(t.TempDir(), "copy"), make([][]float64, ranks), make([]error, ranks)
			grouptest.Run(ranks, func(g group.Group) {
				clip, err := Read(t.Context(), source, Options{Group: g})
				if errs[g.Rank()] = err; err != nil {
					return
				}
				frame := func(index int) *picture.Picture { return clip.Frame(clip.Matrix, index) }
				shares[g.Rank()], errs[g.Rank()] = clip.Matrix, Write(copied, clip.Shape, g, frame)
				wantError(t, Write(filepath.Join(copied, "no", "such.gif"), clip.Shape, g, frame), "does not exist")
				_, err = Read(t.Context(), copied+"-missing", Options{Group: g})
				wantError(t, err, "cannot read")
			})
			check(t, errors.Join(errs...))
			if wantClip(t, load(t, copied, Options{}), shape, 0, 0); !slices.Equal(slices.Concat(shares...), whole.Matrix) {
				t.Errorf("the shares of %d ranks do not make up the matrix", ranks)
			}
		}
	}
}

func TestMissingFFmpeg(t *testing.T) {
	path := filepath.Join(t.TempDir(), "clip.mp4")
	check(t, os.WriteFile(path, []byte("\x00\x00\x00\x18ftypmp42"), 0o600))
	t.Setenv("PATH", t.TempDir())
	_, err := Read(t.Context(), path, Options{})
	wantError(t, err, "install FFmpeg")
	wantError(t, CheckOutput(path), "install FFmpeg")
}
