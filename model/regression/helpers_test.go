package regression_test

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/regression"
)

// A table is a problem whose X is a list of columns.
type table struct {
	regression.Problem
	columns [][]float64
	alpha   float64
	storage int
}

const (
	byRows = iota
	byColumns
	sparseRows
	sparseColumns
	storages
)

func (p table) problem() regression.Problem {
	rows, cols := len(p.Y), len(p.columns)
	transposed, data := slices.Concat(p.columns...), make([]float64, 0, rows*cols)
	for i := range rows {
		for _, column := range p.columns {
			data = append(data, column[i])
		}
	}
	compress := func(rows, cols int, data []float64) linop.Operator {
		m := sparse.FromDense(rows, cols, data)
		return linop.Sparse(rows, cols, m.Start, m.Index, m.Values)
	}
	p.X = [storages]linop.Operator{
		linop.Dense(rows, cols, data), linop.Adjoint(linop.Dense(cols, rows, transposed)),
		compress(rows, cols, data), linop.Adjoint(compress(cols, rows, transposed)),
	}[p.storage]
	return p.Problem
}

// draw makes correlated columns of short binary fractions, of which the given share are not zero.
func draw(random *rand.Rand, family regression.Family, rows, cols int, density float64) table {
	p, eta := table{Problem: regression.Problem{Family: family}}, make([]float64, rows)
	latent := make([]float64, rows)
	for j := range cols {
		column := make([]float64, rows)
		for i := range column {
			if latent[i] = 0.6*latent[i] + random.NormFloat64(); random.Float64() < density {
				column[i] = math.Round(8*latent[i]+2) / 8
			}
		}
		if p.columns = append(p.columns, column); j%(1+cols/5) == 0 {
			floats.AddScaled(eta, random.NormFloat64()/3, column)
		}
	}
	for i, v := range eta {
		switch v += random.NormFloat64(); family {
		case regression.Binomial:
			v = max(0, math.Copysign(1, v))
		case regression.Poisson:
			v = math.Floor(math.Exp(v))
		default:
			v = math.Round(8*v) / 8
		}
		p.Y = append(p.Y, v)
		if i < 2 {
			p.Y[i] = float64(i)
		}
	}
	return p
}

// loss returns the mean loss, and its slope by each row's eta.
func (p table) loss(intercept float64, w []float64) (float64, []float64) {
	values, slopes, total := make([]float64, len(p.Y)), make([]float64, len(p.Y)), float64(len(p.Y))
	if p.Weights != nil {
		total = floats.Sum(p.Weights)
	}
	for i, y := range p.Y {
		if p.Weights != nil && p.Weights[i] == 0 {
			continue
		}
		var sum certify.Sum
		sum.Add(intercept)
		for j, v := range w {
			if v != 0 {
				sum.AddProduct(v, p.columns[j][i])
			}
		}
		switch eta := sum.Value(); p.Family {
		case regression.Binomial:
			values[i], slopes[i] = math.Log1p(math.Exp(eta))-y*eta, 1/(1+math.Exp(-eta))-y
		case regression.Poisson:
			values[i], slopes[i] = math.Exp(eta)-y*eta-y+y*math.Log(max(y, 1e-300)), math.Exp(eta)-y
		default:
			sum.Add(-y)
			values[i], slopes[i] = sum.Value()*sum.Value()/2, sum.Value()
		}
		if slopes[i] /= total; p.Weights != nil {
			slopes[i] *= p.Weights[i]
		}
	}
	return stat.Mean(values, p.Weights), slopes
}

func (p table) deviations() (all []float64) {
	for _, column := range p.columns {
		moved := slices.Clone(column)
		floats.AddConst(-column[0], moved)
		deviation := stat.PopStdDev(moved, p.Weights)
		if p.NoStandardize || !(deviation > 0) {
			deviation = 1
		}
		all = append(all, deviation)
	}
	return all
}

// eachGroup visits each group's columns, with its weights of ‖β‖ and of ½‖β‖².
func (p table) eachGroup(visit func(members []int, l1, l2 float64)) {
	for j := range p.columns {
		members, factor := []int{j}, p.alpha
		for k, label := range p.Groups {
			if k != j && label == p.Groups[j] {
				members = append(members, k)
			}
		}
		if p.PenaltyFactors != nil {
			factor *= p.PenaltyFactors[j]
		}
		if slices.Min(members) == j {
			visit(members, factor*(1-p.L2Ratio)*math.Sqrt(float64(len(members))), factor*p.L2Ratio)
		}
	}
}

func (p table) objective(intercept float64, w []float64) float64 {
	sum, _ := p.loss(intercept, w)
	deviations := p.deviations()
	p.eachGroup(func(members []int, l1, l2 float64) {
		var size float64
		for _, j := range members {
			size = math.Hypot(size, w[j]*deviations[j])
		}
		sum += l1*size + l2*size*size/2
	})
	return sum
}

// step returns the proximal gradient step, in the standardised coefficients. Only an optimum stays put.
func (p table) step(intercept float64, w, deviations []float64, length float64) (float64, []float64) {
	_, slopes := p.loss(intercept, w)
	next := make([]float64, len(w))
	p.eachGroup(func(members []int, l1, l2 float64) {
		var size float64
		for _, j := range members {
			if next[j] = w[j]*deviations[j] - length*floats.Dot(p.columns[j], slopes)/deviations[j]; p.Positive {
				next[j] = max(next[j], 0)
			}
			size = math.Hypot(size, next[j])
		}
		for _, j := range members {
			next[j] *= max(0, 1-length*l1/max(size, 1e-300)) / (1 + length*l2) / deviations[j]
		}
	})
	if !p.NoIntercept {
		intercept -= length * floats.Sum(slopes)
	}
	return intercept, next
}

// violation returns how far a fit is from the optimality conditions.
func (p table) violation(fit *regression.Fit) float64 {
	p.alpha = fit.Alpha
	intercept, next := p.step(fit.Intercept, fit.Coefficients(), p.deviations(), 1)
	return max(math.Abs(intercept-fit.Intercept), floats.Distance(next, fit.Coefficients(), math.Inf(1)))
}

// optimum solves a small, well-scaled table by proximal gradient steps with momentum.
func (p table) optimum() float64 {
	const length, momentum = 0.03, 0.9
	b, w, deviations := 0.0, make([]float64, len(p.columns)), p.deviations()
	aheadB, ahead := b, slices.Clone(w)
	for range 5000 {
		nextB, next := p.step(aheadB, ahead, deviations, length)
		if math.Abs(nextB-aheadB)+floats.Distance(next, ahead, 1) < 1e-8 {
			return p.objective(nextB, next)
		}
		for j := range w {
			ahead[j] = next[j] + momentum*(next[j]-w[j])
		}
		aheadB, b, w = nextB+momentum*(nextB-b), nextB, next
	}
	return math.NaN()
}
