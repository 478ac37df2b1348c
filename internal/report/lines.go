package report

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// maxMarked is the most points of a line that get a dot each.
const maxMarked = 60

// Axes describe the axes of [Lines].
type Axes struct {
	// X and Y are their labels.
	X, Y string
	// LogY makes the vertical scale logarithmic. Zeros are drawn at its foot.
	LogY bool
	// ZoomLate keeps wild values in the first quarter of a series from setting the vertical scale.
	ZoomLate bool
}

// Lines plots each series as a line.
func Lines(caption string, axes Axes, series ...Series) Figure {
	return chartFigure(caption, false, func(c *chart) error {
		c.X.Label.Text, c.Y.Label.Text = printable(axes.X), printable(axes.Y)
		lines := make([]plotter.XYs, len(series))
		for i, s := range series {
			lines[i] = s.points()
		}
		if axes.LogY {
			takeLogarithms(lines)
		}
		for i, points := range lines {
			if err := c.addLine(series[i], points, shade(i)); err != nil {
				return err
			}
		}
		all := slices.Concat(lines...)
		if !slices.ContainsFunc(all, func(p plotter.XY) bool { return p.X != math.Trunc(p.X) }) {
			c.X.Tick.Marker = plot.TickerFunc(wholeTicks)
		}
		if axes.ZoomLate {
			zoomLate(&c.Y, lines)
		}
		if axes.LogY {
			c.Y.Min, c.Y.Max, c.Y.Tick.Marker = math.Ceil(c.Y.Min)-1, math.Floor(c.Y.Max)+1, plot.TickerFunc(decadeTicks)
		}
		return nil
	})
}

func (c *chart) addLine(s Series, points plotter.XYs, ink color.Color) error {
	if len(points) == 0 {
		return nil
	}
	line, dots, err := plotter.NewLinePoints(points)
	if err != nil {
		return err
	}
	line.Color, line.Width = ink, 1.4
	if s.Reference {
		line.Color, line.Width, line.Dashes = color.Gray{Y: 110}, 1, []vg.Length{4, 3}
	}
	if s.Faint {
		line.Color, line.Width = color.Gray{Y: 190}, 0.7
	}
	c.Add(line)
	c.addToLegend(s.Name, line)
	if len(points) == 1 || (len(points) <= maxMarked && !s.Reference && !s.Faint) {
		dots.GlyphStyle = dot(line.Color)
		c.Add(dots)
	}
	return nil
}

func dot(ink color.Color) draw.GlyphStyle {
	return draw.GlyphStyle{Color: ink, Radius: 2, Shape: draw.CircleGlyph{}}
}

// takeLogarithms puts values that have no logarithm a decade under the least that has one.
func takeLogarithms(lines []plotter.XYs) {
	least := 1.0
	for _, p := range slices.Concat(lines...) {
		if p.Y > 0 {
			least = min(least, p.Y)
		}
	}
	for _, points := range lines {
		for i, p := range points {
			if points[i].Y = math.Log10(least) - 1; p.Y > 0 {
				points[i].Y = math.Log10(p.Y)
			}
		}
	}
}

// zoomLate narrows the axis to at most five times the range of the lines' last three quarters.
func zoomLate(axis *plot.Axis, lines []plotter.XYs) {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, points := range lines {
		for _, p := range points[len(points)/4:] {
			lo, hi = min(lo, p.Y), max(hi, p.Y)
		}
	}
	if span := hi - lo; span > 1e-9*math.Abs(hi) {
		axis.Min, axis.Max = max(axis.Min, lo-2*span), min(axis.Max, hi+2*span)
	}
}

// Stem plots a sparse signal: a stem for each entry that is not zero, numbered from 1.
func Stem(caption string, values []float64) Figure {
	return chartFigure(caption, true, func(c *chart) error {
		c.X.Label.Text, c.Y.Label.Text = "entry", "value"
		c.X.Min, c.X.Max, c.Y.Min, c.Y.Max = 0, float64(len(values)+1), 0, 0
		c.X.Tick.Marker = plot.TickerFunc(wholeTicks)
		points := slices.DeleteFunc(Series{Y: values}.points(), func(p plotter.XY) bool { return p.Y == 0 })
		heads, err := plotter.NewScatter(points)
		if err != nil {
			return err
		}
		heads.GlyphStyle = dot(shade(0))
		c.Add(stems{heads})
		return nil
	})
}

// stems joins each dot to the zero line.
type stems struct{ *plotter.Scatter }

func (s stems) Plot(area draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&area)
	area.StrokeLine2(p.X.LineStyle, area.Min.X, y(0), area.Max.X, y(0))
	for _, point := range s.XYs {
		area.StrokeLine2(draw.LineStyle{Color: s.Color, Width: 0.8}, x(point.X), y(0), x(point.X), y(point.Y))
	}
	s.Scatter.Plot(area, p)
}
