package l1

import (
	"math"
	"slices"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	rounding = 0x1p-52
	// repairSlack is the share of the objective, in tolerances, that repairing a point may move it by.
	// The repair is not the cheapest, so it gets more than one.
	repairSlack = 10
	repairSteps = 200
)

// A certifier measures pairs of points in float64. A small gap and residual are believed only if
// rounding cannot hide more than the tolerance, and a feasible point is near.
type certifier struct {
	*problem
	search raySearch
	// apparent is the last point's error by its gap and residual alone, and noise what rounding may hide.
	apparent, noise float64
	// doubted says that some point has looked as good as float64 can show, and was not believed.
	doubted bool
	// retryBelow, if not zero, is the violation above which a repair is not worth another try.
	retryBelow float64
}

func newCertifier(p *problem) *certifier {
	return &certifier{problem: p, search: newRaySearch(p)}
}

// termSquares returns this rank's part of Σ ‖aⱼxⱼ‖², for an x with a place for every column.
func (p *problem) termSquares(x []float64) (sum float64) {
	for j, inverse := range p.workingInverses() {
		if inverse > 0 {
			sum += (x[j] / inverse) * (x[j] / inverse)
		}
	}
	return sum
}

// certify returns the certificate of a primal point with residual r, and of the dual point
// y/max(1, reach), where reach is ‖Aᵀy‖∞. It is given this rank's parts of ‖x‖₁ and of Σ ‖aⱼxⱼ‖².
func (c *certifier) certify(norm1, termSquares float64, r, y []float64, reach float64) spida.Certificate {
	norm1, termSquares = c.Sum2(norm1, termSquares)
	shrink := 1 / max(1, reach)
	length := shrink * norm(y)
	certificate := c.certificateOf(norm1, r, 0-shrink*simd.Dot(c.target, y)-c.sigma*length-c.lambda*length*length/2)

	// Rounding moves Ax − b by about blur, and so the objective and the bound by blur·‖y‖.
	blur := rounding * (norm(c.target) + math.Sqrt(termSquares))
	if c.apparent, c.noise = certificate.Error, 0; norm1 > 0 {
		c.noise = blur * length * c.userScale() / certificate.Objective
	}
	certificate.Error = max(certificate.Error, c.noise)
	// A ball's residual that is right to a small share of its radius is priced by the gap.
	harmless := (4+math.Sqrt(float64(c.Rows))/2)*blur + min(100*c.tol, 1e-4)*c.sigma
	if c.lambda == 0 && certificate.Error <= c.tol && !c.canRepair(r, c.sigma+harmless, repairSlack*c.tol*norm1) {
		certificate.Error = 2 * c.tol
	}
	c.doubted = c.doubted || (certificate.Error > c.tol && c.apparent <= max(c.tol, 100*c.noise))
	return certificate
}

// certificateOf returns the gap and the residual of a point, given ‖x‖₁, r and a lower bound.
func (p *problem) certificateOf(norm1 float64, r []float64, bound float64) spida.Certificate {
	var c spida.Certificate
	objective, distance := norm1, norm(r)
	if p.lambda > 0 {
		objective += distance * distance / (2 * p.lambda)
	} else if distance > p.sigma {
		c.PrimalResidual = max((distance-p.sigma)/norm(p.target), (normOver(r, p.rowScale)-p.sigma)/p.normB)
	}
	c.Objective, c.Bound = objective*p.userScale(), bound*p.userScale()
	c.Gap = certify.Gap(c.Objective, c.Bound)
	// Only x = 0 has the objective zero, and exactly, so the error is relative however small the units.
	if c.Error = max(certify.GapError(c.Objective, c.Bound, 0), c.PrimalResidual); math.IsNaN(objective + distance + bound) {
		c.Error = math.NaN()
	}
	return c
}

// canRepair reports whether a change of x by at most budget, in the 1-norm, brings its residual r down
// to goal. A residual that is small beside b can still hold all that a baseline or a long column leaves
// to fit. If what remains is orthogonal to the columns, the ray search judges it. If it forgives
// that, and it is half of r or more, then r is the noise of b, which no x should chase.
func (c *certifier) canRepair(r []float64, goal, budget float64) bool {
	excess := norm(r) - goal
	if excess <= 0 {
		return true
	}
	if c.retryBelow > 0 && excess > c.retryBelow {
		return false
	}
	fit := leastSquares{problem: c.problem, scaled: true, r: slices.Clone(r)}
	for range repairSteps {
		c.Spent += 2 * c.PassWork
		orthogonal, stuck := fit.step(&c.search)
		left, cheap := norm(fit.r), c.Sum(c.Norm1(fit.x)) <= budget
		if c.search.found || stuck || (!cheap && left < norm(r)/2) {
			break
		}
		if orthogonal || (cheap && left <= goal) {
			return true
		}
	}
	c.retryBelow = excess / 8
	return false
}
