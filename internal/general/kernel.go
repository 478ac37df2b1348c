package general

import (
	"github.com/spida-solver/spida/internal/general/refit"
	"github.com/spida-solver/spida/internal/general/terms"
)

// A Kernel plans the refitted kernel for a problem, and keeps its analysis from one run to the next.
type Kernel struct {
	*refit.Method
	problem *terms.Problem
	// stale says that the method is of a problem with other functions or operators.
	stale bool
	// settled says that the last run ended on this method, at an optimum that the next may go on from.
	settled bool
}

// Set names the problem of the next run. moved says that only its costs and offsets are new.
func (k *Kernel) Set(p *terms.Problem, moved bool) {
	if k.problem, k.stale = p, k.stale || !moved; k.Method != nil && !k.stale {
		k.Move(p)
	}
}

// Plan is that of a [Stage].
func (k *Kernel) Plan(budget Budget) Factored {
	if k.Method != nil && !k.stale {
		return k
	}
	k.settled = false
	explicit := k.problem.Write(k.problem.Forms(terms.ForKernel, budget.Matrix()), budget.Matrix())
	if explicit == nil {
		return nil
	}
	if explicit.Separate(); k.Method == nil {
		k.Method = refit.New(explicit, budget.Factor())
	} else if !k.Replace(explicit, budget.Factor()) {
		k.Method = nil
	}
	if k.stale = false; k.Method == nil {
		return nil
	}
	return k
}

// Finished notes whether the next run may go on from the method's own point and weights.
func (k *Kernel) Finished(settled bool) { k.settled = settled }

// Start begins a run.
func (k *Kernel) Start(p terms.Point, tol float64, warm bool) {
	if warm && k.settled {
		k.Continue(tol)
	} else {
		k.Method.Start(p, tol, warm)
	}
	k.settled = false
}

// Work estimates that of a run.
func (k *Kernel) Work() float64 { return FactorWork(k.FactorCost()) }
