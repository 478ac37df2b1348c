package terms

import (
	"cmp"

	"github.com/spida-solver/spida/internal/algebra/vector"
)

// stiff is how much shorter than its natural length a proximal step is that reads off a subgradient.
const stiff = 1e7

// Balance fills in the multipliers of the terms that own marks, each of which acts on some unknowns
// with no operator between. They become the subgradients that best make Cost + Σ Kᵀy zero.
func (p *Problem) Balance(point Point, own []bool) {
	rest, multipliers := make([]float64, len(p.Cost)), make([][]float64, len(p.Terms))
	vector.Scale(rest, -1, p.Cost)
	var scratch []float64
	y, sharing := point.Y, map[int]int{}
	for i, t := range p.Terms {
		if multipliers[i], y = y[:t.Len], y[t.Len:]; own[i] {
			clear(multipliers[i])
			sharing[t.Parts[0].Start]++
			continue
		}
		for _, part := range t.Parts {
			force := multipliers[i]
			if part.Operator != nil {
				force = vector.Resize(&scratch, part.Len)
				part.Operator.ApplyAdjoint(force, multipliers[i])
			}
			vector.Axpby(part.cut(rest), 1, part.cut(rest), -part.Factor, force)
		}
	}
	for sweep := range 3 { // Terms that share unknowns take turns.
		for i, t := range p.Terms {
			if own[i] && (sweep == 0 || sharing[t.Parts[0].Start] > 1) {
				t.absorb(multipliers[i], t.Parts[0].cut(rest), point.X, vector.Resize(&scratch, 2*t.Len))
			}
		}
	}
}

// absorb moves y to the subgradient that leaves the least of rest.
func (t *Term) absorb(y, rest, x, scratch []float64) {
	z, near, factor := scratch[:t.Len:t.Len], scratch[t.Len:], t.Parts[0].Factor
	t.Argument(z, nil, x)
	vector.Axpby(rest, 1, rest, factor, y)
	vector.Scale(y, 1/factor, rest)
	step := cmp.Or(vector.AbsMax(z), 1) / cmp.Or(vector.AbsMax(y), 1) / stiff
	vector.Axpby(z, 1, z, step, y)
	t.Function.Prox(near, z, t.Weight*step)
	vector.Axpby(y, 1/step, z, -1/step, near)
	vector.Axpby(rest, 1, rest, -factor, y)
}

func (p Part) cut(x []float64) []float64 { return x[p.Start : p.Start+p.Len : p.Start+p.Len] }
