package composite

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/barrier"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/general"
	"github.com/spida-solver/spida/internal/general/terms"
)

// newton is the barrier method as a stage of the general stepper. It keeps its analysis from one run to the next.
type newton struct {
	*barrier.Solver
	program *coneProgram
	problem *terms.Problem
	// forms and explicit are the problem in cones, or nil if that is yet to be written; fresh says that the solver is of it.
	forms    []expand.Form
	explicit *terms.Explicit
	fresh    bool
	tol      float64
	scratch  []float64
}

// set names the problem of the next run. moved says that only its costs and offsets are new.
func (n *newton) set(p *terms.Problem, moved bool) {
	if n.problem, n.fresh = p, false; !moved {
		n.forms, n.explicit = nil, nil
	}
}

// cones returns the terms in cones, or nil if they have no such form within the budget.
func (n *newton) cones(budget general.Budget) []expand.Form {
	if n.forms == nil {
		n.forms = n.problem.Forms(expand.ToCones, budget.Matrix())
	}
	return n.forms
}

// plan is that of a [general.Stage].
func (n *newton) plan(budget general.Budget) general.Factored {
	if n.fresh {
		return n
	}
	if n.explicit != nil {
		n.explicit.Move(n.problem)
	} else if n.explicit = n.problem.Write(n.cones(budget), budget.Matrix()); n.explicit == nil {
		return nil
	}
	if n.program = newConeProgram(n.explicit, budget.Matrix()); n.program == nil {
		return nil
	}
	if n.Solver = n.Updated(&n.program.Problem, general.DefaultTol, budget.Factor()); n.Solver == nil {
		return nil
	}
	n.fresh = true
	return n
}

func (n *newton) Work() float64 { return general.FactorWork(n.Cost) }

// Start ignores the point, since a barrier method is quickest from the middle of its cones.
func (n *newton) Start(_ terms.Point, tol float64, _ bool) {
	n.tol = tol
	n.Restart(tol, nil, nil)
}

// Measure restates a certificate that passes with the objective of the terms as they were given.
func (n *newton) Measure() (certify.Certificate, certify.Verdict) {
	c, status := n.Solver.Measure()
	if c.Error <= n.tol && n.explicit.Restated() {
		n.Keep()
		if objective, ok := n.problem.Objective(n.program.unknowns(n.Solution().X), &n.scratch); ok {
			c.Objective, c.Gap = objective, certify.Gap(objective, c.Bound)
			c.Error = math.Max(c.Error, c.Gap)
		}
	}
	return certify.Certificate(c), certify.Verdict(status)
}

// Point writes the point that was last kept.
func (n *newton) Point(p *terms.Point) {
	found, program := n.Solution(), n.program
	x := program.unknowns(found.X)
	copy(p.X, x)
	program.Collect(p.Y, program.multipliers(found.Y, found.ReducedCosts, x), 1)
	if p.RayX, p.RayY = nil, nil; found.DualRay != nil {
		bounds := make([]float64, program.A.Cols)
		program.A.MulTransVec(bounds, found.DualRay)
		program.dropRounding(bounds, found.DualRay)
		vector.Scale(bounds, -1, bounds)
		p.RayY = make([]float64, len(p.Y))
		program.Collect(p.RayY, program.multipliers(found.DualRay, bounds, nil), 0)
	} else if found.PrimalRay != nil {
		p.RayX = slices.Clone(found.PrimalRay[:len(p.X)])
	}
}

// dropRounding clears the entries of Aᵀy that are negligible beside their terms, so that no bound is named for them.
func (c *coneProgram) dropRounding(sums, y []float64) {
	sizes := make([]float64, len(sums))
	for i, multiplier := range y {
		index, values := c.A.Row(i)
		for k, j := range index {
			sizes[j] += math.Abs(values[k] * multiplier)
		}
	}
	for j, size := range sizes {
		if math.Abs(sums[j]) <= 1e-9*size {
			sums[j] = 0
		}
	}
}

func (n *newton) Iterate(p *terms.Point) { n.Point(p) }
