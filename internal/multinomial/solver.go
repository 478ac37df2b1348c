package multinomial

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/internal/iterate"
)

const (
	// mostHalvings bounds a line search, and mostProducts the conjugate gradients of one step.
	mostHalvings, mostProducts = 40, 200
	// sufficient is the share of the predicted descent that a move must reach, but for rounding.
	sufficient, rounding = 1e-4, 1e-15
	// never is the intercept of a class that has no weight. The best is −∞, and this gives the same probability of 0.
	never = -1000
)

// A point is the unknowns, with each row's probabilities and the objective there.
type point struct {
	unknowns, probabilities []float64
	objective               float64
}

type solver struct {
	Problem
	*design
	weights []float64
	// shares are those of the classes in the weights.
	shares       []float64
	point, trial point
	kept         []float64
	// gradient is the loss's at the point, and curvature estimates the diagonal of the Hessian.
	gradient, curvature []float64
	// length is that of the last gradient step, and damping the share of curvature that Newton's matrix gains.
	length, damping float64
	// idle counts the steps since the objective last fell by more than rounding.
	idle int

	// stopped reports whether the caller has left, which cuts a Newton step short.
	stopped func() bool

	newton                   iterate.ConjugateGradient
	free                     []bool
	scores, perRow           []float64
	descent, move, dualSlope []float64
}

func newSolver(p Problem, x *design, weights, start []float64) *solver {
	unknowns := func() []float64 { return make([]float64, x.slopes+p.Classes) }
	scores := func() []float64 { return make([]float64, x.rows*p.Classes) }
	s := &solver{
		Problem: p, design: x, weights: weights, shares: make([]float64, p.Classes), length: 1, damping: 0.1,
		point: point{unknowns(), scores(), 0}, trial: point{unknowns(), scores(), 0}, kept: unknowns(),
		gradient: unknowns(), curvature: unknowns(), descent: unknowns(), move: unknowns(), dualSlope: unknowns(),
		free: make([]bool, x.slopes+p.Classes), scores: scores(), perRow: make([]float64, x.rows),
	}
	s.newton.Apply = s.applyHessian
	s.newton.Precondition = func(dst, r []float64) { floats.DivTo(dst, r, s.curvature) }
	for i, y := range p.Y {
		s.shares[y] += weights[i]
	}
	if copy(s.trial.unknowns, start); p.NoIntercept {
		clear(s.trial.unknowns[x.slopes:])
	}
	x.shift(s.trial.unknowns, 1)
	for k, share := range s.shares {
		if share == 0 && !p.NoIntercept {
			s.trial.unknowns[x.slopes+k] = never
		}
	}
	copy(s.kept, s.trial.unknowns)
	s.evaluate()
	s.accept()
	return s
}

// evaluate completes the trial point from its unknowns.
func (s *solver) evaluate() {
	t := &s.trial
	s.apply(t.probabilities, t.unknowns)
	w := t.unknowns[:s.slopes]
	t.objective = s.L1*floats.Norm(w, 1) + s.L2/2*floats.Dot(w, w)
	for i, y := range s.Y {
		top, own, others := i, t.probabilities[y*s.rows+i], 0.0
		for at := i; at < len(t.probabilities); at += s.rows {
			if t.probabilities[at] > t.probabilities[top] {
				top = at
			}
		}
		largest := t.probabilities[top]
		for at := i; at < len(t.probabilities); at += s.rows {
			if t.probabilities[at] = math.Exp(t.probabilities[at] - largest); at != top {
				others += t.probabilities[at]
			}
		}
		for at := i; at < len(t.probabilities); at += s.rows {
			t.probabilities[at] /= 1 + others
		}
		t.objective += s.weights[i] * (largest - own + math.Log1p(others))
	}
}

// accept moves to the trial point.
func (s *solver) accept() {
	s.point, s.trial = s.trial, s.point
	s.slopeAt(s.gradient, s.point.probabilities)
	for k := range s.Classes {
		const leastSpread = 1e-12
		spread := leastSpread
		for i, p := range s.point.probabilities[k*s.rows:][:s.rows] {
			spread += s.weights[i] * p * (1 - p)
		}
		s.curvature[s.slopes+k] = spread
		for j, square := range s.squares {
			s.curvature[k*s.cols+j] = max(spread*square+s.L2, math.SmallestNonzeroFloat64)
		}
	}
}

