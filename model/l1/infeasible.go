package l1

import (
	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// rayTol bounds |aᵀd|/(‖a‖‖d‖) for every column a: a ray d is an exact proof for a matrix whose
	// columns are that close to A's.
	rayTol = 1e-12
	// searchDelay is the passes over a wide A that the solver has before the search begins. A tall
	// A is seldom consistent, so its search begins at once.
	searchDelay = 60
	// searchShare is the search's work as a share of the solver's.
	searchShare = 0.3
	// emptyRowsAfter is the step at which the search settles for a ray that understates the least residual.
	emptyRowsAfter = 100
)

// A raySearch looks for proof that no x has ‖Ax − b‖ ≤ σ. The least-squares residual is such a
// proof if any exists, so it runs conjugate gradients on the normal equations (CGLS), between the
// solver's steps, until the residual is either small enough or orthogonal to every column.
type raySearch struct {
	over, found bool
	ray         []float64
	// x is the least-squares point so far, and r its residual. The direction is in the scaled columns.
	x, r, direction []float64
	gradientSize    float64 // squared
	spent           float64
	steps           int
	// lastDistance is ‖Ax − b‖ after the previous implicit step.
	lastDistance float64

	gradient, image []float64
}

func (s *solver) searchIsDue() bool {
	delay := searchDelay * s.passWork
	if float64(s.rows) > s.allCols {
		delay = 0
	}
	return !s.search.over && (s.phase == restPhase || s.search.spent <= searchShare*(s.spent-delay))
}

// searchStep takes one step of the search, and reports whether it has found a ray.
func (s *solver) searchStep() bool {
	s.search.spent += 2 * s.passWork
	return s.search.step(s.problem)
}

func (c *raySearch) step(p *problem) (found bool) {
	if len(c.r) == 0 {
		c.x, c.r, c.direction = make([]float64, p.cols), make([]float64, p.rows), make([]float64, p.cols)
		simd.Scale(c.r, -1, p.b)
	}
	if c.over = norm(c.r)-p.sigma <= p.tol*p.normB; c.over {
		return false
	}
	if c.steps++; c.steps == emptyRowsAfter && c.checkEmptyRows(p) {
		return true
	}
	if c.check(p, c.r) {
		return true
	}
	size := p.sum(simd.SumSquares(c.gradient))
	var momentum float64
	if c.gradientSize > 0 {
		momentum = size / c.gradientSize
	}
	simd.Axpby(c.direction, 1, c.gradient, momentum, c.direction)
	c.gradientSize = size
	simd.Mul(c.gradient, c.direction, p.inverseNorms())
	p.a.Apply(c.image, c.gradient)
	p.group.Sum(c.image)
	length := simd.Dot(c.r, c.image) / simd.SumSquares(c.image)
	if c.over = !finite(length); !c.over {
		simd.Axpy(c.x, -length, c.gradient)
		simd.Axpy(c.r, -length, c.image)
	}
	return false
}

// checkEmptyRows tests the part of −b in the rows where A is zero, which sparse data often have.
func (c *raySearch) checkEmptyRows(p *problem) bool {
	d := make([]float64, p.rows)
	if !p.a.rowSquares(d) {
		return false
	}
	p.group.Sum(d)
	for i, squares := range d {
		d[i] = -p.b[i] * indicator(squares == 0)
	}
	return c.check(p, d)
}

// check tests d as a ray of the user's problem, and keeps it if it is one. It leaves Aᵀd, for
// columns scaled to length 1, in gradient.
func (c *raySearch) check(p *problem, d []float64) bool {
	if c.image == nil {
		c.gradient, c.image = make([]float64, p.cols), make([]float64, p.rows)
	}
	p.a.ApplyAdjoint(c.gradient, d)
	simd.Mul(c.gradient, c.gradient, p.inverseNorms())
	length, overlap := norm(d), p.largest(c.gradient)
	margin := -simd.Dot(p.b, d)/length - p.sigma
	if overlap <= rayTol*length && margin > max(p.tol, 100*rayTol)*p.normB {
		c.ray = make([]float64, p.rows)
		simd.Scale(c.ray, 1/length, d)
		c.over, c.found = true, true
	}
	return c.found
}

// measureInfeasible keeps whichever has the smaller residual, of the solver's point and the
// search's. It is given the first one's certificate, and returns that of the one kept.
func (s *solver) measureInfeasible(c spida.Certificate) spida.Certificate {
	s.keep()
	if len(s.search.r) > 0 && norm(s.search.r) < norm(s.userR) {
		copy(s.keptX, s.search.x)
		c = s.certify(s.search.x, s.search.r, s.userY, s.reach)
	}
	return c
}

// tryNewtonRay tests the last move of y as a ray, if the residual has stopped falling. Three solves
// with the kernel first take out what lies in the span of the support. This finds the rays of
// ill-conditioned problems, where conjugate gradients are slow.
func (s *solver) tryNewtonRay() {
	c, d := &s.search, s.implicit.direction
	distance := norm(s.r)
	stalled := distance > 0.9*c.lastDistance
	c.lastDistance = distance
	if c.over || !stalled {
		return
	}
	copy(d, s.implicit.moved)
	before := norm(d)
	for range 3 {
		s.solveKernel(d)
		simd.Scale(d, s.kernel.shift, d)
	}
	if norm(d) > before/2 {
		s.toUser(d, d)
		s.spent += s.passWork
		c.check(s.problem, d)
	}
}
