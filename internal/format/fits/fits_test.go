package fits

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/format/nd"
)

// hdu lays out a header, given as KEY=VALUE words, and its data, as the standard does.
func hdu(words, data string) string {
	var header string
	for word := range strings.FieldsSeq(words) {
		key, value, _ := strings.Cut(word, "=")
		header += fmt.Sprintf("%-8s= %20s / %-47s", key, value, "a comment")
	}
	return fmt.Sprintf("%-2880s", header+"END") + data + strings.Repeat("\x00", (2880-len(data)%2880)%2880)
}

func decode(file string, o Options) (*Image, error) {
	o.Check = func(rows, cols, planes int) error {
		if rows*cols*planes > 1<<16 {
			return errors.New("too large")
		}
		return nil
	}
	return Decode([]byte(file), o)
}

func same(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return x == y || (math.IsNaN(x) && math.IsNaN(y)) })
}

const pair = " NAXIS=2 NAXIS1=2 NAXIS2=1"

var mosaic = hdu("SIMPLE=T BITPIX=8 NAXIS=0 EXTEND=T TELESCOP='Hale'", "") +
	hdu("XTENSION='BINTABLE' BITPIX=8"+pair+" PCOUNT=3000 GCOUNT=1", strings.Repeat("x", 3002)) +
	hdu("XTENSION='IMAGE' BITPIX=8 NAXIS=4 NAXIS1=2 NAXIS2=1 NAXIS3=1 NAXIS4=2 EXTNAME='SCI' BZERO=10 CRVAL4=1.4E9 CHECKSUM='x'", "\x01\x02\x03\x04") +
	hdu("XTENSION='IMAGE' BITPIX=8"+pair+" EXTNAME='ERR'", "\x05\x06")

func TestNumbers(t *testing.T) {
	zeros := func(n int) string { return strings.Repeat("\x00", n) }
	for _, c := range []struct {
		words, data string
		want        []float64
	}{
		{"BITPIX=8", "\x01\xff", []float64{1, 255}},
		{"BITPIX=16", "\x01\x00\xff\xff", []float64{256, -1}},
		{"BITPIX=16 BZERO=32768", "\x80\x00\x7f\xff", []float64{0, 65535}},
		{"BITPIX=16 BSCALE=2.5D-1 BZERO=1 BLANK=-2", "\x00\x02\xff\xfe", []float64{1.5, math.NaN()}},
		{"BITPIX=32", "\x00\x01\x00\x00\xff\xff\xff\xfd", []float64{65536, -3}},
		{"BITPIX=64 BZERO=9223372036854775808", "\x80" + zeros(6) + "\x03" + zeros(8), []float64{3, 1 << 63}},
		{"BITPIX=-32 BLANK=0", zeros(4) + "\xff\xff\xff\xff", []float64{0, math.NaN()}},
		{"BITPIX=-64", "\x3f\xf8" + zeros(6) + "\xc0" + zeros(7), []float64{1.5, -2}},
	} {
		if m, err := decode(hdu("SIMPLE=T "+c.words+pair, c.data), Options{}); err != nil || !same(m.Pixels, c.want) {
			t.Errorf("%s: %+v, %v", c.words, m, err)
		}
	}
}

func TestExtensionsAndCubes(t *testing.T) {
	for _, c := range []struct {
		options        Options
		want           []float64
		skipped, notes int
	}{
		{Options{}, []float64{11, 12}, 1, 1},
		{Options{Stack: true, Name: "2"}, []float64{11, 12, 13, 14}, 0, 0},
		{Options{Name: "err"}, []float64{5, 6}, 0, 0},
	} {
		if m, err := decode(mosaic, c.options); err != nil || !same(m.Pixels, c.want) || m.Skipped != c.skipped || len(m.Notes) != c.notes {
			t.Errorf("%+v: %+v, %v", c.options, m, err)
		}
	}
}

func TestHeaderIsKeptAndScalingIsNot(t *testing.T) {
	m, err := decode(mosaic, Options{Stack: true})
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	m.Sample = nd.Sample{Bits: 32, Float: true}
	if err := Encode(&out, m, []int{2, 1, 2}, 1); err != nil {
		t.Fatal(err)
	}
	again, err := decode(out.String(), Options{Stack: true})
	if err != nil || !same(again.Pixels, m.Pixels) || out.Len() != 3*blockSize {
		t.Fatalf("%d bytes: %+v, %v", out.Len(), again, err)
	}
	h := again.Header
	if h.primary.text("TELESCOP") != "Hale" || h.own.text("CRVAL4") != "1.4E9" || h.own.text("CHECKSUM") != "" || !slices.Equal(h.axes, m.Header.axes) {
		t.Errorf("the header is %+v", h)
	}
}

func TestSpacingGoesToANewHeader(t *testing.T) {
	var out bytes.Buffer
	m := &Image{Pixels: []float64{1, 2}, Sample: nd.Sample{Bits: 64, Float: true}, Spacing: nd.Spacing{Z: 0.3, Y: 0.2, X: 0.1, Unit: "mm"}}
	if err := Encode(&out, m, []int{1, 1, 2}, 255); err != nil {
		t.Fatal(err)
	}
	if again, err := decode(out.String(), Options{Stack: true}); err != nil || again.Spacing != m.Spacing || !same(again.Pixels, []float64{255, 510}) {
		t.Errorf("%+v, %v", again, err)
	}
}

func TestBadFilesAreExplained(t *testing.T) {
	for want, file := range map[string]string{
		"has no END":      mosaic[:300],
		"claims 4 bytes":  mosaic[:5*blockSize+3],
		"claims 80000000": hdu("SIMPLE=T BITPIX=64 NAXIS=2 NAXIS1=100000000000 NAXIS2=100000000000", ""),
		`BITPIX "12"`:     hdu("SIMPLE=T BITPIX=12"+pair, "abc"),
		"no valid NAXIS2": hdu("SIMPLE=T BITPIX=8 NAXIS=2 NAXIS1=2 NAXIS2=-1", ""),
		"holds no image":  hdu("SIMPLE=T BITPIX=8 NAXIS=1 NAXIS1=2", "ab"),
		"stack has three": hdu("SIMPLE=T BITPIX=8 NAXIS=4 NAXIS1=1 NAXIS2=1 NAXIS3=2 NAXIS4=2", "abcd"),
		"funpack":         mosaic[:blockSize] + hdu("XTENSION='BINTABLE' BITPIX=8"+pair+" ZIMAGE=T", "ab"),
	} {
		if _, err := decode(file, Options{Stack: true}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(mosaic, true)
	f.Add(hdu("SIMPLE=T BITPIX=16 BSCALE=2 BLANK=-2 CDELT1=1"+pair, "abcd"), false)
	f.Fuzz(func(t *testing.T, file string, stack bool) {
		if m, err := decode(file, Options{Stack: stack}); err == nil && (len(m.Pixels) > len(file) || len(m.Pixels)%(m.Rows*m.Cols) != 0) {
			t.Errorf("%d pixels in slices of %d×%d, from %d bytes", len(m.Pixels), m.Rows, m.Cols, len(file))
		}
	})
}
