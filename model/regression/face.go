package regression

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// damping, as a share of the diagonal, keeps a face of dependent columns solvable. The step then runs
	// along their null direction, until one of them leaves.
	damping = 1e-12
	// mostRefactored is the largest face that is worth factoring anew at each alpha, as a ridge term needs.
	mostRefactored = 700
)

// A face is the coefficients that are not zero. The objective is smooth on it.
type face struct {
	list []int32
	// These are on the list: minus the objective's gradient, the penalty's curvature, and the Newton step.
	descent, bend, step []float64
	// arcs are the groups of several. Along its own direction, such a group's length does not bend.
	arcs []arc
	unit []float64
	// caution is the share of the diagonal that the Hessian gains after steps that went too far, as they do
	// when the face has more columns than the rows can settle (Levenberg and Marquardt's method).
	caution float64

	// place counts from 1 where each of the set's columns is in the list.
	place, moved []int32
	by           []float64
}

type arc struct {
	lo, hi int
	bend   float64
}

func (d *descent) listFace() {
	f := &d.face
	f.list, f.descent, f.bend, f.unit, f.arcs = f.list[:0], f.descent[:0], f.bend[:0], f.unit[:0], f.arcs[:0]
	for _, b := range d.blocks {
		size, first := length(d.beta[b.lo:b.hi]), len(f.list)
		if size == 0 {
			continue
		}
		l1, l2 := d.l1*b.weight, d.l2*b.factor
		for i := b.lo; i < b.hi; i++ {
			if v := d.beta[i]; v != 0 {
				f.list, f.unit, f.bend = append(f.list, int32(i)), append(f.unit, v/size), append(f.bend, l2)
				f.descent = append(f.descent, -d.gradient[i]-l1*(v/size)-l2*v)
			}
		}
		if len(f.list) > first+1 && l1 > 0 {
			f.arcs = append(f.arcs, arc{first, len(f.list), l1 / size})
		}
	}
	f.step = vector.Resized(f.step, len(f.list))
}

func (d *descent) canPivot() bool {
	return d.model.usesGram() && len(d.face.arcs) == 0 && (d.l2 == 0 || d.l2 == d.model.gram.ridge || len(d.face.list) <= mostRefactored)
}

// pivot finds the least point of the face exactly, and drops each coefficient that reaches zero on the
// way: the active-set method of Osborne, Presnell and Turlach, "A new approach to variable selection in
// least squares problems" (2000).
func (d *descent) pivot() {
	f, g := &d.face, &d.model.gram
	d.updateFactor()
	point := append(d.trial[:0], d.beta...)
	descent := d.before[:0]
	for _, i := range g.factored {
		descent = append(descent, f.descent[f.place[i]-1])
	}
	d.trial, d.before = point, descent
	for {
		step := f.step[:len(descent)]
		copy(step, descent)
		g.factor.Solve(step)
		reach, blocking := 1.0, -1
		for k, i := range g.factored {
			if t := -point[i] / step[k]; t >= 0 && t < reach && d.hasKink(i) {
				reach, blocking = t, k
			}
		}
		if vector.FirstNonFinite(step) >= 0 {
			break
		}
		for k, i := range g.factored {
			if point[i] += reach * step[k]; k == blocking || (point[i]*d.beta[i] < 0 && d.hasKink(i)) {
				point[i] = 0
			}
		}
		if blocking < 0 {
			break
		}
		simd.Scale(descent, 1-reach, descent)
		g.factor.Remove(blocking)
		g.factored, descent = slices.Delete(g.factored, blocking, blocking+1), slices.Delete(descent, blocking, blocking+1)
	}
	d.moveTo(point)
}

// hasKink reports whether the objective is not smooth where coefficient i is zero.
func (d *descent) hasKink(i int32) bool { return d.positive || (d.l1 > 0 && int(i) >= d.unpenalised) }

// updateFactor makes the Gram form's factor that of the face: by updates if those are few.
func (d *descent) updateFactor() {
	f, g := &d.face, &d.model.gram
	f.place = vector.Resized(f.place[:0], len(d.beta))
	for k, i := range f.list {
		f.place[i] = int32(k + 1)
	}
	diagonal := func(i int32) float64 { return g.diagonal[i]*(1+damping) + f.bend[f.place[i]-1] }
	stays := 0
	for _, i := range g.factored {
		stays += int(min(f.place[i], 1))
	}
	if changes := len(g.factored) + len(f.list) - 2*stays; g.ridge != d.l2 || changes > 16+len(f.list)/4 {
		g.ridge, g.factored = d.l2, append(g.factored[:0], f.list...)
		if g.factor.Reset(len(f.list), func(lower dense.Matrix) {
			for k, i := range f.list {
				g.gather(lower.Row(k), i, f.list[:k])
				lower.Set(k, k, diagonal(i))
			}
		}) {
			return
		}
		g.factored = g.factored[:0]
	}
	for k, i := range slices.Backward(g.factored) {
		if f.place[i] == 0 {
			g.factor.Remove(k)
		}
	}
	g.factored = slices.DeleteFunc(g.factored, func(i int32) bool { return f.place[i] == 0 })
	d.included = vector.Resized(d.included[:0], len(d.beta))
	for _, i := range g.factored {
		d.included[i] = true
	}
	for _, i := range f.list {
		if !d.included[i] {
			column := f.step[:len(g.factored)+1]
			g.gather(column, i, g.factored)
			column[len(g.factored)] = diagonal(i)
			g.factor.Append(column, damping*g.diagonal[i])
			g.factored = append(g.factored, i)
		}
	}
}

