package job

import (
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/model/tv"
)

// A kernel is a blur as slices, rows and columns.
type kernel struct {
	shape   [3]int
	weights []float64
}

// offset returns the place of a weight, from the centre.
func (k kernel) offset(at int) [3]int {
	return [3]int{at/(k.shape[1]*k.shape[2]) - k.shape[0]/2, at/k.shape[2]%k.shape[1] - k.shape[1]/2, at%k.shape[2] - k.shape[2]/2}
}

// cleanKernel readies a measured blur, and returns what the user should know of that. It leaves a
// malformed one for the model to refuse.
func cleanKernel(p *tv.Problem) (notes []string) {
	depth := max(p.Stack.PSFSlices, 1)
	k := kernel{[3]int{depth, p.PSF.Rows / depth, p.PSF.Cols}, slices.Clone(p.PSF.Weights)}
	if len(k.weights) == 0 || k.shape[0]*k.shape[1]*k.shape[2] != len(k.weights) || !(slices.Max(k.weights) > 0) {
		return nil
	}
	faint := 0.0
	if level, noise := k.pedestal(); level > 0 {
		faint = 5 * noise
		for at, w := range k.weights {
			if k.weights[at] = w - level; w-level <= 3*noise {
				k.weights[at] = 0
			}
		}
		share := level / (level + slices.Max(k.weights))
		notes = append(notes, fmt.Sprintf("the kernel lies on a flat level of %.2g%% of its peak, which is taken off as the camera's offset", 100*share))
	}
	if p.NoiseModel == tv.PoissonNoise && slices.Min(k.weights) < 0 {
		for at, w := range k.weights {
			k.weights[at] = max(w, 0)
		}
		notes = append(notes, "the kernel's negative weights are taken as zero, since counts have no negative mean")
	}
	// A periodic image has no margin that a large kernel would widen.
	harmless := p.Boundary == tv.Periodic && faint == 0 && depth <= max(p.Stack.Slices, 1) &&
		k.shape[1]*max(p.Stack.Slices, 1) <= p.Image.Rows && k.shape[2] <= p.Image.Cols
	if small := k.trimmed(faint); small.shape != k.shape && !harmless {
		notes = append(notes, fmt.Sprintf("the kernel's empty margin is cut off, from %s to %s", k.size(), small.size()))
		k = small
	}
	p.PSF, p.Stack.PSFSlices = tv.PSF{Rows: k.shape[0] * k.shape[1], Cols: k.shape[2], Weights: k.weights}, k.shape[0]
	return append(notes, k.offCentre()...)
}

func (k kernel) size() string {
	if k.shape[0] > 1 {
		return fmt.Sprintf("%d×%d×%d", k.shape[2], k.shape[1], k.shape[0])
	}
	return fmt.Sprintf("%d×%d", k.shape[2], k.shape[1])
}

// pedestal returns the level and the noise of the floor that a kernel stands on, or zeros. A blur's own
// tail keeps falling outwards, where a floor is as high at the edge as it is well inside.
func (k kernel) pedestal() (level, noise float64) {
	const leastSide, leastShare = 7, 0.01
	rows, cols := k.shape[1], k.shape[2]
	if min(rows, cols) < leastSide {
		return 0, 0
	}
	ring := func(inset int) (weights []float64) {
		for at, w := range k.weights {
			if i, j := at/cols%rows, at%cols; min(i, j, rows-1-i, cols-1-j) == inset {
				weights = append(weights, w)
			}
		}
		return weights
	}
	edge, inner := ring(0), ring(max(1, min(rows, cols)/8))
	level = sampledMedian(len(edge), func(at int) float64 { return edge[at] })
	noise = 1.4826 * sampledMedian(len(edge), func(at int) float64 { return math.Abs(edge[at] - level) })
	rise, peak := sampledMedian(len(inner), func(at int) float64 { return inner[at] })-level, slices.Max(k.weights)
	var total float64
	for _, w := range k.weights {
		total += w
	}
	if math.Abs(rise) > 0.1*level || level*float64(len(k.weights)) < leastShare*total || peak-level < max(10*noise, level/4) {
		return 0, 0
	}
	return level, noise
}

// trimmed returns the least part about the centre that has every weight above faint. A margin of one is let be.
func (k kernel) trimmed(faint float64) kernel {
	var reach [3]int
	for at, w := range k.weights {
		for axis, offset := range k.offset(at) {
			if !(math.Abs(w) <= faint) {
				reach[axis] = max(reach[axis], offset, -offset)
			}
		}
	}
	small := kernel{shape: k.shape}
	for axis, n := range k.shape {
		if 2*reach[axis]+3 < n {
			small.shape[axis] = 2*reach[axis] + 1
		} else {
			reach[axis] = n
		}
	}
	if small.shape == k.shape {
		return k
	}
	small.weights = make([]float64, 0, small.shape[0]*small.shape[1]*small.shape[2])
	for at, w := range k.weights {
		if o := k.offset(at); max(o[0], -o[0]) <= reach[0] && max(o[1], -o[1]) <= reach[1] && max(o[2], -o[2]) <= reach[2] {
			small.weights = append(small.weights, w)
		}
	}
	return small
}

// offCentre warns if the kernel's centre of mass is over a pixel from its centre.
func (k kernel) offCentre() []string {
	var total float64
	var moment [3]float64
	for at, w := range k.weights {
		total += w
		for axis, offset := range k.offset(at) {
			moment[axis] += w * float64(offset)
		}
	}
	if !(total > 0 && max(slices.Max(moment[:]), -slices.Min(moment[:])) > total) {
		return nil
	}
	place := fmt.Sprintf("%+.1f rows and %+.1f columns", moment[1]/total, moment[2]/total)
	if k.shape[0] > 1 {
		place = fmt.Sprintf("%+.1f slices, %s", moment[0]/total, place)
	}
	return []string{"the kernel is off centre by " + place + ", so the result is shifted the other way"}
}
