package tiff

import (
	"bytes"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/format/nd"
)

// pattern is the number in the files of testdata, which tifffile and libtiff wrote. Signed ones are 100 less.
func pattern(c, z, i, j int) float64 { return float64((7*i + 13*j + 31*z + 50*c) % 200) }

var errTooLarge = errors.New("too large")

func decode(data []byte, stack bool) (*Image, error) {
	return Decode(data, Options{
		Stack: stack,
		Check: func(rows, cols, planes int) error {
			if float64(rows)*float64(cols)*float64(planes) > 1<<16 {
				return errTooLarge
			}
			return nil
		},
		JPEG: func([]byte) ([]byte, int, int, error) { return nil, 0, 0, errors.ErrUnsupported },
	})
}

func content(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name+".tif"))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func wantPattern(t *testing.T, data []byte, stack bool, channels, slices int) *Image {
	t.Helper()
	m, err := decode(data, stack)
	if err != nil {
		t.Fatal(err)
	}
	if m.Rows != 19 || m.Cols != 21 || m.Channels != channels || m.Slices != slices || len(m.Pixels) != channels*m.volume() || m.Alpha != nil {
		t.Fatalf("%d channels of %d slices of %d×%d", m.Channels, m.Slices, m.Rows, m.Cols)
	}
	for k, v := range m.Pixels {
		want := pattern(k/m.volume(), k%m.volume()/(19*21), k/21%19, k%21)
		if !m.Sample.HasWhite() {
			want -= 100
		}
		if math.Abs(v*m.White-want) > 1e-9 {
			t.Fatalf("sample %d is %v, want %v", k, v*m.White, want)
		}
	}
	return m
}

func TestFilesOfOtherPrograms(t *testing.T) {
	flat, voxel := nd.Spacing{Y: 0.1, X: 0.1, Unit: "µm"}, nd.Spacing{Z: 0.3, Y: 0.1, X: 0.1, Unit: "µm"}
	for name, c := range map[string]struct {
		channels, slices int
		white            float64
		spacing          nd.Spacing
	}{
		"float32-predictor": {1, 1, 1, nd.Spacing{}}, "float16": {1, 1, 1, nd.Spacing{}}, "float64-tiles": {1, 1, 1, nd.Spacing{}},
		"int16-lzw": {1, 1, 1, nd.Spacing{}}, "int32-packbits": {1, 1, 1, nd.Spacing{}}, "packed12": {1, 1, 4095, nd.Spacing{}},
		"big": {1, 1, 65535, nd.Spacing{}}, "inverse": {1, 1, 255, nd.Spacing{}}, "extra": {3, 1, 255, nd.Spacing{}},
		"fill-order": {1, 1, 255, nd.Spacing{}}, "preview-first": {1, 1, 65535, nd.Spacing{}}, "calibrated": {1, 1, 65535, flat},
		"pages": {1, 4, 255, nd.Spacing{}}, "imagej-one-directory": {1, 4, 255, nd.Spacing{}},
		"imagej-channels": {2, 4, 255, voxel}, "ome": {2, 4, 255, voxel},
	} {
		t.Run(name, func(t *testing.T) {
			m := wantPattern(t, content(t, name), true, c.channels, c.slices)
			if m.White != c.white || m.Spacing != c.spacing {
				t.Errorf("white is %v and the spacing %v", m.White, m.Spacing)
			}
			if c.slices > 1 {
				if first := wantPattern(t, content(t, name), false, 1, 0); first.Skipped != c.channels*c.slices-1 {
					t.Errorf("%d pages are said to be skipped", first.Skipped)
				}
			}
			if !m.Sample.HasWhite() {
				m.Sample = nd.Sample{Bits: max(32, m.Sample.Bits), Float: true}
			}
			for _, word := range []int{4, 8} {
				var out bytes.Buffer
				if err := newEncoder(m).write(&out, word); err != nil {
					t.Fatal(err)
				}
				if again := wantPattern(t, out.Bytes(), true, c.channels, c.slices); again.Sample != m.Sample || again.Spacing != m.Spacing {
					t.Errorf("written with %v and %v", again.Sample, again.Spacing)
				}
			}
		})
	}
}

func TestSeparatePlanesAreColoursUnlessAStackIsAskedFor(t *testing.T) {
	colours := wantPattern(t, content(t, "planes"), false, 3, 0)
	if m, err := decode(content(t, "planes"), true); err != nil || m.Slices != 3 || !slices.Equal(m.Pixels, colours.Pixels) || len(m.Notes) != 1 {
		t.Errorf("as a stack: %v", err)
	}
}

func TestImageJPaletteOnlyColoursAStack(t *testing.T) {
	wantPattern(t, content(t, "imagej-palette"), true, 1, 2)
	if m, err := decode(content(t, "imagej-palette"), false); err != nil || m.Channels != 3 || m.plane(0)[1] != 0 || m.plane(1)[1] != 13.0/255 {
		t.Errorf("one page is not green: %v", err)
	}
}

func TestAlphaOfFloatsIsKept(t *testing.T) {
	for _, channels := range []int{2, 3} {
		m := &Image{Rows: 1, Cols: 2, Channels: channels, Pixels: []float64{1, 2, 3, 4, 5, 6}[:2*channels], White: 1,
			Alpha: []uint16{7, 65535}, Sample: nd.Sample{Bits: 32, Float: true}}
		var out bytes.Buffer
		if err := Encode(&out, m); err != nil {
			t.Fatal(err)
		}
		if got, err := decode(out.Bytes(), false); err != nil || !slices.Equal(got.Pixels, m.Pixels) || !slices.Equal(got.Alpha, m.Alpha) {
			t.Errorf("%d channels: %+v, %v", channels, got, err)
		}
	}
}

func TestBadFilesAreExplained(t *testing.T) {
	edit := func(name, old, replacement string) []byte {
		return bytes.Replace(content(t, name), []byte(old), []byte(replacement), 1)
	}
	const width, compression = "\x00\x01\x04\x00\x01\x00\x00\x00", "\x03\x01\x03\x00\x01\x00\x00\x00"
	stack, deflated := content(t, "imagej-one-directory"), content(t, "float32-predictor")
	deflated[len(deflated)-1]++
	for want, data := range map[string][]byte{
		"grid of 2 by 2":        content(t, "imagej-grid"),
		"has 3 of the 4 pages":  stack[:len(stack)-1],
		"list of pages":         content(t, "pages")[:2000],
		"checksum":              deflated,
		"too large":             edit("calibrated", width+"\x15\x00\x00", width+"\x15\x00\x7f"),
		"is not in the file":    edit("calibrated", width+"\x15", width+"\x55"),
		"the compression 34712": edit("calibrated", compression+"\x01\x00", compression+"\x98\x87"),
	} {
		if _, err := decode(data, true); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	names, _ := filepath.Glob("testdata/*.tif")
	for i, name := range names {
		f.Add(content(f, strings.TrimSuffix(filepath.Base(name), ".tif")), i%4 != 0)
	}
	f.Fuzz(func(t *testing.T, data []byte, stack bool) {
		m, err := decode(data, stack)
		if err == nil && (len(m.Pixels) == 0 || len(m.Pixels) != m.Channels*m.volume() || (m.Alpha != nil && len(m.Alpha) != m.volume())) {
			t.Errorf("%d samples in %d channels of %d", len(m.Pixels), m.Channels, m.volume())
		}
	})
}
