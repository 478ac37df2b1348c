package prox_test

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// exactRidge minimises ‖Az − b‖² + shift·‖z − v‖² in rational numbers.
func exactRidge(a *mat.Dense, b, v []float64, shift float64) []float64 {
	rows, n := a.Dims()
	product := func(x, y float64) *big.Rat {
		r := new(big.Rat).SetFloat64(x)
		return r.Mul(r, new(big.Rat).SetFloat64(y))
	}
	system := make([][]*big.Rat, n)
	for i := range system {
		for j := range n + 1 {
			column, sum := b, product(shift, v[i])
			if j < n {
				column, sum = mat.Col(nil, j, a), new(big.Rat)
			}
			if i == j {
				sum = product(shift, 1)
			}
			for k := range rows {
				sum.Add(sum, product(a.At(k, i), column[k]))
			}
			system[i] = append(system[i], sum)
		}
	}
	for p, pivot := range system {
		for i, row := range system {
			for j, factor := p, new(big.Rat).Quo(row[p], pivot[p]); j <= n && i != p; j++ {
				row[j].Sub(row[j], new(big.Rat).Mul(factor, pivot[j]))
			}
		}
	}
	z := make([]float64, n)
	for i, row := range system {
		z[i], _ = new(big.Rat).Quo(row[n], row[i]).Float64()
	}
	return z
}

// inUnits returns a matrix of small integers, whose rows or columns are scaled by powers of two from 2⁻¹⁵ to 2²⁵.
func inUnits(seed uint64, rows, cols int, byRows bool) *mat.Dense {
	a := mat.NewDense(rows, cols, random(seed, rows*cols, 20))
	a.Apply(func(i, j int, v float64) float64 {
		if byRows {
			j = i
		}
		return math.Ldexp(math.Round(v), []int{0, 25, -15, 8, 1}[j%5])
	}, a)
	return a
}

func TestMixedUnits(t *testing.T) {
	years := mat.NewDense(5, 3, nil)
	years.Apply(func(i, j int, _ float64) float64 { return math.Pow(float64(2000+i), float64(2-j)) }, years)
	twice := mat.NewDense(6, 5, nil)
	twice.Stack(inUnits(5, 3, 5, true), inUnits(5, 3, 5, true))
	for name, a := range map[string]*mat.Dense{
		"years": years, "tall by columns": inUnits(1, 8, 5, false), "tall by rows": inUnits(2, 8, 5, true),
		"wide by columns": inUnits(3, 4, 6, false), "wide by rows": inUnits(4, 4, 6, true), "repeated rows": twice,
	} {
		rows, n := a.Dims()
		op, v := linop.FromMatrix(a), random(2, n, 1)
		b := apply(op, slices.Repeat([]float64{1}, n))
		check := func(what string, f prox.Function, step float64, want []float64) {
			if err := prox.Check(f, n); err != nil {
				t.Fatal(name, what, err)
			}
			z, y := proxOf(f, v, step), proxOf(prox.Conjugate(f), floats.ScaleTo(make([]float64, n), 1/step, v), 1/step)
			// The residual Az − b cannot be formed to better than 1e-7.
			if !floats.EqualApprox(z, want, 1e-7*math.Sqrt(max(step, 1))) {
				t.Errorf("%s, %s, step %g: the prox is off by %g", name, what, step, floats.Distance(z, want, 2))
			}
			value := f.Value(z)
			if gap := value + prox.Conjugate(f).Value(y) - floats.Dot(z, y); !(math.Abs(gap) <= 1e-5*(1+1/step)) {
				t.Errorf("%s, %s, step %g: the Fenchel-Young gap is %g at the value %g", name, what, step, gap, value)
			}
		}
		var q mat.Dense
		q.Mul(a.T(), a)
		for _, step := range []float64{1e-3, 1, 1e3} {
			check("LeastSquares", prox.LeastSquares(op, b), step, exactRidge(a, b, v, 1/step))
			if name == "tall by columns" || name == "wide by columns" {
				check("Quadratic", prox.Quadratic(linop.FromMatrix(&q), nil), step, exactRidge(a, make([]float64, rows), v, 1/step))
			}
		}
		if name != "years" && name != "tall by columns" && name != "wide by columns" { // where b is exact
			check("Affine", prox.Affine(op, b), 1, exactRidge(a, b, v, 1e-60))
		}
	}
}

