package property

import (
	"math"
	"math/rand/v2"

	"github.com/spida-solver/spida"
)

// A Program is a small linear or convex quadratic program,
//
//	minimise ½xᵀPx + ⟨Cost, x⟩ + Constant subject to RowLower ≤ Ax ≤ RowUpper, Lower ≤ x ≤ Upper.
//
// Matrices are dense, by rows. A bound that is absent is infinite. All numbers are short binary
// fractions, so that a program's answer is exact, also after [ProgramChanges].
type Program struct {
	P                  [][]float64 // nil in a linear program
	Cost               []float64
	Constant           float64
	A                  [][]float64
	RowLower, RowUpper []float64
	Lower, Upper       []float64
}

// narrow is the margin by which a program is nearly, or only just, infeasible or unbounded.
const narrow = 1.0 / 256

// The first rows of a drawn program are active at their lower bounds, and the first columns are free.
const activeRows, freeColumns = 3, 2

var inf = math.Inf(1)

// LinearProgram draws one for Suite.Draw. A third have no optimum, half of those only just.
func LinearProgram(random *rand.Rand) (Program, Answer) { return drawProgram(random, false) }

// QuadraticProgram is [LinearProgram] with a P of low rank.
func QuadraticProgram(random *rand.Rand) (Program, Answer) { return drawProgram(random, true) }

func drawProgram(random *rand.Rand, quadratic bool) (Program, Answer) {
	p, optimum := drawSolved(random, quadratic)
	margin := []float64{narrow, 1}[random.IntN(2)]
	switch random.IntN(6) {
	case 0:
		p.capRows(-margin)
		return p, Answer{Status: spida.Infeasible}
	case 1:
		p.mirrorColumns(-margin)
		return p, Answer{Status: spida.Unbounded}
	case 2:
		p.capRows(narrow)
	case 3:
		p.mirrorColumns(narrow)
	}
	return p, Answer{spida.Optimal, optimum}
}

// drawSolved builds a program around a point and multipliers that meet the optimality conditions,
// Px + Cost = Aᵀy + z. Some active constraints have a multiplier of zero.
func drawSolved(random *rand.Rand, quadratic bool) (p Program, optimum float64) {
	rows, cols := 4+random.IntN(6), 4+random.IntN(8)
	x := integers(random, cols, 5)
	p.Cost = make([]float64, cols)
	for j := range cols {
		lower, upper := -inf, inf
		if j >= freeColumns {
			lower, upper, p.Cost[j] = drawBounds(random, x[j], random.IntN(boundKinds))
		}
		p.Lower, p.Upper = append(p.Lower, lower), append(p.Upper, upper)
	}
	for i := range rows {
		row, kind := integers(random, cols, 3), random.IntN(boundKinds)
		if row[i%cols] = float64(1 + random.IntN(3)); i < activeRows {
			kind = random.IntN(atLower + 1)
		}
		lower, upper, y := drawBounds(random, dot(row, x), kind)
		p.addRow(row, lower, upper)
		addScaled(p.Cost, y, row)
	}
	if quadratic {
		p.P = drawGram(random, cols)
		for j, row := range p.P {
			p.Cost[j] -= dot(row, x)
			optimum += x[j] * dot(row, x) / 2
		}
	}
	if optimum += dot(p.Cost, x); optimum == 0 { // A relative error needs something to be relative to.
		p.Constant, optimum = 1, 1
	}
	return p, optimum
}

const (
	fixed = iota
	atLower
	atUpper
	inside
	boundKinds
)

// drawBounds returns bounds of a kind around a value, and a multiplier of the sign that they allow.
func drawBounds(random *rand.Rand, value float64, kind int) (lower, upper, multiplier float64) {
	room, size := []float64{1, 4, inf}[random.IntN(3)], float64(random.IntN(4))
	switch kind {
	case fixed:
		return value, value, size - 1
	case atLower:
		return value, value + room, size
	case atUpper:
		return value - room, value, -size
	}
	return value - 1 - size, value + room, 0
}

func drawGram(random *rand.Rand, n int) [][]float64 {
	gram := make([][]float64, n)
	for j := range gram {
		gram[j] = make([]float64, n)
	}
	for range 1 + random.IntN(n) {
		factor := integers(random, n, 2)
		for j, row := range gram {
			addScaled(row, factor[j], factor)
		}
	}
	return gram
}

// capRows holds the sum of the active rows to within a margin of the least that their bounds allow.
// A negative margin leaves no feasible point, and a positive one keeps the optimum.
func (p *Program) capRows(margin float64) {
	sum := make([]float64, len(p.Cost))
	for i, row := range p.A[:activeRows] {
		addScaled(sum, 1, row)
		margin += p.RowLower[i]
	}
	p.addRow(sum, -inf, margin)
}

// mirrorColumns adds a column that undoes a step along the free ones, at a net cost of the margin.
// A negative margin makes that a ray, and a positive one keeps the optimum.
func (p *Program) mirrorColumns(margin float64) {
	undo := func(row []float64) float64 { return -row[0] - row[freeColumns-1] }
	j := p.addColumn(undo(p.Cost)+margin, 0, inf)
	for _, row := range p.A {
		row[j] = undo(row)
	}
	for i, row := range p.P {
		row[j] = undo(row)
		p.P[j][i] = row[j]
	}
}

func (p *Program) addRow(row []float64, lower, upper float64) {
	p.A, p.RowLower, p.RowUpper = append(p.A, row), append(p.RowLower, lower), append(p.RowUpper, upper)
}

// addColumn adds one with zeros in A and P, and returns its index.
func (p *Program) addColumn(cost, lower, upper float64) int {
	j := len(p.Cost)
	p.Cost, p.Lower, p.Upper = append(p.Cost, cost), append(p.Lower, lower), append(p.Upper, upper)
	if p.P != nil {
		p.P = append(p.P, make([]float64, j))
	}
	for _, matrix := range [][][]float64{p.A, p.P} {
		for i := range matrix {
			matrix[i] = append(matrix[i], 0)
		}
	}
	return j
}

func integers(random *rand.Rand, n, largest int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = float64(random.IntN(2*largest+1) - largest)
	}
	return v
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

func addScaled(dst []float64, factor float64, v []float64) {
	for i := range v {
		dst[i] += factor * v[i]
	}
}
