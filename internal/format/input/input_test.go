package input

import (
	"bytes"
	"encoding/hex"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/gzip"
)

func gzipped(t *testing.T, data []byte) []byte {
	t.Helper()
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	if _, err := w.Write(data); err != nil || w.Close() != nil {
		t.Fatal("cannot compress")
	}
	return b.Bytes()
}

func TestContentCanBeReadTwice(t *testing.T) {
	bzipped, _ := hex.DecodeString("425a68393141592653597453704900000158000010000430002000219a68334d173c5dc914e14241d14dc124")
	for name, data := range map[string][]byte{"plain": []byte("1,2\n"), "gzip": gzipped(t, []byte("1,2\n")), "bzip2": bzipped} {
		f, err := FromBytes(data)
		if err != nil {
			t.Fatal(err)
		}
		for range 2 {
			if got, err := ReadAll(f); string(got) != "1,2\n" || err != nil || f.Rewind() != nil {
				t.Errorf("%s: read %q, %v", name, got, err)
			}
		}
		if (f.Plain() != nil) != (name == "plain") {
			t.Errorf("%s: Plain is wrong", name)
		}
	}
}

func TestCutShort(t *testing.T) {
	data := gzipped(t, []byte("1,2\n3,4\n"))
	f, _ := FromBytes(data[:len(data)-3])
	lines := NewLines(f)
	for lines.Scan() {
		t.Logf("line %q", lines.Bytes())
	}
	if err := lines.Err(); err == nil || !strings.Contains(err.Error(), "cut short") {
		t.Errorf("error %v", err)
	}
}

func TestBombIsRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("expands 256 MiB")
	}
	f, _ := FromBytes(bytes.Repeat(gzipped(t, make([]byte, 1<<20)), 4000))
	if n, err := io.Copy(io.Discard, f); err == nil || !strings.Contains(err.Error(), "bomb") || n > 20<<20 {
		t.Errorf("read %d bytes, error %v", n, err)
	}
}

func TestText(t *testing.T) {
	for _, c := range []struct {
		data, name, want string
		guessed          bool
	}{
		{"zoë", "", "zoë", false},
		{"1", "", "1", false},
		{"\xef\xbb\xbfzoë", "cp1251", "zoë", false},
		{"\xff\xfez\x00\xeb\x00", "", "zë", false},
		{"\xfe\xff\x00z\x00\xeb", "", "zë", false},
		{"z\x00o\x00", "", "zo", false},
		{"\xff\xfe\x00\x00z\x00\x00\x00", "", "z", false},
		{"zo\xeb, é \x80", "", "zoë, é €", true},
		{"\xe4\xe0", "CP1251", "да", false},
		{"\x82\xa0", "cp932", "あ", false},
	} {
		text, err := NewText(iotest.OneByteReader(strings.NewReader(c.data)), c.name)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(text); string(got) != c.want || err != nil || text.Guessed() != c.guessed {
			t.Errorf("%q: read %q (guessed %v), %v", c.data, got, text.Guessed(), err)
		}
	}
	if _, err := NewText(strings.NewReader(""), "klingon"); err == nil {
		t.Error("an unknown encoding was accepted")
	}
}

func FuzzLines(f *testing.F) {
	for _, seed := range []string{"", "a", "a\n", "a\r\nb\rc\n\nd", "\r\r\n\n", "abc\r\nabcdefghijk\r"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var got, want []string
		for line := range strings.Lines(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)) {
			want = append(want, strings.TrimSuffix(line, "\n"))
		}
		lines := &Lines{r: strings.NewReader(text), buffer: make([]byte, 4)}
		for lines.Scan() {
			got = append(got, string(lines.Bytes()))
		}
		if !slices.Equal(got, want) || lines.Number() != len(want) {
			t.Errorf("lines %q, want %q", got, want)
		}
	})
}
