package binding

import (
	"slices"

	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/model/l1"
	"github.com/spida-solver/spida/model/rpca"
)

func basisPursuit(r *request) work {
	return r.recovery(job.Recovery{Solver: l1.BasisPursuit, Sigma: r.number("sigma")})
}

func lasso(r *request) work {
	if !r.has("lam") {
		r.failf("lam, the weight of ‖x‖₁, is missing")
	}
	return r.recovery(job.Recovery{Solver: l1.Lasso, Lambda: r.positive("lam")})
}

func (r *request) recovery(recovery job.Recovery) work {
	r.takeMethod(job.RecoveryMethods)
	matrix, b := r.need("A", 2), r.line(r.need("b", 1, 2, 0))
	r.checkLength("b", b.Shape[0], matrix, 0)
	a, isComplex := r.array(matrix), matrix.Complex || b.Complex
	if b.Complex && matrix.ByColumns && !matrix.Sparse {
		a = r.dense(matrix)
	}
	if start := r.take("x0"); start != nil {
		x0 := r.line(start)
		if r.checkLength("x0", x0.Shape[0], matrix, 1); isComplex {
			job.MakeComplex(x0)
		}
		r.settings.X0 = x0.Data
	}
	return func() (*job.Outcome, error) {
		result, o, err := recovery.Solve(r.ctx, a, b, r.settings)
		if err == nil {
			r.give("x", result.X, isComplex, a.Shape[1])
			r.give("y", result.Y, isComplex, a.Shape[0])
			r.give("dual_ray", result.Ray, isComplex, a.Shape[0])
		}
		return o, err
	}
}

func matrixGame(r *request) work {
	r.takeMethod(job.GameMethods)
	payoff, kernel := r.array(r.real(r.need("payoff", 2))), choice(r, "kernel", job.GameKernels)
	return func() (*job.Outcome, error) {
		result, o, err := job.Game(r.ctx, payoff, kernel, r.settings)
		if err == nil {
			o.Facts = slices.DeleteFunc(o.Facts, func(f job.Fact) bool { return f.Key == "row" || f.Key == "column" })
			r.giveVector("row", result.Row)
			r.giveVector("column", result.Column)
		}
		return o, err
	}
}

func separation(r *request) work {
	r.takeMethod(job.SeparationMethods)
	h := r.dense(r.real(r.need("matrix", 2)))
	problem := rpca.Problem{Rows: h.Shape[0], Cols: h.Shape[1], H: h.Data, Lambda: r.positive("lam"), Noise: r.number("noise")}
	return func() (*job.Outcome, error) {
		result, o, err := job.Separate(r.ctx, problem, h.Shape, r.settings)
		if err == nil {
			o.Add("negligible", result.Negligible)
			r.give("low_rank", result.LowRank, false, h.Shape...)
			r.give("sparse", result.Sparse, false, h.Shape...)
			r.giveVector("singular_values", append([]float64{}, result.SingularValues...))
		}
		return o, err
	}
}