// slopeAt writes the gradient of the loss, were these the probabilities. They may be s.scores.
func (s *solver) slopeAt(dst, probabilities []float64) {
	for k := range s.Classes {
		floats.MulTo(s.scores[k*s.rows:][:s.rows], probabilities[k*s.rows:][:s.rows], s.weights)
	}
	for i, y := range s.Y {
		s.scores[y*s.rows+i] -= s.weights[i]
	}
	s.adjoint(dst, s.scores)
}

// penalties returns the weights of |u| and of u²/2 for unknown j.
func (s *solver) penalties(j int) (l1, l2 float64) {
	if j < s.slopes {
		return s.L1, s.L2
	}
	return 0, 0
}

// search halves a length until place, which sets the trial's unknowns and returns the descent that it predicts,
// gives enough of it. It moves there and returns that length, or else zero.
func (s *solver) search(length float64, place func(length float64) (predicted float64)) float64 {
	for range mostHalvings {
		predicted := max(place(length), 0)
		if s.evaluate(); s.trial.objective <= s.point.objective*(1+rounding)-sufficient*predicted {
			s.accept()
			return length
		}
		length /= 2
	}
	return 0
}

func (s *solver) Step() bool {
	before := s.point.objective
	if length := s.search(min(2*s.length, 1), s.placeGradientStep); length > 0 {
		s.length = length
	}
	s.planNewtonStep()
	const leastDamping, mostDamping = 1e-10, 10
	if s.search(1, s.placeNewtonStep) == 1 {
		s.damping = max(s.damping/8, leastDamping)
	} else {
		s.damping = min(s.damping*4, mostDamping)
	}
	if s.idle++; s.point.objective < before*(1-rounding) {
		s.idle = 0
	}
	return true
}

func (s *solver) placeGradientStep(length float64) (predicted float64) {
	for j, u := range s.point.unknowns {
		l1, l2 := s.penalties(j)
		weight := s.curvature[j] / length
		pull := weight*u - s.gradient[j] - l2*u
		next := math.Copysign(max(math.Abs(pull)-l1, 0), pull) / weight
		s.trial.unknowns[j], predicted = next+0, predicted+weight*(next-u)*(next-u)
	}
	return predicted
}

func (s *solver) planNewtonStep() {
	var size float64
	for j, u := range s.point.unknowns {
		l1, l2 := s.penalties(j)
		if s.descent[j], s.free[j] = 0, u != 0 || l1 == 0; s.free[j] {
			s.descent[j] = -s.gradient[j] - l2*u - math.Copysign(l1, u)
			size += s.descent[j] * s.descent[j] / s.curvature[j]
		}
	}
	// The accuracy grows as the gradient falls, which makes the convergence superlinear.
	s.newton.Solve(s.move, s.descent, min(0.1, math.Sqrt(math.Sqrt(size/s.point.objective))), mostProducts)
}

// placeNewtonStep stops a coefficient at zero, where its penalty bends.
func (s *solver) placeNewtonStep(length float64) (predicted float64) {
	for j, u := range s.point.unknowns {
		next := u + length*s.move[j]
		if l1, _ := s.penalties(j); l1 > 0 && next*u < 0 {
			next = 0
		}
		s.trial.unknowns[j], predicted = next, predicted+s.descent[j]*(next-u)
	}
	return predicted
}

// applyHessian uses that a row's is diag(p) − ppᵀ.
func (s *solver) applyHessian(dst, v []float64) {
	if s.stopped() {
		clear(dst)
		return
	}
	s.apply(s.scores, v)
	clear(s.perRow)
	for k := range s.Classes {
		line := s.scores[k*s.rows:][:s.rows]
		for i, p := range s.point.probabilities[k*s.rows:][:s.rows] {
			s.perRow[i] += p * line[i]
		}
	}
	for k := range s.Classes {
		line := s.scores[k*s.rows:][:s.rows]
		for i, p := range s.point.probabilities[k*s.rows:][:s.rows] {
			line[i] = s.weights[i] * p * (line[i] - s.perRow[i])
		}
	}
	s.adjoint(dst, s.scores)
	for j, free := range s.free {
		_, l2 := s.penalties(j)
		if dst[j] += (l2 + s.damping*s.curvature[j]) * v[j]; !free {
			dst[j] = 0
		}
	}
}

func (s *solver) Keep() { copy(s.kept, s.point.unknowns) }

// State is empty, since Solve refuses checkpoints.
func (s *solver) State() map[string]any { return nil }
