package report

import (
	"bytes"
	"image/color"
	"math"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// The sizes of a plot, in points.
const (
	chartWidth, wideChartWidth = 400, 830
	chartHeight                = 260
	legendRow                  = 16
	fontSize                   = 10
)

// maxLabel is the most characters of a name that a plot shows.
const maxLabel = 32

// palette is that of Okabe and Ito, which colour-blind readers can tell apart.
var palette = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
}

func shade(i int) color.Color { return palette[i%len(palette)] }

// A chart is a plot with its legend in rows above it, where it hides no data.
type chart struct {
	*plot.Plot
	legend []legendEntry
}

type legendEntry struct {
	name  string
	thumb plot.Thumbnailer
}

func chartFigure(caption string, wide bool, fill func(*chart) error) Figure {
	return Figure{caption, wide, func() ([]panel, error) {
		c := newChart()
		if err := fill(c); err != nil {
			return nil, err
		}
		width := vg.Length(chartWidth)
		if wide {
			width = wideChartWidth
		}
		content, err := c.svg(width)
		return []panel{newPanel("", "image/svg+xml", content)}, err
	}}
}

func newChart() *chart {
	p := plot.New()
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		for _, style := range []*text.Style{&axis.Label.TextStyle, &axis.Tick.Label} {
			style.Font = font.Font{Typeface: "Liberation", Variant: "Sans", Size: fontSize}
		}
		axis.Label.Padding = 4
		axis.Tick.Length = 4
		axis.Tick.Marker = plot.TickerFunc(linearTicks)
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = nil, color.Gray{Y: 225}
	p.Add(grid)
	return &chart{Plot: p}
}

func (c *chart) addToLegend(name string, thumb plot.Thumbnailer) {
	if name != "" {
		c.legend = append(c.legend, legendEntry{printable(name), thumb})
	}
}

func (c *chart) svg(width vg.Length) ([]byte, error) {
	widen(&c.X)
	widen(&c.Y)
	canvas := vgsvg.New(width, chartHeight)
	area := draw.New(canvas)
	c.Draw(draw.Crop(area, 2, -8, 4, -c.drawLegend(area)-6))
	var content bytes.Buffer
	_, err := canvas.WriteTo(&content)
	// Arial has the same widths, where the font that the text was measured in is not installed.
	return bytes.ReplaceAll(content.Bytes(), []byte("font-family:Liberation Sans"), []byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif")), err
}

// drawLegend returns the height that it took.
func (c *chart) drawLegend(area draw.Canvas) (height vg.Length) {
	const indent, thumbWidth, space = 40, 16, 5
	style := c.X.Tick.Label
	style.XAlign, style.YAlign = draw.XLeft, draw.YCenter
	x := area.Max.X
	for _, entry := range c.legend {
		width := thumbWidth + space + style.Width(entry.name)
		if x+width > area.Max.X {
			x, height = indent, height+legendRow
		}
		y := area.Max.Y - height + legendRow/2
		thumb := draw.Canvas{Canvas: area.Canvas, Min: vg.Point{X: x, Y: y - 4}, Max: vg.Point{X: x + thumbWidth, Y: y + 4}}
		entry.thumb.Thumbnail(&thumb)
		area.FillText(style, vg.Point{X: x + thumbWidth + space, Y: y}, entry.name)
		x += 1.1*width + 2*space // A browser may fall back on a wider font.
	}
	return height
}

// widen gives an axis without data, or with a single value, a range that ticks can divide.
func widen(axis *plot.Axis) {
	size := max(math.Abs(axis.Min), math.Abs(axis.Max))
	switch {
	case !(axis.Min <= axis.Max) || size < 1/huge:
		axis.Min, axis.Max = 0, 1
	case axis.Max-axis.Min < 1e-12*size:
		axis.Min, axis.Max = axis.Min-size/10, axis.Max+size/10
	}
}

// printable shortens a name, and replaces what XML cannot hold.
func printable(name string) string {
	if letters := []rune(name); len(letters) > maxLabel {
		name = string(letters[:maxLabel-1]) + "…"
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, name)
}
