package composite

import (
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/general/terms"
)

// A Result is the point that a solve found, and what is known about it.
type Result struct {
	spida.Summary
	// Values holds the variables, in the problem's order.
	Values [][]float64
	// Multipliers holds a vector for each constraint: the rate at which the minimum rises, or the
	// maximum falls, with that constraint's Offset.
	Multipliers [][]float64
	// Violations holds, for each constraint, the farthest that an entry is from its set.
	Violations []float64

	// DualRay is set with the status Infeasible. It has a vector w for each constraint, such that
	// Σ ⟨w, Kx + b⟩ is larger at every x than the sets allow. A function's domain may take part too.
	DualRay [][]float64
	// PrimalRay is set with the status Unbounded. It has a direction for each variable, along which
	// Values stay feasible and the objective improves without end.
	PrimalRay [][]float64
	// Involved names the constraints and terms in a DualRay, or the variables in a PrimalRay.
	Involved []string
}

func (s *Solver) result(summary spida.Summary, p terms.Point) *Result {
	r := &Result{Summary: summary, Values: split(p.X, s.sum.Sizes)}
	var lengths []int
	var scratch []float64
	for i := range s.sum.Terms {
		t := &s.sum.Terms[i]
		if lengths = append(lengths, t.Len); t.Constraint {
			r.Violations = append(r.Violations, violation(t, p.X, vector.Resize(&scratch, 2*t.Len)))
		}
	}
	r.Multipliers = split(p.Y, lengths)[len(s.problem.Terms):]
	switch {
	case r.Status == spida.Infeasible && p.RayY != nil:
		rays := split(p.RayY, lengths)
		r.DualRay, r.Involved = rays[len(s.problem.Terms):], nonzero(rays, s.problem.termName)
	case p.RayX != nil && (r.Status == spida.Unbounded || r.Status == spida.InfeasibleOrUnbounded):
		r.PrimalRay = split(p.RayX, s.sum.Sizes)
		r.Involved = nonzero(r.PrimalRay, s.problem.variableName)
	}
	// A method may have measured a restatement, whose own unknowns an unfinished run has left behind.
	if r.Status != spida.Optimal {
		if objective, ok := s.sum.Objective(p.X, &scratch); ok {
			r.Objective = s.sense() * objective
			r.Gap = certify.Gap(r.Objective, r.Bound)
			r.Error = max(r.Error, r.Gap)
		}
	}
	if r.PrimalRay != nil { // Nothing bounds the objective.
		r.Bound, r.Gap = math.NaN(), math.NaN()
	}
	return r
}

// split returns copies of the consecutive parts of v.
func split(v []float64, lengths []int) [][]float64 {
	v = append([]float64(nil), v...)
	parts := make([][]float64, len(lengths))
	for k, n := range lengths {
		parts[k], v = v[:n:n], v[n:]
	}
	return parts
}

func nonzero(vectors [][]float64, name func(int) string) (names []string) {
	for i, v := range vectors {
		if vector.AbsMax(v) > 0 {
			names = append(names, name(i))
		}
	}
	return names
}

// violation returns the largest change in an entry when a constraint's argument is projected onto its set.
func violation(t *terms.Term, x, scratch []float64) float64 {
	z, nearest := scratch[:t.Len:t.Len], scratch[t.Len:]
	if t.Argument(z, nearest, x); vector.FirstNonFinite(z) >= 0 {
		return math.NaN()
	}
	if t.Function.Value(z) == 0 {
		return 0
	}
	t.Function.Prox(nearest, z, 1)
	vector.Axpby(nearest, 1, nearest, -1, z)
	return vector.AbsMax(nearest)
}