func TestBaselinesBuyNoSlack(t *testing.T) {
	const now = 1.7e9
	inf, edge := math.Inf(1), []float64{now, 0.5}
	for name, f := range map[string]prox.Function{
		"Point": prox.Point(edge), "Bounds": prox.Bounds([]float64{-1e20, -1e20}, edge), "Shift": prox.Shift(prox.Box(-inf, 0), edge),
		"Affine": prox.Affine(linop.Dense(2, 2, []float64{1e8, 0, 0, 1}), []float64{1e8 * now, 0.5}),
	} {
		if f.Value(edge) != 0 || f.Value([]float64{now + 1e-4, 0.5}) != inf || f.Value([]float64{now, 0.5 + 1e-9}) != inf {
			t.Error(name)
		}
	}
	if prox.HalfSpace([]float64{0, 1}, 0.5).Value([]float64{now, 0.5 + 1e-9}) != inf {
		t.Error("HalfSpace")
	}
	if f := prox.Affine(linop.Dense(2, 1, []float64{1, 1}), []float64{now, now + 5}); f.Value(proxOf(f, []float64{0}, 1)) != inf {
		t.Error("two times that differ pass for one")
	}
}

func TestRoundedCovariance(t *testing.T) {
	const n = 30
	var q mat.Dense
	a := inUnits(1, 10, n, false)
	q.Mul(a.T(), a)
	for digits, accepted := range map[int]bool{17: true, 6: true, 2: false} {
		saved := make([]float64, n*n)
		for i, v := range q.RawMatrix().Data {
			saved[i], _ = strconv.ParseFloat(strconv.FormatFloat(v/3, 'g', digits, 64), 64)
		}
		f := prox.LevelSet(prox.Scale(prox.Quadratic(linop.Dense(n, n, saved), random(1, n, 1)), 2), 1)
		if err := prox.Check(f, n); (err == nil) != accepted {
			t.Fatalf("%d digits: %v", digits, err)
		}
		if repair := trait.Repair(f); (repair > 0) != (digits == 6) || repair > 1e-4 {
			t.Errorf("%d digits: the repair is %g", digits, repair)
		}
		if g := prox.Quadratic(linop.Dense(n, n, saved), nil); digits == 6 && prox.Check(g, n) == nil {
			if !new(mat.Cholesky).Factorize(mat.NewSymDense(n, expand.ForKernel(g, n, n*n).Pieces[0].Q.Dense())) {
				t.Error("the repaired matrix is not definite")
			}
		}
	}
}

func TestIndefiniteInSmallUnits(t *testing.T) {
	second := linop.Compose(linop.Gradient(linop.Neumann, 2000), linop.Gradient(linop.Neumann, 2000))
	smooth := linop.Compose(linop.Adjoint(second), second)
	for name, c := range map[string]struct {
		q      linop.Operator
		convex bool
	}{
		"diagonal":          {linop.Diagonal([]float64{1e14, -1}), false},
		"a block":           {linop.Dense(3, 3, []float64{1e14, 0, 0, 0, 1, 2, 0, 2, 1}), false},
		"a row of noise":    {linop.Dense(3, 3, []float64{1, 1e-17, 0, 1e-17, -1e-17, 0, 0, 0, 0}), true},
		"sparse, singular":  {smooth, true},
		"sparse, too small": {linop.Sum(smooth, linop.Scale(linop.Identity(2000), -0.1)), false},
	} {
		n, _ := c.q.Dims()
		f := prox.Quadratic(c.q, nil)
		if err := prox.Check(f, n); (err == nil) != c.convex || trait.Repair(f) != 0 {
			t.Errorf("%s: %v, repair %g", name, err, trait.Repair(f))
		}
	}
}

// TestRankInMixedUnits uses that the trace of a projection is the dimension of its set.
func TestRankInMixedUnits(t *testing.T) {
	for seed := range uint64(60) {
		rows, cols, rank := 4+int(seed%17), 5+int(seed%13), 1+int(seed%4)
		var a mat.Dense
		a.Mul(mat.NewDense(rows, rank, random(seed, rows*rank, 1)), mat.NewDense(rank, cols, random(seed+99, cols*rank, 1)))
		rowUnits, columnUnits := random(seed+5, rows, 3*float64(seed%2)), random(seed+7, cols, 2*float64(seed/2%2))
		a.Apply(func(i, j int, v float64) float64 { return v * math.Pow(10, rowUnits[i]+columnUnits[j]) }, &a)
		member, v := random(seed, cols, 1), random(seed+1, cols, 1)
		f := prox.Affine(linop.FromMatrix(&a), apply(linop.FromMatrix(&a), member))
		if err := prox.Check(f, cols); err != nil {
			t.Fatal(seed, err)
		}
		z, trace := proxOf(f, v, 1), 0.0
		for j := range v {
			v[j]++
			trace += proxOf(f, v, 1)[j] - z[j]
			v[j]--
		}
		if f.Value(z) != 0 || f.Value(member) != 0 || math.Abs(trace-float64(cols-rank)) > 1e-4 {
			t.Errorf("seed %d: values %g and %g, dimension %g for %d", seed, f.Value(z), f.Value(member), trace, cols-rank)
		}
	}
}
