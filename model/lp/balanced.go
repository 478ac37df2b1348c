package lp

import (
	"math"

	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// With the doubly balanced kernel M = A·diag(τ)·Aᵀ and σ = 1, a step is stable whatever τ is. So the
// balanced recipe runs short epochs, and after each it lengthens the steps of the columns that are
// clear of their bounds, shortens those of the columns that are held at one, and factors M again.
// The kernel tends to that of the optimal basis, in which a few steps finish the problem.

// A tactic is a choice of the recipe's parameters.
type tactic struct {
	// span is the factor by which a step may stray from the scaling's, and length that of an epoch.
	span   float64
	length int
	// shift is the share of M's diagonal that is added to it, so that rounding cannot make the
	// factored kernel smaller than M. It has no effect on the fixed point.
	shift float64
}

// tactics are tried in turn when the recipe stalls. Each round doubles the epochs.
var tactics = [...]tactic{{1e8, 8, 1e-12}, {1e11, 10, 1e-14}, {1e8, 40, 1e-12}, {1e4, 80, 1e-10}}

const (
	// Until the first stall, steps are only lengthened by the share relaxation, and not anchored as
	// Halpern's are. That takes a sixth fewer epochs on Netlib.
	relaxation = 0.125
	// An epoch has as many steps as cost the same as its factor, up to longestEpoch.
	longestEpoch = 16
)

func (e *engine) tactic() tactic {
	t := tactics[e.stalls%len(tactics)]
	t.length = max(t.length, min(e.stepsPerFactor, longestEpoch)) << min(e.stalls/len(tactics), 10)
	return t
}

func (e *engine) startBalanced() {
	e.scalePrimalSteps()
	for i := range e.sigma {
		e.sigma[i] = 1
	}
	e.followDual()
	e.factor(e.tactic().shift)
}

func (e *engine) factor(shift float64) {
	e.shift = shift
	e.kernel.Compute(e.tau, shift)
}

// followDual moves y into the costs. The rounding of c + Aᵀy, which a long step would magnify into
// noise in x, then happens once an epoch, and the next steps make up for it.
func (e *engine) followDual() {
	simd.Axpy(e.dualOrigin, 1, e.y)
	clear(e.y)
	e.byColumns.MulVec(e.cost, e.dualOrigin)
	simd.Axpy(e.cost, 1, e.form.cost)
}

// runBalanced leaves the new factor to the next epoch's first step, since the run may end before.
func (e *engine) runBalanced(blend simd.Halpern) (checked bool) {
	if e.factorDue {
		e.followDual()
		e.factor(e.tactic().shift)
		copy(e.fresh, e.residual)
		e.kernel.Solve(e.fresh)
		copy(e.x, e.next)
		e.anchor()
		e.factorDue = false
	}
	if e.age < e.tactic().length {
		if e.stalls == 0 {
			blend = simd.Halpern{Next: 1 + relaxation, Current: -relaxation}
		}
		e.step(blend)
		return false
	}
	e.evaluate()
	e.record()
	e.accept()
	e.refit()
	e.followPoint()
	e.age, e.factorDue, e.idle = 0, true, e.idle+1
	return true
}

// refit notes the miss, and fits τ to the epoch that has just ended. The typical move is taken in the
// units x/√τ, and halved. That, and raising each change to the power 5/4, saves about 7% of the steps on Netlib.
func (e *engine) refit() {
	f := e.form
	var primal, dual, primalSize, dualSize float64
	for j, tau := range e.tau {
		unit := e.units.Columns[j]
		primal, dual = primal+square(e.primalDrift[j])/tau, dual+square(e.product[j])*tau
		primalSize, dualSize = primalSize+square(e.next[j]/unit), dualSize+square(unit*(e.cost[j]+e.product[j]-f.cost[j]))
	}
	move := math.Sqrt((primal+dual)/float64(len(e.tau))) / 2
	shift := 1 / iterate.Balance(primal, dual, 0.75, iterate.MaxChange)
	// The span is about the step that suits the sizes of x, from its origin, and of Aᵀy. So steps
	// shorten when the origin follows x, which keeps the rounding of the costs out of the last digits.
	centre, span := iterate.Balance(dualSize, primalSize, 1, maxWeight), e.tactic().span
	shortest, longest := centre/span, centre*span
	e.miss = 0
	for _, residual := range e.residual {
		e.miss = iterate.Larger(e.miss, math.Abs(residual))
	}
	for j, tau := range e.tau {
		x, near := e.next[j], move*math.Sqrt(tau)
		room := iterate.Smaller(x-f.column.lower[j], f.column.upper[j]-x)
		push := math.Abs(x - (e.x[j] - tau*(e.cost[j]+e.product[j])))
		e.miss = iterate.Larger(e.miss, math.Abs(x-e.x[j])/tau)
		change := iterate.StepChange(room, push, near)
		change *= math.Sqrt(math.Sqrt(change))
		base := square(e.units.Columns[j])
		e.tau[j] = iterate.Larger(base*shortest, iterate.Smaller(base*longest, tau*change*shift))
	}
}
