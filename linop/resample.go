package linop

import (
	"cmp"
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// Pad returns the operator that extends an array of 1 to 3 axes by before[k] entries at the start
// of axis k and after[k] at its end, which the boundary fills.
func Pad(before, after []int, boundary Boundary, shape ...int) Operator {
	from, shapeErr := newGrid(shape)
	start, startErr := perAxis("the padding", before, shape, 0)
	end, endErr := perAxis("the padding", after, shape, 0)
	if err := cmp.Or(shapeErr, startErr, endErr, boundary.check()); err != nil {
		return invalid{err}
	}
	var to grid
	for axis := range to {
		to[axis] = start[axis] + from[axis] + end[axis]
	}
	return newResample(from, to, func(axis, i int) int { return boundary.source(i-start[axis], from[axis]) })
}

// Crop returns the operator that cuts before[k] entries off the start of axis k of an array of 1 to
// 3 axes, and after[k] off its end.
func Crop(before, after []int, shape ...int) Operator {
	from, shapeErr := newGrid(shape)
	start, startErr := perAxis("the margin", before, shape, 0)
	end, endErr := perAxis("the margin", after, shape, 0)
	if err := cmp.Or(shapeErr, startErr, endErr); err != nil {
		return invalid{err}
	}
	var to grid
	for axis := range to {
		if to[axis] = from[axis] - start[axis] - end[axis]; to[axis] < 1 {
			return invalidf("the margins %v and %v leave nothing of the shape %v", before, after, shape)
		}
	}
	return newResample(from, to, func(axis, i int) int { return i + start[axis] })
}

// Downsample returns the operator that keeps every factors[k]-th entry along axis k of an array of
// 1 to 3 axes, starting with the first. To average first, compose it with a [Convolution].
func Downsample(factors []int, shape ...int) Operator {
	from, shapeErr := newGrid(shape)
	step, stepErr := perAxis("the factors", factors, shape, 1)
	if err := cmp.Or(shapeErr, stepErr); err != nil {
		return invalid{err}
	}
	var to grid
	for axis := range to {
		to[axis] = (from[axis] + step[axis] - 1) / step[axis]
	}
	return newResample(from, to, func(axis, i int) int { return i * step[axis] })
}

// resample sets dst[i, j, k] = x[sources[0][i], sources[1][j], sources[2][k]], or zero where an index is −1.
type resample struct {
	built
	from, to grid
	sources  [3][]int
	// The entries [runStart, runEnd) of a line come from consecutive entries.
	runStart, runEnd int
	// rowGram and colGram are the results of Grams.
	rowGram, colGram float64
}

func newResample(from, to grid, source func(axis, i int) int) Operator {
	if _, err := newGrid(to[:]); err != nil {
		return invalid{err}
	}
	a := &resample{built: built{shape{to.size(), from.size()}, 1}, from: from, to: to, rowGram: 1, colGram: 1}
	for axis := range to {
		var used []int
		for i := range to[axis] {
			s := source(axis, i)
			a.sources[axis] = append(a.sources[axis], s)
			if s >= 0 {
				used = append(used, s)
			}
		}
		repeats, err := countRepeats(from[axis], used)
		if err != nil {
			return invalid{err}
		}
		a.bound *= math.Sqrt(float64(repeats))
		if repeats > 1 || len(used) < to[axis] {
			a.rowGram = 0
		}
		if repeats > 1 || len(used) < from[axis] {
			a.colGram = 0
		}
	}
	a.runStart, a.runEnd = longestRun(a.sources[2])
	return a
}

func longestRun(sources []int) (start, end int) {
	from := 0
	for i, s := range sources {
		switch {
		case s < 0:
			from = i + 1
		case i > from && s != sources[i-1]+1:
			from = i
		}
		if i+1-from > end-start {
			start, end = from, i+1
		}
	}
	return start, end
}

func (a *resample) Grams() (r, c float64) { return a.rowGram, a.colGram }

// sourceLine returns the line of x that a line of the result comes from, or nil for zeros.
func (a *resample) sourceLine(x []float64, line int) []float64 {
	i, j := a.sources[0][line/a.to[1]], a.sources[1][line%a.to[1]]
	if i < 0 || j < 0 {
		return nil
	}
	return x[(i*a.from[1]+j)*a.from[2]:]
}

// outsideRun returns the ranges of a line on either side of the run.
func (a *resample) outsideRun() [2][2]int { return [2][2]int{{0, a.runStart}, {a.runEnd, a.to[2]}} }

func (a *resample) Apply(dst, x []float64) {
	for line := range a.to.lines() {
		out, in := dst[line*a.to[2]:][:a.to[2]], a.sourceLine(x, line)
		if in == nil {
			clear(out)
			continue
		}
		copy(out[a.runStart:a.runEnd], in[a.sources[2][a.runStart]:])
		for _, side := range a.outsideRun() {
			for k := side[0]; k < side[1]; k++ {
				out[k] = 0
				if s := a.sources[2][k]; s >= 0 {
					out[k] = in[s]
				}
			}
		}
	}
}

func (a *resample) ApplyAdjoint(dst, y []float64) {
	clear(dst)
	for line := range a.to.lines() {
		in, out := y[line*a.to[2]:], a.sourceLine(dst, line)
		if out == nil {
			continue
		}
		simd.Axpy(out[a.sources[2][a.runStart]:][:a.runEnd-a.runStart], 1, in[a.runStart:])
		for _, side := range a.outsideRun() {
			for k := side[0]; k < side[1]; k++ {
				if s := a.sources[2][k]; s >= 0 {
					out[s] += in[k]
				}
			}
		}
	}
}