// gather copies the listed entries of the Hessian's row i to dst.
func (g *gramForm) gather(dst []float64, i int32, list []int32) {
	row := g.hessian.Row(int(i))
	for k, j := range list {
		dst[k] = row[j]
	}
}

// solveFace finds the Newton step by conjugate gradients, or by a factor once those have been slow.
func (d *descent) solveFace(accuracy float64, earlierRounds int) {
	const patience = 3
	f := &d.face
	for k, i := range f.list {
		f.bend[k] += f.caution * d.model.diagonal[i]
	}
	if earlierRounds >= patience && d.model.usesGram() && len(f.list) <= mostRefactored && d.solveByFactor() {
		return
	}
	if d.cg.Apply == nil {
		d.cg.Apply, d.cg.Precondition = d.multiplyOnFace, d.precondition
	}
	d.cg.Solve(f.step, f.descent, accuracy, min(20+10*earlierRounds, 500))
}

// solveByFactor reports whether the face's Hessian, with the groups' curvature, had a factor.
func (d *descent) solveByFactor() bool {
	f, g := &d.face, &d.model.gram
	defer g.forget()
	if !g.factor.Reset(len(f.list), func(lower dense.Matrix) {
		for k, i := range f.list {
			g.gather(lower.Row(k), i, f.list[:k])
			lower.Set(k, k, g.diagonal[i]*(1+damping)+f.bend[k])
		}
		for _, a := range f.arcs {
			for k := a.lo; k < a.hi; k++ {
				simd.Axpy(lower.Row(k)[a.lo:k+1], -a.bend*f.unit[k], f.unit[a.lo:k+1])
				lower.Row(k)[k] += a.bend
			}
		}
	}) {
		return false
	}
	copy(f.step, f.descent)
	g.factor.Solve(f.step)
	return true
}

// searchFace takes as much of the Newton step as lowers the objective.
func (d *descent) searchFace() {
	const tries, leastCaution = 10, 1e-10
	f := &d.face
	d.before, d.slopesBefore = append(d.before[:0], d.beta...), append(d.slopesBefore[:0], d.gradient...)
	penalty := d.value(d.blocks, d.beta)
	for try, share := 0, 1.0; try < tries && vector.FirstNonFinite(f.step) < 0; try, share = try+1, share/4 {
		d.trial = append(d.trial[:0], d.before...)
		for k, i := range f.list {
			d.trial[i] += share * f.step[k]
		}
		d.stopAtZero(d.trial, d.before)
		d.moveTo(d.trial)
		change := d.value(d.blocks, d.beta) - penalty
		for _, i := range f.list {
			change += (d.gradient[i] + d.slopesBefore[i]) / 2 * (d.beta[i] - d.before[i])
		}
		if change <= 64*epsilon*penalty {
			if try == 0 {
				f.caution /= 4
			}
			return
		}
		f.caution = min(max(4*f.caution, leastCaution), 1)
	}
	d.moveTo(d.before)
}

func (d *descent) multiplyOnFace(dst, v []float64) {
	f := &d.face
	d.model.multiply(dst, f.list, v)
	for k, bend := range f.bend {
		dst[k] += bend * v[k]
	}
	for _, a := range f.arcs {
		along := simd.Dot(f.unit[a.lo:a.hi], v[a.lo:a.hi])
		for k := a.lo; k < a.hi; k++ {
			dst[k] += a.bend * (v[k] - along*f.unit[k])
		}
	}
}

// precondition inverts the Hessian's diagonal plus the penalty's curvature, by Sherman and Morrison's
// formula in each group.
func (d *descent) precondition(dst, r []float64) {
	f := &d.face
	diagonal := func(k int) float64 { return d.model.diagonal[f.list[k]] + f.bend[k] }
	for k := range f.list {
		dst[k] = r[k] / diagonal(k)
	}
	for _, a := range f.arcs {
		var along, rest float64
		for k := a.lo; k < a.hi; k++ {
			along += f.unit[k] * r[k] / (diagonal(k) + a.bend)
			rest += f.unit[k] * f.unit[k] * diagonal(k) / (diagonal(k) + a.bend)
		}
		for k := a.lo; k < a.hi; k++ {
			dst[k] = (r[k] + a.bend*f.unit[k]*along/math.Max(rest, epsilon)) / (diagonal(k) + a.bend)
		}
	}
}
