package binding

import (
	"math"
	"slices"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/model/conic"
	"github.com/spida-solver/spida/model/lp"
)

// barrier is the method that solves a linear program as a cone program.
const barrier spida.Method = "barrier"

// A program is a problem whose arrays are being taken.
type program struct {
	*request
	conic.Problem
	costName string
}

func (r *request) program(cost, lower, upper string) *program {
	p := &program{request: r, costName: cost}
	p.Cost, r.settings.X0 = r.line(r.real(r.need(cost, 1, 2, 0))).Data, r.vector("x0")
	if k := vector.FirstNonFinite(p.Cost); k >= 0 {
		r.failf("%s holds %g, and must be finite", cost, p.Cost[k])
	}
	p.Lower, p.Upper = p.bounds(lower, math.Inf(-1)), p.bounds(upper, math.Inf(1))
	return p
}

func (p *program) bounds(name string, absent float64) []float64 {
	bounds := p.vector(name)
	switch p.checkNoNaN(name, bounds); len(bounds) {
	case 0:
		return slices.Repeat([]float64{absent}, len(p.Cost))
	case 1:
		return slices.Repeat(bounds, len(p.Cost))
	case len(p.Cost):
	default:
		p.failf("%s has %d entries, but %s has %d", name, len(bounds), p.costName, len(p.Cost))
	}
	return bounds
}

// rows takes a matrix with a column for each unknown. It has no rows if it is absent.
func (p *program) rows(name string) *sparse.CSR {
	in, none := p.take(name), &sparse.CSR{Cols: len(p.Cost), Start: []int{0}}
	if in == nil {
		return none
	}
	if len(in.Shape) < 2 {
		in.Shape = []int{min(1, len(in.Data)), len(in.Data) / in.width()}
	}
	switch p.real(in); {
	case in.Operator || len(in.Shape) > 2:
		p.failf("%s must be a dense or a sparse matrix", name)
	case in.Shape[0] == 0 || (!in.Sparse && len(in.Data) == 0):
		return none
	default:
		p.checkLength(p.costName, len(p.Cost), in, 1)
	}
	if p.err != nil {
		return none
	}
	m, err := in.compressed(in.Data, false)
	if err != nil {
		p.failf("%s: %w", name, err)
		return none
	}
	return m
}

// system takes a matrix and its right side.
func (p *program) system(matrix, side string) (*sparse.CSR, []float64) {
	a, b := p.rows(matrix), p.vector(side)
	if p.checkNoNaN(side, b); len(b) != a.Rows {
		p.failf("%s has %d rows, but %s has %d entries", matrix, a.Rows, side, len(b))
	}
	return a, b
}

func (p *program) takeQuadratic() {
	m := p.rows("P")
	if m.Rows == m.Cols {
		p.P = conic.Matrix{Rows: m.Rows, Cols: m.Cols, Start: m.Start, Index: m.Index, Values: m.Values}
	} else if m.Rows > 0 {
		p.failf("P is %d×%d, and must be square", m.Rows, m.Cols)
	}
}

func byColumns(m *sparse.CSR) conic.Matrix {
	t := m.Transpose()
	return conic.Matrix{Rows: m.Rows, Cols: m.Cols, Start: t.Start, Index: t.Index, Values: t.Values}
}

// setRows states Ax = b for the first rows, and Ax ≤ b for the others.
func (p *program) setRows(a *sparse.CSR, b []float64, equations int) {
	p.A, p.RowUpper = byColumns(a), b
	p.RowLower = slices.Concat(b[:equations], slices.Repeat([]float64{math.Inf(-1)}, len(b)-equations))
}

// takeRows takes equations and inequalities, and returns the number of the former.
func (p *program) takeRows(aEq, bEq, aUb, bUb string) int {
	equations, values := p.system(aEq, bEq)
	inequalities, limits := p.system(aUb, bUb)
	p.setRows(sparse.VStack(equations, inequalities), slices.Concat(values, limits), len(values))
	return len(values)
}

// solveConic takes over the solver of an earlier call, if it has one, and with it the analysis of the factor.
func (p *program) solveConic(earlier Handle) (*conic.Result, *job.Outcome, error) {
	solver := earlier.find().solver.Swap(nil)
	if solver == nil {
		solver = new(conic.Solver)
	}
	result, o, err := job.ConicAgain(p.ctx, solver, p.Problem, p.settings)
	p.call.solver.Store(solver)
	return result, o, err
}

// giveSolution gives the duals of the equations and of the inequalities as rates of change of the objective.
func (p *program) giveSolution(o *job.Outcome, equations int, result *conic.Result) {
	residual := make([]float64, len(p.RowUpper))
	for i, v := range result.Activity {
		residual[i] = p.RowUpper[i] - v
	}
	o.Add("equations", equations)
	p.giveVector("x", result.X)
	p.giveVector("residual", residual)
	p.giveVector("y", append([]float64{}, result.Y...))
	p.giveVector("reduced_costs", result.ReducedCosts)
	p.giveVector("dual_ray", result.DualRay)
	p.giveVector("primal_ray", result.PrimalRay)
}

