package program

import (
	"cmp"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
)

const (
	// doubtful is how many times the tolerance a band's own residual may be.
	doubtful = 30
	// growing is the growth of a band's norm, in one round, that shows it was far from its optimum.
	growing = 1.1
	// endless is a step that takes a band to the minimum of its own function.
	endless = 1e40
)

// A reading is the state of one band at a point, in the solver's units.
type reading struct {
	*band
	z, push []float64
	// size is ‖z‖, and force is what ‖push‖ would be without cancellation.
	size, force float64
	step        float64
}

// after returns where the band is after one step.
func (r *reading) after(step float64) []float64 {
	next := make([]float64, r.len)
	vector.Axpby(next, 1, r.z, step, r.push)
	r.scaledFunction().Prox(next, next, step)
	return next
}

// move returns how far the band goes in one step.
func (r *reading) move(step float64) float64 {
	return math.Sqrt(vector.SquaredDistance(r.after(step), r.z))
}

// hasBestResponse reports whether ever longer steps come to rest.
func (r *reading) hasBestResponse() bool { return r.move(endless) <= 2*r.move(endless/1e3) }

// regret returns the band's part of the duality gap: what it would gain by its best response to
// the push. It also returns the distance to that response. Both are zero if there is none.
func (r *reading) regret() (gain, distance float64) {
	if !r.hasBestResponse() {
		return 0, 0
	}
	f, best := r.scaledFunction(), r.after(endless)
	return f.Value(r.z) - f.Value(best) + vector.Dot(r.push, best) - vector.Dot(r.push, r.z), r.move(endless)
}

// naturalStep returns the step at which the band's own size and force balance, or zero if there is
// none. If nothing pushes the band, that is the step which takes it well towards its own minimum.
func (r *reading) naturalStep() float64 {
	if r.force > 0 {
		return r.size / r.force
	}
	whole := r.move(endless)
	for step := 1 / endless; step < endless && whole > 0; step *= 100 {
		if r.move(step) >= whole/2 {
			return step
		}
	}
	return 0
}

// A survey holds the reading of each band at a point.
type survey struct {
	*blockMatrix
	of map[*band]*reading
	// norms are those of the blocks, as scaled.
	norms []float64
}

func (a *blockMatrix) survey(p *point) *survey {
	x, y := scale(a.columns, p.columns), scale(a.rows, p.rows)
	ax, aty := make([]float64, len(y)), make([]float64, len(x))
	a.Apply(ax, x)
	a.ApplyAdjoint(aty, y)
	vector.Scale(aty, -1, aty)
	s := &survey{blockMatrix: a, of: map[*band]*reading{}}
	side := func(bands []*band, z, push []float64) {
		for _, b := range bands {
			s.of[b] = &reading{band: b, z: b.cut(z), push: b.cut(push), size: vector.Norm(b.cut(z))}
		}
	}
	side(a.columns, x, aty)
	side(a.rows, y, ax)
	for _, b := range a.blocks {
		norm := b.norm() * b.row.scale * b.column.scale
		if !(norm > 0) {
			norm = 0
		}
		s.norms = append(s.norms, norm)
	}
	s.findSteps()
	return s
}

func (s *survey) findSteps() {
	for _, r := range s.of {
		r.force = 0
	}
	for i, b := range s.blocks {
		s.of[b.column].force += s.norms[i] * s.of[b.row].size
		s.of[b.row].force += s.norms[i] * s.of[b.column].size
	}
	for _, r := range s.of {
		r.step = r.naturalStep()
	}
}

// inDoubt reports whether some band is not optimal on its own scale. One that would gain more
// than slack far away is taken to be as large as that distance.
func (s *survey) inDoubt(tol, slack float64) (doubt bool) {
	for _, r := range s.of {
		if gain, distance := r.regret(); gain > slack && distance > r.size {
			r.size, doubt = distance, true
		}
	}
	if doubt {
		s.findSteps()
		return true
	}
	for _, r := range s.of {
		if r.step > 0 && r.move(r.step) > doubtful*tol*r.size {
			return true
		}
	}
	return false
}

// stressViolated reports whether some constraint is violated on its own scale. That can hide behind
// a small multiplier, so the natural steps become those for multipliers that weigh as much as all.
func (s *survey) stressViolated(tol float64) (violated bool) {
	var total float64
	for _, b := range s.rows {
		total += s.of[b].size * s.of[b].force
	}
	for _, b := range s.rows {
		if r := s.of[b]; b.constraint && r.force > 0 {
			// In an endless step, a multiplier moves in proportion to the violation.
			violated = violated || r.move(endless)/endless > doubtful*tol*r.force
			r.size = cmp.Or(total, 1) / r.force
		}
	}
	s.findSteps()
	return violated
}

// rescale gives each band its natural step. Such steps fit together, and make x and y of one norm.
// A band that has none gets the longest that its neighbours' steps allow.
func (s *survey) rescale() {
	load := map[*band]float64{}
	for i, b := range s.blocks {
		load[b.row] += s.norms[i] * s.norms[i] * s.of[b.column].step
		load[b.column] += s.norms[i] * s.norms[i] * s.of[b.row].step
	}
	for b, r := range s.of {
		if step := cmp.Or(r.step, 1/load[b]); step > 0 && step < math.Inf(1) {
			b.scale *= powerOfTwo(math.Sqrt(step))
		}
	}
}

// outgrows reports whether any band is much longer than at an earlier point.
func (p *point) outgrows(earlier *point) bool {
	then := slices.Concat(earlier.columns, earlier.rows)
	for k, z := range slices.Concat(p.columns, p.rows) {
		if before := vector.Norm(then[k]); before > 0 && vector.Norm(z) > growing*before {
			return true
		}
	}
	return false
}

// ownMinima returns the point where each variable minimises its own function, if that is cheap to
// find, and is otherwise zero. A variable that had far to travel there would set the steps of all.
func (a *blockMatrix) ownMinima() *point {
	x := make([]float64, extent(a.columns))
	for _, b := range a.columns {
		if r := (&reading{band: b, z: b.cut(x), push: b.cut(x)}); isElementwise(b.function) && r.hasBestResponse() {
			copy(r.z, r.after(endless))
		}
	}
	return &point{unscale(a.columns, x), unscale(a.rows, make([]float64, extent(a.rows)))}
}
