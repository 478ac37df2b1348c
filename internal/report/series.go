package report

import (
	"math"

	"gonum.org/v1/plot/plotter"
)

const (
	// huge bounds the values that are plotted, so that their differences cannot overflow.
	huge = 1e300
	// maxPoints bounds the points drawn for a series.
	maxPoints = 2000
)

// A Series is a named run of values. Those that are not finite are left out.
type Series struct {
	Name string
	// X is nil for 1, 2, 3, …
	X, Y []float64
	// Deviation, if set, gives each of [Bars] a whisker of that length either way.
	Deviation []float64
	// Reference draws one of [Lines] grey and dashed, as befits a tolerance.
	Reference bool
	// Faint draws it thin and pale, as one of a crowd.
	Faint bool
}

func plottable(v float64) bool { return math.Abs(v) <= huge }

// points returns the series' points. Of a long series it keeps the least and the greatest value
// in each short stretch, so that no peak is lost.
func (s Series) points() plotter.XYs {
	n := len(s.Y)
	if s.X != nil {
		n = min(n, len(s.X))
	}
	stretch := 1
	if n > maxPoints {
		stretch = (2*n + maxPoints - 1) / maxPoints
	}
	var points plotter.XYs
	for start := 0; start < n; start += stretch {
		least, greatest := -1, -1
		for i := start; i < min(n, start+stretch); i++ {
			if !plottable(s.Y[i]) || !plottable(s.at(i).X) {
				continue
			}
			if least < 0 || s.Y[i] < s.Y[least] {
				least = i
			}
			if greatest < 0 || s.Y[i] > s.Y[greatest] {
				greatest = i
			}
		}
		if least >= 0 {
			points = append(points, s.at(min(least, greatest)))
		}
		if least != greatest {
			points = append(points, s.at(max(least, greatest)))
		}
	}
	return points
}

func (s Series) at(i int) plotter.XY {
	if s.X == nil {
		return plotter.XY{X: float64(i + 1), Y: s.Y[i]}
	}
	return plotter.XY{X: s.X[i], Y: s.Y[i]}
}
