package property

import (
	"math/rand/v2"
	"slices"

	"github.com/spida-solver/spida"
)

// huge is a penalty or a bound that plays no part in the answer.
const huge = 1 << 30

// ProgramChanges returns the changes for a suite of programs. Their order keeps the arithmetic exact.
func ProgramChanges() []Change[Program] {
	return []Change[Program]{
		{"redundant", addRedundantRows}, {"loose", addLooseBounds}, {"shift", shift}, {"penalty", addPenalties},
		{"units", mixUnits}, {"scale", scaleObjective}, {"permute", permute},
	}
}

// addRedundantRows repeats a row, and adds the sum of two.
func addRedundantRows(random *rand.Rand, p *Program, _ *Answer) {
	i, k := random.IntN(len(p.A)), random.IntN(len(p.A))
	sum := slices.Clone(p.A[i])
	addScaled(sum, 1, p.A[k])
	p.addRow(slices.Clone(p.A[i]), p.RowLower[i], p.RowUpper[i])
	p.addRow(sum, p.RowLower[i]+p.RowLower[k], p.RowUpper[i]+p.RowUpper[k])
}

// addLooseBounds writes huge for some infinite bounds, and adds a row that cannot bind. Those would
// stop a ray, so an unbounded program gets an idle column with loose bounds instead.
func addLooseBounds(random *rand.Rand, p *Program, answer *Answer) {
	if answer.Status == spida.Unbounded {
		p.addColumn(0, -huge, huge)
		return
	}
	for _, bounds := range [][]float64{p.Lower, p.Upper, p.RowLower, p.RowUpper} {
		for i := range bounds {
			if random.IntN(2) == 0 {
				bounds[i] = min(max(bounds[i], -huge), huge)
			}
		}
	}
	p.addRow(slices.Repeat([]float64{1}, len(p.Cost)), -inf, huge)
}

// shift moves the origin of about half of the variables. The constant keeps the optimum.
func shift(random *rand.Rand, p *Program, _ *Answer) {
	baseline, by := Baseline(random), make([]float64, len(p.Cost))
	if p.P != nil { // Its square must be exact too.
		baseline = min(baseline, 100_000)
	}
	for j := range by {
		if j == 0 || random.IntN(2) == 0 {
			by[j] = baseline
		}
	}
	addScaled(p.Lower, 1, by)
	addScaled(p.Upper, 1, by)
	for i, row := range p.A {
		p.RowLower[i] += dot(row, by)
		p.RowUpper[i] += dot(row, by)
	}
	p.Constant -= dot(p.Cost, by)
	for j, row := range p.P {
		p.Cost[j] -= dot(row, by)
		p.Constant += by[j] * dot(row, by) / 2
	}
}

// addPenalties adds columns that are too dear to use. In an infeasible program they only hinder.
func addPenalties(random *rand.Rand, p *Program, answer *Answer) {
	for range 2 {
		j := p.addColumn(huge, 0, inf)
		for i, entry := range integers(random, len(p.A), 1) {
			helps := entry > 0 && p.RowLower[i] > -inf || entry < 0 && p.RowUpper[i] < inf
			if !helps || answer.Status != spida.Infeasible {
				p.A[i][j] = entry
			}
		}
	}
}

// mixUnits gives each row and each variable a unit of its own, from 1e-3 to 1e3.
func mixUnits(random *rand.Rand, p *Program, _ *Answer) {
	for i, row := range p.A {
		unit := Unit(random, 3)
		scale(row, unit)
		p.RowLower[i] *= unit
		p.RowUpper[i] *= unit
	}
	for j := range p.Cost {
		unit := Unit(random, 3)
		for _, row := range slices.Concat(p.A, p.P, [][]float64{p.Cost}) {
			row[j] *= unit
		}
		if p.P != nil {
			scale(p.P[j], unit)
		}
		p.Lower[j] /= unit
		p.Upper[j] /= unit
	}
}

func scaleObjective(random *rand.Rand, p *Program, answer *Answer) {
	unit := Unit(random, 6)
	for _, row := range p.P {
		scale(row, unit)
	}
	scale(p.Cost, unit)
	p.Constant *= unit
	answer.Optimum *= unit
}

func permute(random *rand.Rand, p *Program, _ *Answer) {
	random.Shuffle(len(p.A), func(i, k int) {
		swap(i, k, p.A)
		swap(i, k, p.RowLower, p.RowUpper)
	})
	random.Shuffle(len(p.Cost), func(j, k int) {
		swap(j, k, slices.Concat(p.A, p.P, [][]float64{p.Cost, p.Lower, p.Upper})...)
		if p.P != nil {
			swap(j, k, p.P)
		}
	})
}

func swap[T any](i, k int, lists ...[]T) {
	for _, list := range lists {
		list[i], list[k] = list[k], list[i]
	}
}

func scale(v []float64, factor float64) {
	for i := range v {
		v[i] *= factor
	}
}
