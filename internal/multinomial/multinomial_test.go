package multinomial

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/linop"
)

const rows, cols, classes = 200, 8, 4

// data has columns in mixed units, one with a baseline and one that is constant.
func data() (x *mat.Dense, y []int) {
	random := rand.New(rand.NewPCG(1, 2))
	x = mat.NewDense(rows, cols, nil)
	for i := range rows {
		y = append(y, random.IntN(classes))
		for j := range cols {
			x.Set(i, j, (random.NormFloat64()+float64((y[i]*j)%3))*math.Pow(10, float64(j%4-1)))
		}
		x.Set(i, 0, 3)
		x.Set(i, 1, x.At(i, 1)+2000)
	}
	return x, y
}

// stated returns the objective, and the most by which the optimality conditions are missed.
func stated(x *mat.Dense, p Problem, r *Result) (objective, miss float64) {
	gradient := make([]float64, classes*cols)
	for i, y := range p.Y {
		scores := append([]float64{}, r.Intercepts...)
		for k := range scores {
			scores[k] += floats.Dot(x.RawRowView(i), r.Coefficients[k*cols:][:cols])
		}
		total := floats.LogSumExp(scores)
		objective += (total - scores[y]) / rows
		for k, score := range scores {
			floats.AddScaled(gradient[k*cols:][:cols], math.Exp(score-total)/rows, x.RawRowView(i))
		}
		floats.AddScaled(gradient[y*cols:][:cols], -1.0/rows, x.RawRowView(i))
	}
	for j, w := range r.Coefficients {
		objective += p.L1*math.Abs(w) + p.L2/2*w*w
		off := math.Abs(gradient[j] + p.L2*w + math.Copysign(p.L1, w))
		if w == 0 {
			off = math.Abs(gradient[j]) - p.L1
		}
		miss = max(miss, off/mat.Norm(x.ColView(j%cols), math.Inf(1)))
	}
	return objective, miss
}

func TestFitsAreOptimalAndBoundsHold(t *testing.T) {
	x, y := data()
	m := sparse.FromDense(rows, cols, x.RawMatrix().Data)
	forms := []linop.Operator{
		linop.FromMatrix(x), linop.FromMatrix(mat.DenseCopyOf(x.T()).T()), linop.Sparse(rows, cols, m.Start, m.Index, m.Values),
	}
	for k, p := range []Problem{{L2: 0.01}, {L1: 0.01}, {L1: 0.01, L2: 0.001}, {}, {L2: 0.01, NoIntercept: true}, {L1: 100}} {
		p.X, p.Y, p.Classes = forms[k%len(forms)], y, classes
		r, err := Solve(t.Context(), p, spida.Settings{Tol: 1e-7, MaxIter: 80, History: true})
		if err != nil {
			t.Fatal(err)
		}
		objective, miss := stated(x, p, r)
		if r.Status != spida.Optimal || math.Abs(objective-r.Objective) > 1e-9 || miss > 1e-4 {
			t.Errorf("problem %d: %v at %g, which is really %g and misses by %g", k, r.Status, r.Objective, objective, miss)
		}
		for _, record := range r.History {
			if record.DualResidual == 0 && record.Bound > objective+1e-10 {
				t.Errorf("problem %d: the bound %g of step %d is above the optimum %g", k, record.Bound, record.Iteration, objective)
			}
		}
	}
}

func TestBadInput(t *testing.T) {
	x, y := data()
	for k, p := range []Problem{{Y: y[1:], Classes: classes}, {Y: y, Classes: 2}, {Y: y, Classes: classes, L1: -1}, {Y: y, Classes: classes, Weights: make([]float64, rows)}} {
		p.X = linop.FromMatrix(x)
		if _, err := Solve(t.Context(), p, spida.Settings{}); err == nil {
			t.Errorf("problem %d was accepted", k)
		}
	}
}
