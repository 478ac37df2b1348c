package picture

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/testkit/testenv"
)

// noise returns a picture whose samples a file of that depth holds exactly.
func noise(rows, cols int, l Layout) *Picture {
	random, top := rand.New(rand.NewPCG(1, 2)), 255
	if l.Deep {
		top = 65535
	}
	p := New(rows, cols, l.Channels)
	for k := range p.Pixels {
		p.Pixels[k] = float64(random.IntN(top+1)) / float64(top)
	}
	for p.Deep = l.Deep; l.Alpha && len(p.Alpha) < rows*cols; {
		p.Alpha = append(p.Alpha, uint16(random.IntN(top+1)*(65535/top)))
	}
	return p
}

func smooth(rows, cols int) *Picture {
	p := New(rows, cols, 3)
	for c := range 3 {
		for i := range rows {
			for j := range cols {
				p.row(c, i)[j] = 0.5 + 0.4*math.Sin(float64((c+1)*i+(3-c)*j)/40)
			}
		}
	}
	return p
}

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// save returns the path of a new file that holds p.
func save(t testing.TB, p *Picture, extension string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "picture"+extension)
	if err := Write(path, p); err != nil {
		t.Fatal(err)
	}
	return path
}

func readBytes(t *testing.T, content []byte) (*Picture, error) {
	path := filepath.Join(t.TempDir(), "picture")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(path)
}

func wantPixels(t *testing.T, got, want *Picture, tolerance float64) {
	t.Helper()
	if got.Rows != want.Rows || got.Cols != want.Cols || got.Channels != want.Channels {
		t.Fatalf("the size is %d×%d×%d, want %d×%d×%d", got.Rows, got.Cols, got.Channels, want.Rows, want.Cols, want.Channels)
	}
	for k, v := range want.Pixels {
		if !(math.Abs(got.Pixels[k]-v) <= tolerance) {
			t.Fatalf("sample %d is %v, want %v", k, got.Pixels[k], v)
		}
	}
}

func TestLosslessFormatsKeepDepthAndAlpha(t *testing.T) {
	for _, extension := range []string{".png", ".TIF", ".bmp"} {
		for bits := range 8 {
			l := Layout{1 + bits&2, bits&1 != 0, bits&4 != 0}
			if (extension == ".bmp" && (l.Alpha || l.Deep)) || (extension == ".TIF" && l.Alpha && l.Channels == 1) {
				continue
			}
			t.Run(fmt.Sprint(extension, l), func(t *testing.T) {
				want := noise(5, 7, l)
				got := must(Read(save(t, want, extension)))(t)
				if wantPixels(t, got, want, 0); got.Deep != want.Deep || !slices.Equal(got.Alpha, want.Alpha) || got.Lossy {
					t.Errorf("deep %v, alpha %v, lossy %v", got.Deep, got.Alpha, got.Lossy)
				}
			})
		}
	}
}

func TestPNGInBandsIsOneStreamOnAnyThreads(t *testing.T) {
	want := noise(2*bandPixels/500+3, 500, Layout{Channels: 1})
	var files [][]byte
	for _, threads := range []int{1, 3} {
		testenv.Threads(t, threads)
		files = append(files, must(os.ReadFile(save(t, want, ".png")))(t))
	}
	decoded := must(png.Decode(bytes.NewReader(files[0])))(t).(*image.Gray)
	if !bytes.Equal(files[0], files[1]) || !bytes.Equal(decoded.Pix, want.Pack(Layout{Channels: 1})) || !WrittenBySpida(files[0][:64]) {
		t.Error("the files differ, or do not hold the picture and the signature")
	}
}

func TestLossyFormatsStayClose(t *testing.T) {
	want := smooth(45, 61)
	for extension, tolerance := range map[string]float64{".jpg": 0.04, ".gif": 0.06} {
		wantPixels(t, must(Read(save(t, want, extension)))(t), want, tolerance)
		wantPixels(t, must(Read(save(t, want.Grey(), extension)))(t), want.Grey(), 0.01)
	}
}

