package l1_test

import (
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/testkit/property"
	"github.com/spida-solver/spida/model/l1"
)

// A table is a problem with few columns, stored by columns.
type table struct {
	columns       [][]float64
	b             []float64
	sigma, lambda float64
}

func (p table) design() *design {
	a := mat.NewDense(len(p.b), len(p.columns), nil)
	for j, column := range p.columns {
		a.SetCol(j, column)
	}
	return &design{re: a, b: p.b}
}

func (p table) problem(as storage) l1.Problem {
	return l1.Problem{A: p.design().columns(as, 0, len(p.columns)), B: p.b, Sigma: p.sigma, Lambda: p.lambda}
}

func long(v float64) *big.Float { return new(big.Float).SetPrec(640).SetFloat64(v) }

func plus(a, b *big.Float) *big.Float  { return new(big.Float).Add(a, b) }
func minus(a, b *big.Float) *big.Float { return new(big.Float).Sub(a, b) }
func times(a, b *big.Float) *big.Float { return new(big.Float).Mul(a, b) }
func over(a, b *big.Float) *big.Float  { return new(big.Float).Quo(a, b) }

func longDot(u, v []float64) *big.Float {
	sum := long(0)
	for i := range u {
		sum.Add(sum, times(long(u[i]), long(v[i])))
	}
	return sum
}

// answer tries every support and every choice of signs, in 640 bits. It shares nothing with the solver.
func (p table) answer() property.Answer {
	vectors := append(slices.Clone(p.columns), p.b)
	gram := make([][]*big.Float, len(vectors))
	for i, u := range vectors {
		for _, v := range vectors {
			gram[i] = append(gram[i], longDot(u, v))
		}
	}
	if best := p.bestFrom(gram, gram, nil); best < math.Inf(1) {
		return property.Answer{Status: spida.Optimal, Optimum: best}
	}
	return property.Answer{Status: spida.Infeasible}
}

// bestFrom returns the least objective on a support and those that extend it. swept is the Gram
// matrix of the columns and b after Goodnight's sweep on that support: it holds −G⁻¹, the least-squares
// coefficients and the least squared residual.
func (p table) bestFrom(gram, swept [][]*big.Float, support []int) float64 {
	best, first := p.bestOn(swept, support, gram[len(p.columns)][len(p.columns)]), 0
	if len(support) > 0 {
		first = support[len(support)-1] + 1
	}
	for k := first; k < len(p.columns); k++ {
		pivot := swept[k][k]
		if pivot.Cmp(times(long(1e-100), gram[k][k])) <= 0 {
			continue
		}
		next := make([][]*big.Float, len(swept))
		for i := range swept {
			ratio := over(swept[i][k], pivot)
			for j := range swept {
				next[i] = append(next[i], minus(swept[i][j], times(ratio, swept[k][j])))
			}
			next[i][k] = ratio
		}
		for j := range swept {
			next[k][j] = next[j][k]
		}
		next[k][k] = over(long(-1), pivot)
		best = min(best, p.bestFrom(gram, next, append(slices.Clone(support), k)))
	}
	return best
}

func (p table) bestOn(swept [][]*big.Float, support []int, squaredB *big.Float) float64 {
	last, best := len(p.columns), math.Inf(1)
	room := minus(times(long(p.sigma), long(p.sigma)), swept[last][last])
	if p.lambda == 0 && room.Cmp(times(long(-1e-100), squaredB)) < 0 {
		return best
	}
	for signs := range 1 << len(support) {
		sign := func(n int) *big.Float { return long(float64(1 - 2*(signs>>n&1))) }
		slopes, curvature, lambda := make([]*big.Float, len(support)), long(0), long(p.lambda)
		for n, i := range support { // x is the least-squares fit plus λ·slopes.
			slopes[n] = long(0)
			for k, j := range support {
				slopes[n].Add(slopes[n], times(swept[i][j], sign(k)))
			}
			curvature = minus(curvature, times(slopes[n], sign(n)))
		}
		if p.sigma > 0 && len(support) > 0 {
			lambda.Sqrt(over(room.Abs(room), curvature))
		}
		objective := long(0)
		for n, i := range support {
			x := plus(swept[i][last], times(lambda, slopes[n]))
			objective.Add(objective, x.Abs(x))
		}
		if p.lambda > 0 {
			objective = plus(times(lambda, objective), times(long(0.5), plus(swept[last][last], times(times(lambda, lambda), curvature))))
		}
		value, _ := objective.Float64()
		best = min(best, value)
	}
	return best
}
