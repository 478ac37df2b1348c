package expand_test

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// proxOfForm minimises the form plus ½‖z − v‖² by ADMM, and returns z and the form's value.
func proxOfForm(form expand.Form, v []float64) (z []float64, value float64) {
	n, unknowns := len(v), len(v)+form.Extra
	maps, offset, cost := []*sparse.CSR{sparse.NewRows(0, unknowns, 0)}, []float64{}, make([]float64, unknowns)
	var parts []prox.Block
	for _, p := range form.Pieces {
		if p.Map == nil {
			p.Map = sparse.Identity(n)
		}
		if p.Offset == nil {
			p.Offset = make([]float64, p.Len)
		}
		maps, offset, parts = append(maps, p.Map), append(offset, p.Offset...), append(parts, blocksOf(p)...)
	}
	copy(cost, form.Cost)
	m, g := sparse.VStack(maps...), prox.Separable(parts...)
	const anchor = 1e-6 // keeps an unknown that nothing fixes where it is
	gram, _ := sparse.Product(m.Transpose(), m, math.MaxInt)
	system := mat.NewDense(unknowns, unknowns, gram.Dense())
	for j := range unknowns {
		if system.Set(j, j, system.At(j, j)+anchor); j < n {
			system.Set(j, j, system.At(j, j)+1)
		}
	}
	if err := system.Inverse(system); err != nil {
		panic(err)
	}
	inverse := linop.FromMatrix(system)
	u, rhs := make([]float64, unknowns), make([]float64, unknowns)
	state, r, work := make([]float64, m.Rows), make([]float64, m.Rows), make([]float64, m.Rows)
	for k := range 20000 {
		g.Prox(r, state, 1)
		for i := range work {
			work[i] = 2*r[i] - state[i] - offset[i]
		}
		m.MulTransVec(rhs, work)
		floats.Sub(rhs, cost)
		floats.Add(rhs[:n], v)
		floats.AddScaled(rhs, anchor, u)
		inverse.Apply(u, rhs)
		m.MulVec(work, u)
		floats.Add(work, offset)
		floats.Sub(work, r)
		if floats.AddScaled(state, 1.5, work); k > 2 && floats.Norm(work, 2) < 1e-7 {
			break
		}
	}
	return u[:n], form.Constant + floats.Dot(cost, u) + g.Value(r)
}

// blocksOf returns a piece's function, made from its data if it has none.
func blocksOf(p expand.Piece) (blocks []prox.Block) {
	add := func(f prox.Function, size int) { blocks = append(blocks, prox.Block{Function: f, Size: size}) }
	switch {
	case p.Function != nil:
		add(p.Function, p.Len)
	case p.Kind == expand.Bounds:
		add(prox.Bounds(p.Lower, p.Upper), p.Len)
	case p.Kind == expand.Quadratic:
		add(prox.Quadratic(linop.Sparse(p.Len, p.Len, p.Q.Start, p.Q.Index, p.Q.Values), nil), p.Len)
	case p.Kind == expand.Exponential:
		add(prox.ExponentialCone(), p.Len)
	case p.Kind == expand.Semidefinite:
		add(triangleCone{prox.PSDCone(p.Order), p.Order}, p.Len)
	default:
		for _, weight := range p.Weights {
			add(prox.SquaredL2(weight), 1)
		}
		for _, size := range p.Sizes {
			add(prox.SecondOrderCone(), size)
		}
		for _, alpha := range p.Alphas {
			add(prox.PowerCone(alpha), 3)
		}
	}
	return blocks
}

// triangleCone is the semidefinite cone of scaled lower triangles.
type triangleCone struct {
	full  prox.Function
	order int
}

func (c triangleCone) each(visit func(at, i, j int, scale float64)) {
	at := 0
	for i := range c.order {
		for j := range i {
			visit(at+j, i, j, math.Sqrt2)
		}
		visit(at+i, i, i, 1)
		at += i + 1
	}
}

func (c triangleCone) matrix(v []float64) []float64 {
	m := make([]float64, c.order*c.order)
	c.each(func(at, i, j int, scale float64) { m[i*c.order+j], m[j*c.order+i] = v[at]/scale, v[at]/scale })
	return m
}

func (c triangleCone) Value(x []float64) float64 { return c.full.Value(c.matrix(x)) }

func (c triangleCone) Prox(dst, v []float64, step float64) {
	m := c.matrix(v)
	c.full.Prox(m, m, step)
	c.each(func(at, i, j int, scale float64) { dst[at] = scale * m[i*c.order+j] })
}
