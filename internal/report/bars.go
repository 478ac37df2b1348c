package report

import (
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// maxNamedBars is the most groups of bars whose names fit under them.
	maxNamedBars = 60
	// groupWidth is the share of the space between groups that a group's bars fill.
	groupWidth = 0.8
)

// Bars plots a group of bars for each index of the series' Y, one bar from each series. The groups
// are labelled with names, or numbered from 1 if names is nil or too long to fit.
func Bars(caption, yLabel string, names []string, series ...Series) Figure {
	groups := 0
	for _, s := range series {
		groups = max(groups, len(s.Y))
	}
	wide := groups*len(series) > 30
	return chartFigure(caption, wide, func(c *chart) error {
		c.Y.Label.Text = printable(yLabel)
		c.X.Min, c.X.Max, c.Y.Min, c.Y.Max = 0.5, float64(groups)+0.5, 0, 0
		for i, s := range series {
			width := groupWidth / float64(len(series))
			s.X = nil
			b := bars{s.points(), s.Deviation, float64(i)*width - groupWidth/2, width, shade(i)}
			for _, p := range b.tops {
				lo, hi := b.whisker(p)
				c.Y.Min, c.Y.Max = min(c.Y.Min, lo), max(c.Y.Max, hi)
			}
			c.Add(b)
			c.addToLegend(s.Name, b)
		}
		c.X.Tick.Marker = plot.TickerFunc(wholeTicks)
		if names != nil && groups <= maxNamedBars {
			c.nameGroups(names, groups, wide)
		}
		return nil
	})
}

func (c *chart) nameGroups(names []string, groups int, wide bool) {
	room := vg.Length(0.8 * chartWidth)
	if wide {
		room = 0.8 * wideChartWidth
	}
	ticks := make(plot.ConstantTicks, groups)
	for i := range ticks {
		ticks[i] = plot.Tick{Value: float64(i + 1), Label: strconv.Itoa(i + 1)}
		if i < len(names) {
			ticks[i].Label = printable(names[i])
		}
		if style := &c.X.Tick.Label; style.Width(ticks[i].Label) > room/vg.Length(groups) {
			style.Rotation, style.XAlign, style.YAlign = math.Pi/4, draw.XRight, draw.YTop
		}
	}
	c.X.Tick.Marker = ticks
}

// bars draws one series. Unlike plotter.BarChart's, their width is in the units of the axis.
type bars struct {
	tops          plotter.XYs
	deviation     []float64
	offset, width float64
	ink           color.Color
}

// whisker returns the ends of a bar's whisker, which stops at the bar's foot.
func (b bars) whisker(top plotter.XY) (lo, hi float64) {
	length := 0.0
	if i := int(top.X) - 1; i < len(b.deviation) && plottable(b.deviation[i]) {
		length = math.Abs(b.deviation[i])
	}
	if top.Y < 0 {
		return top.Y - length, min(0, top.Y+length)
	}
	return max(0, top.Y-length), top.Y + length
}

func (b bars) Plot(area draw.Canvas, p *plot.Plot) {
	const thinnest = 0.7
	x, y := p.Transforms(&area)
	for _, top := range b.tops {
		left, right := x(top.X+b.offset), x(top.X+b.offset+b.width)
		b.fill(&area, vg.Point{X: left, Y: y(0)}, vg.Point{X: max(right, left+thinnest), Y: y(top.Y)})
		if lo, hi := b.whisker(top); lo < hi {
			area.StrokeLine2(p.X.LineStyle, (left+right)/2, y(lo), (left+right)/2, y(hi))
		}
	}
}

func (b bars) Thumbnail(area *draw.Canvas) { b.fill(area, area.Min, area.Max) }

func (b bars) fill(area *draw.Canvas, from, to vg.Point) {
	area.FillPolygon(b.ink, []vg.Point{from, {X: to.X, Y: from.Y}, to, {X: from.X, Y: to.Y}})
}
