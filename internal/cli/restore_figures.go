package cli

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/report"
)

// offScale reports whether more of an array lies far outside [0, 1] than noise would explain.
func offScale(p *picture.Picture) bool {
	far := 0
	for _, v := range p.Pixels {
		if math.Abs(v-0.5) > 1.5 {
			far++
		}
	}
	return far > len(p.Pixels)/100
}

// beforeAndAfter shows both pictures. If the page must shrink them, it also shows the middle at full size.
func beforeAndAfter(before, after *picture.Picture) []report.Figure {
	const detailSide = 512
	if offScale(before) {
		lo, hi := slices.Min(after.Pixels), slices.Max(after.Pixels)
		before, after = stretched(before, lo, hi), stretched(after, lo, hi)
	}
	pair := func(caption string, view func(*picture.Picture) *picture.Picture) report.Figure {
		return report.Pictures(caption,
			report.Picture{Label: "before", Image: view(before).Image()}, report.Picture{Label: "after", Image: view(after).Image()})
	}
	figures := []report.Figure{pair("Before and after", func(p *picture.Picture) *picture.Picture { return p })}
	if max(before.Rows, before.Cols) > 2*detailSide {
		figures = append(figures, pair("The middle, at full size", func(p *picture.Picture) *picture.Picture {
			rows, cols := min(p.Rows, detailSide), min(p.Cols, detailSide)
			return p.Crop((p.Rows-rows)/2, (p.Cols-cols)/2, rows, cols)
		}))
	}
	return figures
}

// stretched maps lo to black and hi to white.
func stretched(p *picture.Picture, lo, hi float64) *picture.Picture {
	pixels := make([]float64, len(p.Pixels))
	for k, v := range p.Pixels {
		pixels[k] = (v - lo) / (hi - lo)
	}
	return p.With(pixels)
}
