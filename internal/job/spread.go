package job

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/spida-solver/spida/internal/machine/group"
)

// ClipThreshold is the default threshold of a clip's mask, as a share of its range: 20 grey levels
// of 255, which is above the noise of cameras and codecs.
const ClipThreshold = 0.08

// A Spread says where the values of a clip lie.
type Spread struct {
	// Low and High leave out a thousandth at each end, such as hot pixels. Least and Most do not.
	Least, Low, High, Most float64
	// Noise is the deviation of a value from one frame to the next, where nothing moves.
	Noise float64
}

// Survey measures a matrix with a frame in each column, from a sample that is the same on any
// number of ranks. h holds its rows from firstRow on. All ranks must call it.
func Survey(h []float64, firstRow int, whole []int, g group.Group) Spread {
	const draws, tail = 1 << 15, 1e-3
	random, pairs := rand.New(rand.NewPCG(1, 2)), make([]float64, 2*draws)
	for pair := range slices.Chunk(pairs, 2) {
		row, frame := random.IntN(whole[0])-firstRow, random.IntN(whole[1])
		if row >= 0 && row*whole[1] < len(h) {
			pair[0], pair[1] = h[row*whole[1]+frame], h[row*whole[1]+(frame+1)%whole[1]]
		}
	}
	group.Of(g).Sum(pairs)
	var changes []float64
	for pair := range slices.Chunk(pairs, 2) {
		changes = append(changes, math.Abs(pair[1]-pair[0]))
	}
	values, changes := sortedKnown(pairs), sortedKnown(changes)
	at := func(sorted []float64, share float64) float64 { return sorted[int(share*float64(len(sorted)-1))] }
	const medianChange = 0.6745 * math.Sqrt2 // Of Gaussian noise of deviation 1.
	return Spread{at(values, 0), at(values, tail), at(values, 1-tail), at(values, 1), at(changes, 0.5) / medianChange}
}

// sortedKnown drops NaN, and gives a zero in place of nothing.
func sortedKnown(values []float64) []float64 {
	if values = slices.DeleteFunc(values, math.IsNaN); len(values) == 0 {
		return []float64{0}
	}
	slices.Sort(values)
	return values
}

func (s Spread) withinUnit() bool { return s.Low > -0.25 && s.High < 1.25 }

// IsPhoto reports whether the values use a fair part of the range from 0 to 1, and little else.
func (s Spread) IsPhoto() bool { return s.withinUnit() && s.High-s.Low >= 0.25 }

// Threshold returns that of a clip's mask, and tells it in the outcome. Unless one is given, it follows
// the range of the values, and stays clear of their noise and of what is negligible in the result.
func (s Spread) Threshold(o *Outcome, given, negligible float64) float64 {
	const deviations = 5
	threshold := given
	switch {
	case given > 0:
	case s.IsPhoto():
		threshold = ClipThreshold
	default:
		low, high := s.Low, s.High
		if low == high {
			low, high = s.Least, s.Most
		}
		if threshold = max(ClipThreshold*(high-low), deviations*s.Noise, negligible); s.withinUnit() {
			threshold = min(threshold, ClipThreshold)
		}
		o.Warnings = append(o.Warnings, fmt.Sprintf("the values run from about %.4g to %.4g, with noise of %.2g, so the mask marks |Z| over %.3g; --threshold sets another",
			low, high, s.Noise, threshold))
	}
	o.Add("threshold", threshold)
	return threshold
}