func (p *program) byBarrier(equations int) work {
	p.settings.Method = ""
	return func() (*job.Outcome, error) {
		result, o, err := job.Conic(p.ctx, p.Problem, p.settings)
		if err == nil {
			p.giveSolution(o, equations, result)
		}
		return o, err
	}
}

func linearProgram(r *request) work {
	r.takeMethod(append(slices.Clone(job.LPMethods), barrier))
	p := r.program("c", "lower", "upper")
	equations := p.takeRows("A_eq", "b_eq", "A_ub", "b_ub")
	if r.settings.Method == barrier {
		return p.byBarrier(equations)
	}
	return func() (*job.Outcome, error) {
		problem := lp.Problem{Cost: p.Cost, A: p.A, RowLower: p.RowLower, RowUpper: p.RowUpper, Lower: p.Lower, Upper: p.Upper}
		s, o, err := job.LP(r.ctx, problem, r.settings)
		if err == nil {
			p.giveSolution(o, equations, &conic.Result{
				X: s.X, Activity: s.Activity, Y: s.Y, ReducedCosts: s.ReducedCosts, DualRay: s.DualRay, PrimalRay: s.PrimalRay,
			})
		}
		return o, err
	}
}

func quadraticProgram(r *request) work {
	p := r.program("q", "lb", "ub")
	p.takeQuadratic()
	return p.byBarrier(p.takeRows("A", "b", "G", "h"))
}

// coneProgram has the form of SCS and Clarabel: b − Ax lies in the cones, and y in their duals.
func coneProgram(r *request) work {
	p, earlier := r.program("c", "lower", "upper"), Handle(r.whole("after"))
	p.takeQuadratic()
	a, b := p.system("A", "b")
	equations, y0 := r.whole("zero"), r.vector("y0")
	linear := equations + r.whole("nonneg")
	if rows := p.takeCones(a.Rows) + float64(linear); rows != float64(a.Rows) {
		r.failf("A has %d rows, but the cones have %.0f", a.Rows, rows)
	}
	if y0 != nil && len(y0) != a.Rows {
		r.failf("A has %d rows, but y0 has %d entries", a.Rows, len(y0))
	}
	// signed turns the rates of the linear rows into multipliers, or back.
	signed := func(y ...[]float64) []float64 {
		all := append([]float64{}, slices.Concat(y...)...)
		for i := range all[:linear] {
			all[i] = 0 - all[i]
		}
		return all
	}
	return func() (*job.Outcome, error) {
		p.setRows(rowsOf(a, 0, linear), b[:linear], equations)
		p.G, p.H = byColumns(rowsOf(a, linear, a.Rows).Scaled(-1)), b[linear:]
		if y0 != nil {
			r.settings.Y0 = signed(y0)
		}
		result, o, err := p.solveConic(earlier)
		if err != nil {
			return nil, err
		}
		slack := append(make([]float64, linear, a.Rows), result.Slack...)
		for i, v := range result.Activity {
			slack[i] = b[i] - v
		}
		r.giveVector("x", result.X)
		r.giveVector("s", slack)
		r.giveVector("y", signed(result.Y, result.Z))
		r.giveVector("reduced_costs", result.ReducedCosts)
		r.giveVector("primal_ray", result.PrimalRay)
		if result.Status == spida.Infeasible {
			r.giveVector("dual_ray", signed(result.DualRay, result.ConeRay))
		}
		return o, nil
	}
}

// takeCones returns the rows of the cones that follow the linear ones. It makes no more than the matrix could hold.
func (p *program) takeCones(most int) (rows float64) {
	for _, size := range p.counts("soc") {
		p.Cones, rows = append(p.Cones, conic.Cone{Kind: conic.SecondOrder, Size: size}), rows+float64(size)
	}
	for _, order := range p.counts("psd") {
		p.Cones, rows = append(p.Cones, conic.Cone{Kind: conic.Semidefinite, Size: order}), rows+float64(order)*float64(order+1)/2
	}
	count, exponents := p.whole("exp"), p.vector("power")
	p.Cones = append(p.Cones, slices.Repeat([]conic.Cone{{Kind: conic.Exponential, Size: 3}}, min(count, most))...)
	for _, exponent := range exponents {
		p.Cones = append(p.Cones, conic.Cone{Kind: conic.Power, Size: 3, Exponent: exponent})
	}
	return rows + 3*float64(count+len(exponents))
}

// rowsOf returns the rows from lo up to hi, which share their entries with a.
func rowsOf(a *sparse.CSR, lo, hi int) *sparse.CSR {
	first, end := a.Start[lo], a.Start[hi]
	part := &sparse.CSR{Rows: hi - lo, Cols: a.Cols, Start: slices.Clone(a.Start[lo : hi+1]), Index: a.Index[first:end], Values: a.Values[first:end]}
	for i := range part.Start {
		part.Start[i] -= first
	}
	return part
}
