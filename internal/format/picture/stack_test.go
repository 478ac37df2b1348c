package picture

import (
	"bytes"
	"image/jpeg"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/format/nd"
)

func TestStacksComeBackAsTheyWent(t *testing.T) {
	want := &Picture{Rows: 2, Cols: 5, Channels: 1, Slices: 3, Native: true, Spacing: Spacing{Z: 2, Y: 0.5, X: 0.25, Unit: "nm"}}
	for k := range 30 {
		want.Pixels = append(want.Pixels, float64(k*k)-7.5)
	}
	for _, extension := range []string{".tif", ".fits", ".fits.gz", ".npy"} {
		path := save(t, want, extension)
		got := must(ReadStack(path))(t)
		if wantPixels(t, got, want, 0); got.Slices != 3 || !got.Native || got.White() != 1 || (IsFormat(path) && got.Spacing != want.Spacing) {
			t.Errorf("%s: %+v", extension, got)
		}
		if first, err := Read(path); IsFormat(path) {
			if wantPixels(t, first, want.Slice(0), 0); first.Skipped != 2 || !strings.Contains(first.Notes[0], "first of its 3 slices") {
				t.Errorf("%s: %+v", extension, first)
			}
		} else if err == nil || !strings.Contains(err.Error(), "--stack") {
			t.Errorf("an array of slices, as one image: %v", err)
		}
	}
	if _, err := CheckOutput("a.png", want); err == nil {
		t.Error("PNG took a stack")
	}
}

func TestCountsKeepTheirMeaning(t *testing.T) {
	counts := []float64{0, 17, 4095}
	p := &Picture{Rows: 1, Cols: 3, Channels: 1, Pixels: []float64{0, 17.0 / 4095, 1}, Deep: true, Sample: nd.Sample{Bits: 12}}
	packed := must(Read(save(t, p, ".tif")))(t)
	if wantPixels(t, packed, p, 0); packed.White() != 4095 {
		t.Errorf("white is %v", packed.White())
	}
	wantPixels(t, must(Read(save(t, p, ".fits")))(t), p.With(counts), 0)
	wantPixels(t, must(Read(save(t, p.AsFloat(), ".tif")))(t), p.With(counts), 0)
}

func TestOnlyAnArrayWithinTheUnitRangeBecomesEightBits(t *testing.T) {
	for _, last := range []float64{1, -0.4, 300, 1e100} {
		p := &Picture{Rows: 1, Cols: 2, Channels: 1, Pixels: []float64{0, last}, Native: true}
		got := must(Read(save(t, p, ".tif")))(t)
		if wantPixels(t, got, p, 1e-7); got.Native != (last != 1) {
			t.Errorf("with %v, the sample is %+v", last, got.Sample)
		}
	}
}

func TestInfinitiesAreMissing(t *testing.T) {
	p := &Picture{Rows: 1, Cols: 2, Channels: 1, Pixels: []float64{0, math.Inf(1)}, Native: true}
	if got := must(Read(save(t, p, ".fits")))(t); !math.IsNaN(got.Pixels[1]) || len(got.Notes) != 1 {
		t.Errorf("%+v", got)
	}
}

func TestTIFFIsTurnedUpright(t *testing.T) {
	p := &Picture{Rows: 2, Cols: 3, Channels: 1, Pixels: []float64{1, 2, 3, 4, 5, 6}, Native: true}
	const rowsPerStrip, turnedRight = "\x01\x16\x00\x04\x00\x00\x00\x01\x00\x00\x00\x02", "\x01\x12\x00\x04\x00\x00\x00\x01\x00\x00\x00\x06"
	file := bytes.Replace(must(os.ReadFile(save(t, p, ".tif")))(t), []byte(rowsPerStrip), []byte(turnedRight), 1)
	wantPixels(t, must(readBytes(t, file))(t), &Picture{Rows: 3, Cols: 2, Channels: 1, Pixels: []float64{4, 1, 5, 2, 6, 3}}, 0)
}

func TestArrayIsKnownWithoutItsName(t *testing.T) {
	want := smooth(3, 5)
	wantPixels(t, must(readBytes(t, must(os.ReadFile(save(t, want, ".npy")))(t)))(t), want, 0)
}

func TestJPEGInTIFF(t *testing.T) {
	if quality := must(Read("testdata/jpeg-tiles.tif"))(t).PSNR(smooth(37, 53)); quality < 35 {
		t.Errorf("%.1f dB from its source", quality)
	}
}

func TestRestartMarkersChangeNoPixel(t *testing.T) {
	// libjpeg wrote the files from one noisy picture, with subsampled colour.
	for _, name := range []string{"progressive-restarts", "separate-restarts"} { // The second has a scan for each DC component.
		wantPixels(t, must(Read("testdata/"+name+".jpg"))(t), must(Read("testdata/progressive.jpg"))(t), 0)
	}
}

func FuzzRestarts(f *testing.F) {
	f.Add(must(os.ReadFile("testdata/progressive-restarts.jpg"))(f))
	f.Add(must(os.ReadFile("testdata/separate-restarts.jpg"))(f))
	f.Fuzz(func(t *testing.T, file []byte) {
		config, err := jpeg.DecodeConfig(bytes.NewReader(file))
		if err != nil || config.Width*config.Height > 1<<16 {
			return
		}
		original := slices.Clone(file)
		if out := withoutMiscountedRestarts(file); !bytes.Equal(file, original) || !bytes.HasPrefix(out, file[:2]) {
			t.Error("the input was changed, or the output does not start as a JPEG")
		}
	})
}
