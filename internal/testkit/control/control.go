// Package control makes a model predictive control problem, and runs its plant, for the tests and
// benchmarks of solving again.
package control

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/composite"
	"github.com/spida-solver/spida/prox"
)

const states, inputs, horizon = 12, 4, 40

// A Plant is a random linear system with bounded inputs, which a disturbance keeps from rest.
// The problem's variables are the states and the inputs, step by step.
type Plant struct {
	Problem composite.Problem
	random  *rand.Rand
}

// New returns a plant in a random state, at which some inputs are at their bounds.
func New(seed uint64) *Plant {
	p := &Plant{random: rand.New(rand.NewPCG(seed, 0))}
	a, b := p.gaussian(states*states, 0.1/math.Sqrt(states)), p.gaussian(states*inputs, 0.3)
	for i := range states {
		a[i*states+i] += 0.92
	}
	each := func(cols int, entries []float64) linop.Operator {
		return linop.BlockDiagonal(slices.Repeat([]linop.Operator{linop.Dense(states, cols, entries)}, horizon)...)
	}
	const n = states * (horizon + 1)
	window := func(before, after int) linop.Operator { return linop.Crop([]int{before}, []int{after}, n) }
	p.Problem = composite.Problem{
		Variables: []composite.Variable{{Name: "states", Len: n}, {Name: "inputs", Len: inputs * horizon}},
		Terms: []composite.Term{
			{Function: prox.SquaredL2(2), Parts: []composite.Part{{Variable: 0}}},
			{Function: prox.SquaredL2(0.2), Parts: []composite.Part{{Variable: 1}}},
		},
		Constraints: []composite.Term{
			{Name: "start", Function: prox.Box(0, 0), Parts: []composite.Part{{Operator: linop.Scale(window(0, n-states), -1)}}, Offset: p.gaussian(states, 1)},
			{Name: "dynamics", Function: prox.Box(0, 0), Parts: []composite.Part{
				{Operator: linop.Scale(window(states, 0), -1)},
				{Operator: linop.Compose(each(states, a), window(0, states))},
				{Variable: 1, Operator: each(inputs, b)},
			}},
			{Name: "limits", Function: prox.Box(-0.5, 0.5), Parts: []composite.Part{{Variable: 1}}},
		},
	}
	return p
}

// Advance applies a solution's first input and a disturbance, which gives the problem a new initial state.
func (p *Plant) Advance(r *composite.Result) {
	state := p.gaussian(states, 0.2)
	for i := range state {
		state[i] += r.Values[0][states+i]
	}
	p.Problem.Constraints[0].Offset = state
}

func (p *Plant) gaussian(n int, size float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = size * p.random.NormFloat64()
	}
	return v
}
