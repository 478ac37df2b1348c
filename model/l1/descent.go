package l1

import (
	"math"

	"github.com/spida-solver/spida/internal/dense"
	"github.com/spida-solver/spida/internal/simd"
)

// andersonDepth is the number of sweeps that one extrapolation combines.
const andersonDepth = 5

// descent is the state of cyclic coordinate descent for the lasso, with the Anderson extrapolation
// of Bertrand and Massias (AISTATS 2021). A step is one sweep of the working set, andersonDepth
// sweeps of the support, and an extrapolation from those.
type descent struct {
	// goal is the violation of the optimality conditions, relative to λ, at which to measure.
	goal float64

	active []int32
	// pastX holds x on the support after each sweep, and pastR the residual.
	pastX, pastR [andersonDepth + 1][]float64
	gram         [andersonDepth * andersonDepth]float64
	mix          [andersonDepth]float64
}

func (s *solver) descentStep() (measure bool) {
	d := &s.descent
	violation := s.sweep(s.set.all)
	s.sweeps(s.set.size)
	d.active = d.active[:0]
	for i := 0; i < len(s.x); i += s.width {
		if s.magnitude(s.x, i) != 0 {
			d.active = append(d.active, s.set.all[i:i+s.width]...)
		}
	}
	s.support = float64(len(d.active))
	if !(violation > d.goal) {
		return true
	}
	s.remember(0)
	for k := 1; k <= andersonDepth; k++ {
		s.sweeps(s.support)
		if s.sweep(d.active) <= d.goal/2 {
			return s.descentIsOverdue()
		}
		s.remember(k)
	}
	s.extrapolate()
	return s.descentIsOverdue()
}

// descentIsOverdue bounds the work spent on a working set that may be the wrong one.
func (s *solver) descentIsOverdue() bool {
	return s.spent-s.spentAtPass > 20*s.passWork
}

// sweep minimises over each listed entry in turn. It returns the largest violation that it met.
func (s *solver) sweep(list []int32) float64 {
	var violation float64
	for k := 0; k < len(list); k += s.width {
		i := int(list[k])
		columns, step := s.set.columns[i:i+s.width], s.set.scale[i]*s.set.scale[i]
		oldRe, oldIm := s.entry(s.x, i)
		re, im := oldRe-step*columns[0].dot(s.r), 0.0
		if s.width == 2 { // The two real columns of a complex one are orthogonal and equally long.
			im = oldIm - step*columns[1].dot(s.r)
		}
		if re, im = s.soft(re, im, step*s.lambda); re == oldRe && im == oldIm {
			continue
		}
		columns[0].addTo(s.r, re-oldRe)
		if s.width == 2 {
			columns[1].addTo(s.r, im-oldIm)
		}
		s.setEntry(s.x, i, re, im)
		violation = max(violation, s.modulus(re-oldRe, im-oldIm)/step)
	}
	return violation / s.lambda
}

func (s *solver) remember(k int) {
	d := &s.descent
	d.pastX[k] = resized(d.pastX[k], len(d.active))
	for n, i := range d.active {
		d.pastX[k][n] = s.x[i]
	}
	d.pastR[k] = append(d.pastR[k][:0], s.r...)
}

// extrapolate moves to the affine combination of the last sweeps whose combined change is least,
// if that lowers the objective.
func (s *solver) extrapolate() {
	d := &s.descent
	if !s.solveMix() {
		return
	}
	// The oldest point is not part of the combination, so its storage takes the result.
	x, r, last := d.pastX[0], d.pastR[0], d.pastX[andersonDepth]
	clear(x)
	clear(r)
	for k, weight := range d.mix[:andersonDepth-1] { // Differences from the last point keep the digits.
		simd.Axpby(d.pastX[k+1], 1, d.pastX[k+1], -1, last)
		simd.Axpy(x, weight, d.pastX[k+1])
		simd.Axpby(d.pastR[k+1], 1, d.pastR[k+1], -1, s.r)
		simd.Axpy(r, weight, d.pastR[k+1])
	}
	change := simd.Dot(r, s.r) + simd.SumSquares(r)/2
	for n := 0; n < len(x); n += s.width {
		re, im := s.entry(last, n)
		moveRe, moveIm := s.entry(x, n)
		change += s.lambda * s.growth(re, im, moveRe, moveIm)
	}
	if change < 0 {
		simd.Axpy(s.r, 1, r)
		for n, i := range d.active {
			s.x[i] += x[n]
		}
	}
}

// solveMix finds the weights of the combination, which add up to 1.
func (s *solver) solveMix() bool {
	d := &s.descent
	clear(d.gram[:])
	gram := dense.View(andersonDepth, andersonDepth, d.gram[:])
	var change [andersonDepth]float64
	for n, i := range d.active {
		length := 1 / s.set.scale[i]
		for k := range change {
			change[k] = (d.pastX[k+1][n] - d.pastX[k][n]) * length
			for l := range k + 1 {
				d.gram[k*andersonDepth+l] += change[k] * change[l]
			}
		}
	}
	for k := range d.mix {
		d.mix[k] = 1
		d.gram[k*andersonDepth+k] *= 1 + 1e-12
	}
	if !dense.Cholesky(gram) {
		return false
	}
	dense.CholeskySolve(gram, d.mix[:])
	simd.Scale(d.mix[:], 1/simd.Sum(d.mix[:]), d.mix[:])
	return finite(simd.AbsSum(d.mix[:]))
}

// growth returns |v + move| − |v| for one entry, without cancellation.
func (p *problem) growth(re, im, moveRe, moveIm float64) float64 {
	sizes := p.modulus(re+moveRe, im+moveIm) + p.modulus(re, im)
	if sizes == 0 {
		return 0
	}
	return ((2*re+moveRe)*moveRe + (2*im+moveIm)*moveIm) / sizes
}

// planDescent sets the accuracy to reach before the next measurement. While many columns are
// missing from the set, a rough solution on it is enough to show which they are.
func (s *solver) planDescent(violated int, worst float64) {
	d := &s.descent
	switch {
	case violated == 0:
		d.goal = min(s.tol, d.goal/4)
	case float64(violated) <= 0.02*s.support:
		d.goal = s.tol
	default:
		d.goal = math.Max(s.tol, 0.03*(worst-1))
	}
}