func TestGIFKeepsTransparency(t *testing.T) {
	for _, p := range []*Picture{smooth(1, 3), smooth(1, 3).Grey()} {
		p.Alpha = []uint16{0, 65535, 40000}
		if got := must(Read(save(t, p, ".gif")))(t); !slices.Equal(got.Alpha, []uint16{0, 65535, 65535}) {
			t.Errorf("alpha is %v", got.Alpha)
		}
	}
}

func TestArraysAreNotRescaled(t *testing.T) {
	for channels := 1; channels <= 4; channels++ {
		want := noise(3, 5, Layout{Channels: channels})
		want.Pixels[1], want.Pixels[2] = 300, -2
		wantPixels(t, must(Read(save(t, want, ".npy")))(t), want, 0)
	}
}

func TestImageFilesClip(t *testing.T) {
	p := &Picture{Rows: 1, Cols: 4, Channels: 1, Pixels: []float64{-1, 7, math.NaN(), 0.2}}
	wantPixels(t, must(Read(save(t, p, ".png")))(t), p.With([]float64{0, 1, 0, 0.2}), 0)
}

func TestDecodedKinds(t *testing.T) {
	one := image.Rect(0, 0, 1, 1)
	studio := &image.YCbCr{Y: []byte{235}, Cb: []byte{128}, Cr: []byte{128}, YStride: 1, CStride: 1, Rect: one}
	for name, c := range map[string]struct {
		image image.Image
		want  []float64
		alpha []uint16
	}{
		"premultiplied":  {&image.RGBA{Pix: []byte{51, 0, 102, 102}, Stride: 4, Rect: one}, []float64{0.5, 0, 1}, []uint16{102 * 257}},
		"grey palette":   {&image.Paletted{Pix: []byte{1}, Stride: 1, Rect: one, Palette: color.Palette{color.RGBA{9, 0, 0, 255}, color.Gray{51}}}, []float64{0.2}, nil},
		"clear palette":  {&image.Paletted{Pix: []byte{0}, Stride: 1, Rect: one, Palette: color.Palette{color.NRGBA{255, 0, 51, 0}}}, []float64{1, 0, 0.2}, []uint16{0}},
		"CMYK":           {&image.CMYK{Pix: []byte{255, 0, 0, 0}, Stride: 4, Rect: one}, []float64{0, 1, 1}, nil},
		"WebP":           {studio, []float64{1, 1, 1}, nil},
		"WebP and alpha": {&image.NYCbCrA{YCbCr: *studio, A: []byte{3}, AStride: 1}, []float64{1, 1, 1}, []uint16{3 * 257}},
	} {
		t.Run(name, func(t *testing.T) {
			got := newRaster(c.image, metadata{studioRange: true}).picture(0)
			if wantPixels(t, got, &Picture{Rows: 1, Cols: 1, Channels: len(c.want), Pixels: c.want}, 1e-12); !slices.Equal(got.Alpha, c.alpha) {
				t.Errorf("alpha is %v, want %v", got.Alpha, c.alpha)
			}
		})
	}
}

func TestWebPAgreesWithItsSource(t *testing.T) {
	// The files are smooth(24, 32) as libwebp encodes it: at quality 95, and lossless.
	for name, tolerance := range map[string]float64{"lossy": 0.04, "lossless": 0.002} {
		got := must(Read("testdata/" + name + ".webp"))(t)
		if wantPixels(t, got, smooth(24, 32), tolerance); got.Lossy != (name == "lossy") {
			t.Errorf("%s: Lossy is %v", name, got.Lossy)
		}
	}
}

func TestFaxTIFFKeepsBlackAndWhite(t *testing.T) {
	for _, name := range []string{"black-is-zero", "white-is-zero"} { // Both from libtiff, in Group 4.
		wantPixels(t, must(Read("testdata/"+name+".tif"))(t), New(1, 3, 1).With([]float64{0, 1, 0}), 0)
	}
}

