package l1_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/l1"
)

func infeasibleCases(m int) []testCase {
	tall := func() *design { return gaussian(3*m, m, 5) }
	wide := func() *design { return gaussian(m, 4*m, 5) }
	zero := wide().signal(3, 0)
	return []testCase{
		{"tall", tall().signal(5, 0).noisy(0.1), 0, 0},
		{"tall, barely", tall().signal(5, 0).noisy(1e-6), 0, 0},
		{"tall, small sigma", tall().signal(5, 0).noisy(0.1), 0.05, 0},
		{"tall, scaled columns", tall().scaledColumns(3).signal(m, 0).noisy(0.1), 0, 0},
		{"tall, scaled rows", tall().scaledRows(2).signal(5, 0).noisy(0.1), 0, 0},
		{"tall, complex", tall().complex().signal(5, 0).noisy(0.1), 0, 0},
		{"one rank short", wide().mixed(m-1, 0).signal(5, 0).noisy(0.1), 0, 0},
		{"ill-conditioned", wide().mixed(m/2, 4).signal(5, 0).noisy(0.1), 0, 0},
		{"empty rows", wide().thinned(0.25/float64(m)).signal(m, 0).noisy(0.1), 0, 0},
		{"zero", zero.each(func(int, int, float64) float64 { return 0 }), 0, 0},
	}
}

// wantInfeasible checks the ray, and that it proves no more than the least residual, which it returns.
func (d *design) wantInfeasible(t *testing.T, p l1.Problem, result *l1.Result) (least float64) {
	t.Helper()
	if result.Status != spida.Infeasible {
		t.Fatalf("status %v after %d iterations", result.Status, result.Iterations)
	}
	a := d.reference().m
	var overlap, inRange mat.VecDense
	overlap.MulVec(a.T(), mat.NewVecDense(len(p.B), result.Ray))
	if size := mat.Norm(&overlap, 2); size > 1e-11*mat.Norm(a, 2) || math.Abs(floats.Norm(result.Ray, 2)-1) > 1e-12 {
		t.Errorf("‖Aᵀd‖ = %g and ‖d‖ = %g", size, floats.Norm(result.Ray, 2))
	}
	var svd mat.SVD
	var u mat.Dense
	svd.Factorize(a, mat.SVDFullU)
	svd.UTo(&u)
	inRange.MulVec(u.T(), mat.NewVecDense(len(p.B), p.B))
	least = floats.Norm(inRange.RawVector().Data[svd.Rank(1e-13):], 2)
	if proved := -floats.Dot(p.B, result.Ray); proved <= p.Sigma || proved > least*(1+1e-5) {
		t.Errorf("the ray proves a residual of %g; sigma is %g, and the least residual %g", proved, p.Sigma, least)
	}
	return least
}

func TestInfeasible(t *testing.T) {
	for _, c := range infeasibleCases(sized(16, 60)) {
		for _, as := range storages {
			t.Run(c.name+"/"+string(as), func(t *testing.T) {
				p := c.problem(as)
				result := solve(t, p, spida.Settings{MaxIter: 1500})
				least := c.wantInfeasible(t, p, result)
				r := make([]float64, len(p.B))
				if c.reference().Apply(r, result.X); floats.Distance(r, p.B, 2) > 1.5*least {
					t.Errorf("x has the residual %g, where the least is %g", floats.Distance(r, p.B, 2), least)
				}
			})
		}
	}
}

func TestEmptyRowsOfALargeMatrix(t *testing.T) {
	rows := sized(300, 2000)
	a, random := randomSparse(rows, 2*rows, 2)
	b, overlap := normals(random, rows), make([]float64, 2*rows)
	result := solve(t, l1.Problem{A: a, B: b}, spida.Settings{MaxIter: 1500})
	if result.Status != spida.Infeasible {
		t.Fatalf("status %v", result.Status)
	}
	if a.ApplyAdjoint(overlap, result.Ray); floats.Norm(overlap, 2) > 1e-11 || floats.Dot(b, result.Ray) > -0.1 {
		t.Errorf("‖Aᵀd‖ = %g and ⟨b, d⟩ = %g", floats.Norm(overlap, 2), floats.Dot(b, result.Ray))
	}
}

func TestIllConditionedIsNotInfeasible(t *testing.T) {
	c := testCase{design: gaussian(30, 30, 1).mixed(30, 5).signal(30, 0).noisy(0.01)}
	p := c.problem(asDense)
	c.wantOptimal(t, p, solve(t, p, spida.Settings{MaxIter: 2000, Tol: 1e-6}))
}
