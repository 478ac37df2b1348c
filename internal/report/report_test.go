package report

import (
	"encoding/base64"
	"encoding/xml"
	"html"
	"image"
	"image/png"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/plotter"

	"github.com/spida-solver/spida"
)

var embedded = regexp.MustCompile(`src="([^"]*)"`)

// write returns the page's HTML and the content of its images, having checked that each is
// embedded, and that each plot is well-formed and has no stray coordinates.
func write(t *testing.T, p Page) (page string, images []string) {
	t.Helper()
	var out strings.Builder
	if err := p.Write(&out); err != nil {
		t.Fatal(err)
	}
	for _, match := range embedded.FindAllStringSubmatch(out.String(), -1) {
		kind, encoded, _ := strings.Cut(html.UnescapeString(match[1]), ";base64,")
		content, err := base64.StdEncoding.DecodeString(encoded)
		if err != nil || !strings.HasPrefix(kind, "data:image/") {
			t.Fatalf("%.40s is not embedded", match[1])
		}
		if kind == "data:image/svg+xml" {
			if err := xml.Unmarshal(content, new(struct{})); err != nil || regexp.MustCompile(`NaN|Inf`).Match(content) {
				t.Fatalf("bad plot (%v):\n%s", err, content)
			}
		}
		images = append(images, string(content))
	}
	return out.String(), images
}

func TestNamesStayText(t *testing.T) {
	const name = `<script>"x"&</script>` + "\x01\xff"
	series := Series{Name: name, Y: []float64{1, 2}}
	page, images := write(t, Page{
		Title: name, Command: name, Status: spida.Optimal, Meaning: name, Footer: name, Warnings: []string{name},
		Facts: []Row{{name, name}}, Settings: []Row{{name, name}},
		Tables: []Table{{name, name, []string{name}, [][]string{{name, name}}}},
		Figures: []Figure{
			Lines(name, Axes{X: name, Y: name}, series), Bars(name, name, []string{name}, series),
			Pictures(name, Picture{name, image.NewGray(image.Rect(0, 0, 2, 2))}),
		},
	})
	for _, content := range []string{page, images[0], images[1]} {
		if strings.Contains(content, "<script") || !strings.Contains(content, "&lt;script&gt;") {
			t.Errorf("the name is not text in\n%s", content)
		}
	}
}

func TestAwkwardSeriesPlot(t *testing.T) {
	long := make([]float64, 20_000)
	for i := range long {
		long[i] = math.Sin(float64(i))
	}
	nan, inf := math.NaN(), math.Inf(1)
	for name, y := range map[string][]float64{
		"empty": nil, "one": {3}, "zeros": {0, 0, 0}, "unknown": {nan, inf, -inf}, "holes": {1, nan, 0, -2, inf},
		"huge": {1e-300, 1e300, -1e300, math.MaxFloat64}, "tiny": {5e-324, 1e-320}, "close": {1e9, 1e9 + 1e-6},
		"negative": {-1, -1}, "long": long,
	} {
		t.Run(name, func(t *testing.T) {
			s := Series{Name: name, Y: y, Deviation: y}
			p := Page{Figures: []Figure{Lines("", Axes{}, Series{X: y, Y: y}), Stem("", y), Bars("", "", nil, s)}}
			for i, v := range y {
				p.History = append(p.History, spida.Record{Objective: v, Bound: -v, Gap: v, Error: v, Iteration: i, Tol: 1e-6})
			}
			page, images := write(t, p)
			if want := 3 + 2*min(1, len(y)); len(images) != want || len(page) > 2<<20 {
				t.Errorf("%d plots in %d bytes, want %d in under 2 MB", len(images), len(page), want)
			}
		})
	}
}

func TestThinningKeepsPeaks(t *testing.T) {
	y := make([]float64, 100_001)
	y[12_344], y[100_000] = 7, -3
	points := Series{Y: y}.points()
	if len(points) > maxPoints || !slices.Contains(points, plotter.XY{X: 12_345, Y: 7}) || !slices.Contains(points, plotter.XY{X: 100_001, Y: -3}) {
		t.Errorf("%d points, which must be at most %d and hold both peaks", len(points), maxPoints)
	}
}

func TestTickLabels(t *testing.T) {
	for _, c := range []struct {
		lo, hi float64
		want   string
	}{
		{-0.1, 0.35, "-0.1 0 0.1 0.2 0.3"},
		{729934.401, 729934.435, "729934.405 729934.41 729934.415 729934.42 729934.425 729934.43 729934.435"},
		{0, 3.1e200, "0 5e+199 1e+200 1.5e+200 2e+200 2.5e+200 3e+200"},
	} {
		var labels []string
		for _, tick := range linearTicks(c.lo, c.hi+1e-7) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("from %g to %g: %s, want %s", c.lo, c.hi, got, c.want)
		}
	}
}

func TestPicturesFitThePage(t *testing.T) {
	for size, want := range map[image.Point]image.Point{{4096, 2}: {1024, 1}, {300, 20}: {300, 20}, {4, 1}: {512, 128}} {
		_, images := write(t, Page{Figures: []Figure{Pictures("", Picture{Image: image.NewGray(image.Rectangle{Max: size})})}})
		config, err := png.DecodeConfig(strings.NewReader(images[0]))
		if got := image.Pt(config.Width, config.Height); err != nil || got != want {
			t.Errorf("a picture of %v became %v (%v), want %v", size, got, err, want)
		}
	}
}