func TestColourProfileIsCarriedOver(t *testing.T) {
	p := smooth(4, 4)
	p.profile = make([]byte, 70_001) // More than one JPEG segment holds.
	binary.BigEndian.PutUint32(p.profile, uint32(len(p.profile)))
	copy(p.profile[16:], "RGB ")
	for _, extension := range []string{".png", ".jpg", ".tif"} {
		if got := must(Read(save(t, p, extension)))(t); !bytes.Equal(got.profile, p.profile) {
			t.Errorf("%s has a profile of %d bytes", extension, len(got.profile))
		}
	}
}

func TestTruncatedFilesAreRefused(t *testing.T) {
	files := []string{"testdata/lossy.webp", "testdata/lossless.webp"}
	for _, extension := range []string{".png", ".jpg", ".tif", ".bmp", ".gif"} {
		files = append(files, save(t, smooth(30, 30), extension))
	}
	for _, path := range files {
		content := must(os.ReadFile(path))(t)
		for _, length := range []int{14, len(content) / 2, len(content) - 9} {
			if _, err := readBytes(t, content[:length]); err == nil || !strings.Contains(err.Error(), "damaged or cut short") {
				t.Errorf("%d bytes of %s: %v", length, filepath.Base(path), err)
			}
		}
	}
}

func TestBadFilesAreExplained(t *testing.T) {
	huge := bytes.NewBufferString(pngMagic)
	(&chunkWriter{w: huge}).write("IHDR", pngHeader(&Picture{Rows: 100_000, Cols: 200_000, Channels: 3}))
	(&chunkWriter{w: huge}).write("IDAT", nil)
	for content, want := range map[string]string{
		"": "empty", "hello": "not a PNG, JPEG", "\x00\x00\x00\x18ftypheic": "HEIC",
		huge.String(): "200000×100000 pixels is over the limit of 250 megapixels",
	} {
		if _, err := readBytes(t, []byte(content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %q", content, err, want)
		}
	}
}

func TestCheckOutput(t *testing.T) {
	rich := noise(2, 2, Layout{3, true, true})
	for path, want := range map[string]int{"a.png": 0, "a.tiff": 0, "a.npy": 1, "a.gif": 1, "a.jpg": 2} {
		if losses := must(CheckOutput(path, rich))(t); len(losses) != want {
			t.Errorf("%s loses %q, want %d things", path, losses, want)
		}
	}
	for path, p := range map[string]*Picture{"a.webp": rich, "a": rich, "a.csv": rich, "a.png": New(1, 1, 2), "a.jpg": New(1, 70_000, 1)} {
		if _, err := CheckOutput(path, p); err == nil {
			t.Errorf("%s was accepted", path)
		}
	}
}

func TestShrinkTakesMeansOfAreas(t *testing.T) {
	p := &Picture{Rows: 2, Cols: 3, Channels: 1, Pixels: []float64{0, 3, 6, 6, 9, 12}}
	wantPixels(t, p.Shrink(1, 2), &Picture{Rows: 1, Cols: 2, Channels: 1, Pixels: []float64{4, 8}}, 1e-14)
}

func TestPSNR(t *testing.T) {
	if got := New(1, 2, 1).PSNR(New(1, 2, 1).With([]float64{0.1, -0.1})); math.Abs(got-20) > 1e-12 {
		t.Errorf("an error of 0.1 gives %v dB, want 20", got)
	}
}

func BenchmarkPhoto(b *testing.B) {
	p := smooth(3000, 4000)
	for k, v := range noise(p.Rows, p.Cols, p.layout()).Pixels {
		p.Pixels[k] += 0.02 * v
	}
	for _, extension := range []string{".png", ".jpg", ".tif"} {
		path := save(b, p, extension)
		b.Run("write"+extension, func(b *testing.B) {
			for b.Loop() {
				save(b, p, extension)
			}
		})
		b.Run("read"+extension, func(b *testing.B) {
			for b.Loop() {
				must(Read(path))(b)
			}
		})
	}
}
