package l1

import (
	"context"
	"math"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/twofold"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/probe"
)

func solveTuned(ctx context.Context, p *problem, settings spida.Settings, started time.Time) (*Result, error) {
	s := newSolver(p, settings.X0, settings.Y0)
	ignoresY0 := s.phase == descentPhase && settings.Y0 != nil && settings.X0 == nil
	job := spida.Job{
		Stepper: s, Name: p.name(), Tol: defaultTol, MaxIter: defaultMaxIter, Started: started,
		Data: append(p.Data(), p.b, p.sigma, p.lambda), Resumed: s.resume,
	}
	if p.Opaque {
		job.Probe = func() []float64 { return probe.Operator(p.Matrix) }
	}
	if settings.Observe != nil {
		x, y := make([]float64, p.Cols), make([]float64, p.Rows)
		job.Iterate = func() ([]float64, []float64) {
			s.set.Expand(x, s.x)
			if s.phase == descentPhase {
				return x, s.r
			}
			s.toUser(y, s.y)
			simd.Scale(y, p.userScale(), y)
			return x, y
		}
	}
	summary, err := spida.Run(ctx, job, settings)
	if err != nil {
		return nil, err
	}
	result := &Result{Summary: summary, X: s.keptX, Y: s.keptY}
	if ignoresY0 {
		result.Warnings = append(result.Warnings, "Y0 is ignored; the lasso starts from X0")
	}
	if summary.Status == spida.Infeasible {
		result.Ray = s.search.ray
	}
	return result, nil
}

func newSolver(p *problem, x0, y0 []float64) *solver {
	w, zeros := newWorkspace(p), func() []float64 { return make([]float64, p.Rows) }
	s := &solver{
		workspace: w, keptX: make([]float64, p.Cols), keptY: zeros(),
		descent:   coordinateDescent{workspace: w},
		explicit:  explicit{workspace: w, from: newPoint(p.Rows), anchor: newPoint(p.Rows), nextY: zeros(), message: make([]float64, p.Rows+3)},
		implicit:  implicit{workspace: w, moved: zeros(), gradient: zeros(), direction: zeros(), radial: zeros()},
		activeSet: activeSet{workspace: w, face: atomFace{basis: twofold.QR{Rows: p.Rows}}},
		polisher:  polisher{workspace: w, below: polishResidual},
	}
	if p.zeroIsOptimal() || p.lambdaMax == 0 {
		simd.Scale(s.r, -1, p.target)
		if p.lambda > 0 {
			simd.Scale(s.y, 1/p.lambda, s.r)
		}
		return s
	}
	reach := p.lambdaMax
	if p.rowScale != nil {
		reach = s.price(s.target)
	}
	s.start(x0, y0, reach)
	return s
}

// start chooses the first working set, point and phase. The prices are Aᵀb, and reach is ‖Aᵀb‖∞.
func (s *solver) start(x0, y0 []float64, reach float64) {
	if s.Opaque {
		s.set.TakeWhole()
		s.fitVectors()
	}
	warm := s.Max(oneIf(x0 != nil)) > 0
	if warm {
		s.startFrom(x0)
	}
	descends := s.lambda > 0 && !s.Opaque && s.Group.Size() == 1 && (s.Width == 1 || s.Complex)
	if !s.Opaque && !descends {
		s.admit(reach / 2)
	}
	s.residual(s.r, s.x)
	if y0 != nil {
		s.fromUser(s.y, y0)
		simd.Scale(s.y, 1/s.userScale(), s.y)
	} else if warm && s.lambda > 0 {
		simd.Scale(s.y, 1/s.lambda, s.r)
	}

	// The first step makes ‖Aᵀỹ‖∞ = 2, with a step size that is exact for the direction b.
	s.set.Restrict(s.slopes, s.prices)
	simd.Mul(s.slopes, s.slopes, s.set.Scale)
	stepSize := norm(s.target) / math.Sqrt(s.Sum(simd.SumSquares(s.slopes)))
	if !finite(stepSize) {
		stepSize = 1
	}
	s.weight = 2 / (stepSize * reach)
	s.explicit.stepSize, s.firstWeight = stepSize, s.weight
	s.set.Adjoint(s.slopes, s.y)
	s.explicit.start()
	s.phase, s.unmeasured = explicitPhase, warm
	if descends {
		s.phase = descentPhase
		s.descent.start(warm)
	}
}
