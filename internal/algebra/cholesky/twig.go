package cholesky

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// twigTargets lists, for each pair of a short twig's entries, the address that their product updates.
func (p *layout) twigTargets() []int32 {
	pairs := 0
	for j, end := range p.twigStart[1:] {
		if count := int(end - p.twigStart[j]); count <= twigLength {
			pairs += count * (count - 1) / 2
		}
	}
	targets := make([]int32, 0, pairs)
	for _, s := range p.spans {
		for at := p.twigStart[s.lo]; at < p.twigStart[s.long]; at++ {
			for _, earlier := range p.twigRows[p.twigStart[p.twigColumns[at]]:at] {
				targets = append(targets, p.address(p.twigRows[at], earlier))
			}
		}
	}
	return targets
}

// factorTwigs eliminates the twigs, and applies each at once to the rest of the matrix.
func (f *numbers) factorTwigs() {
	t := simd.Twigs{
		Values: f.values, Entries: f.twigValues, Inverse: f.inverse, Magnitude: f.top.work, Sign: f.sign, Floor: f.floor,
		Start: f.twigStart, Rows: f.twigRows, Targets: f.targets, Noise: f.noise,
	}
	for _, s := range f.spans {
		t.Column = s.lo
		for simd.EliminateTwigs(&t, s.long); t.Column < s.long; simd.EliminateTwigs(&t, s.long) {
			j := t.Column
			f.pivots[j], f.floor[j] = f.repair(j, f.pivots[j], t.Magnitude[j]), 0
		}
	}
	f.factorLongTwigs()
}

func (f *numbers) factorLongTwigs() {
	magnitude, work, first := f.top.work, 0, int32(len(f.pivots))
	for _, s := range f.spans {
		for j := s.long; j < s.stem; j++ {
			inverse := f.settle(j, f.pivots[j], magnitude[j], f.noise)
			rows, column := f.twig(j)
			for k, i := range rows {
				l := column[k] * inverse
				f.pivots[i] -= l * column[k]
				magnitude[i] += math.Abs(l * column[k])
				column[k] = l
			}
			work, first = work+len(rows)*len(rows)*indexedWork/2, min(first, rows[0])
		}
	}
	if work > 0 {
		lanes := f.top.lanesFor(work, len(f.pivots)-int(first))
		twigLanes.Run(lanes, twigJob{f, first, lanes})
	}
}

func (f *numbers) twig(j int) (rows []int32, values []float64) {
	lo, hi := f.twigStart[j], f.twigStart[j+1]
	return f.twigRows[lo:hi], f.twigValues[lo:hi]
}

type twigJob struct {
	*numbers
	first int32 // the first column that the long twigs update
	lanes int
}

// cut returns the column at which the k-th lane's share of the triangle begins.
func (j *twigJob) cut(k int) int32 {
	n := int32(len(j.pivots))
	return n - int32(float64(n-j.first)*math.Sqrt(float64(j.lanes-k)/float64(j.lanes)))
}

var twigLanes = parallel.NewTask(func(j *twigJob, k int) {
	left, right := j.cut(k), j.cut(k+1)
	for _, s := range j.spans {
		for own := s.long; own < s.stem; own++ {
			rows, values := j.twig(own)
			for k := 0; k < len(rows)-1 && rows[k] < right; k++ {
				if rows[k] >= left {
					scatter(j.values[j.tails[rows[k]].origin:], rows[k+1:], -j.pivots[own]*values[k], values[k+1:])
				}
			}
		}
	}
})
