package barrier

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A form is the problem as the steps see it: scaled by powers of two, which rounds nothing, and
// centred at an origin. Each equality, finite bound and row of a cone is a slot k, with a slack
//
//	s[k] = sign[k]·activity[at[k]] + offset[k],
//
// where the activity is Ax followed by x. The equalities come first, and their slacks are zero. Then
// come the inequalities, and then the cones' rows, in their own order and with no sign.
type form struct {
	n, m    int
	a       matrix
	p       *sparse.CSR
	scaling iterate.Scaling
	// linearRows counts the rows of no cone. Slots end at equalities, linear and slots.
	linearRows, equalities, linear, slots int

	at    []int32
	sign  []float64
	fixed []int32 // the columns that their bounds pin, which have no slot

	origin []float64
	// At the origin: the slacks, the objective's gradient and its value. The first two are also kept at zero.
	offset, cost         []float64
	zeroOffset, zeroCost []float64
	value, zeroValue     float64
	// aimless drops the objective, and conical the offsets.
	aimless, conical bool

	// What apply leaves behind: the activity, the multiplier of each of its entries, and Px.
	activity, multiplier, curvature []float64
	sums                            []certify.Sum // scratch, one for each column
}

// A point is an iterate or a direction: x, and each slot's slack and multiplier, in one slice.
type point struct{ all, x, s, z []float64 }

// A residual is Px + cost − Aᵀz and Ax + offset − s, in one slice.
type residual struct{ all, dual, primal []float64 }

func (f *form) newPoint() point {
	all := make([]float64, f.n+2*f.slots)
	return point{all, all[:f.n], all[f.n : f.n+f.slots], all[f.n+f.slots:]}
}

func (f *form) newResidual() residual {
	all := make([]float64, f.n+f.slots)
	return residual{all, all[:f.n], all[f.n:]}
}

func equilibrate(p *Problem, columns *sparse.CSR) iterate.Scaling {
	tied, row := make([][2]int, len(p.Cones)), len(p.RowLower)
	for k, c := range p.Cones {
		tied[k] = [2]int{row, row + c.Rows()}
		row += c.Rows()
	}
	s := iterate.Equilibrate(iterate.System{Columns: columns, Quadratic: p.P, Tied: tied, ByLargest: true})
	for _, units := range [][]float64{s.Rows, s.Columns} {
		for k, unit := range units {
			units[k] = math.Float64frombits(math.Float64bits(unit*math.Sqrt2) &^ (1<<52 - 1))
		}
	}
	return s
}

func newForm(p *Problem, scaling iterate.Scaling) *form {
	n, m := p.A.Cols, p.A.Rows
	f := &form{n: n, m: m, scaling: scaling, linearRows: len(p.RowLower), zeroValue: p.Constant}
	f.a = newMatrix(scaled(p.A, scaling.Rows, scaling.Columns))
	if p.P != nil && p.P.Nonzeros() > 0 {
		f.p = scaled(p.P, scaling.Columns, scaling.Columns)
	}
	f.findSlots(p)
	room := arena[float64]{make([]float64, 6*n+2*m+f.slots)}
	f.origin, f.cost, f.zeroCost, f.curvature = room.take(n), room.take(n), room.take(n), room.take(n)
	f.activity, f.multiplier, f.offset = room.take(m+n), room.take(m+n), room.take(f.slots)
	simd.Mul(f.zeroCost, p.Cost, scaling.Columns)
	return f
}

func scaled(a *sparse.CSR, rows, columns []float64) *sparse.CSR {
	b := *a
	b.Values = make([]float64, len(a.Values))
	for i, unit := range rows {
		for k := a.Start[i]; k < a.Start[i+1]; k++ {
			b.Values[k] = a.Values[k] * unit * columns[a.Index[k]]
		}
	}
	return &b
}

func (f *form) findSlots(p *Problem) {
	most := 2 * (f.linearRows + f.n)
	f.at, f.sign, f.zeroOffset = make([]int32, 0, most), make([]float64, 0, most), make([]float64, 0, most+len(p.Offset))
	add := func(at int, sign, bound float64) {
		if !math.IsInf(bound, 0) {
			f.at, f.sign, f.zeroOffset = append(f.at, int32(at)), append(f.sign, sign), append(f.zeroOffset, -sign*bound)
		}
	}
	for i, lower := range p.RowLower {
		if lower == p.RowUpper[i] {
			add(i, 1, lower*f.scaling.Rows[i])
		}
	}
	f.equalities = len(f.at)
	for i, lower := range p.RowLower {
		if upper := p.RowUpper[i]; lower != upper {
			add(i, 1, lower*f.scaling.Rows[i])
			add(i, -1, upper*f.scaling.Rows[i])
		}
	}
	for j, lower := range p.Lower {
		if upper := p.Upper[j]; lower != upper {
			add(f.m+j, 1, lower/f.scaling.Columns[j])
			add(f.m+j, -1, upper/f.scaling.Columns[j])
		} else {
			f.fixed = append(f.fixed, int32(j))
		}
	}
	f.linear = len(f.at)
	for i, offset := range p.Offset {
		f.zeroOffset = append(f.zeroOffset, offset*f.scaling.Rows[f.linearRows+i])
	}
	f.slots = len(f.zeroOffset)
}

// rowOf returns the row of a cone's slot.
func (f *form) rowOf(slot int) int { return slot - f.linear + f.linearRows }

// centre restates the offsets and the objective at the origin, with compensated sums, so that a
// baseline in x costs the steps no digits.
func (f *form) centre() {
	for k, offset := range f.zeroOffset {
		at, sign := f.rowOf(k), 1.0
		if k < f.linear {
			at, sign = int(f.at[k]), f.sign[k]
		}
		if at >= f.m {
			f.offset[k] = sign*f.origin[at-f.m] + offset
			continue
		}
		sum := rowSum(f.a.CSR, at, f.origin)
		sum.Add(sign * offset)
		f.offset[k] = sign * sum.Value()
	}
	if f.conical {
		clear(f.offset)
	}
	if f.aimless {
		clear(f.cost)
		f.value = 0
		return
	}
	f.value = gradient(f.sums[:f.n], f.p, f.zeroCost, f.zeroValue, f.origin)
	for j, sum := range f.sums[:f.n] {
		f.cost[j] = sum.Value()
	}
}

func rowSum(a *sparse.CSR, i int, x []float64) (sum certify.Sum) {
	columns, values := a.Row(i)
	for k, j := range columns {
		if x[j] != 0 {
			sum.AddProduct(values[k], x[j])
		}
	}
	return sum
}

// apply sets r to the linear part of v's residual.
func (f *form) apply(r *residual, v *point) {
	y, cones := f.multiplier, f.m-f.linearRows
	f.gather(y, v.z)
	copy(r.dual, y[f.m:])
	f.a.both(f.activity, v.x, r.dual, y)
	copy(f.activity[f.m:], v.x)
	clear(f.curvature)
	if f.p != nil && !f.aimless {
		addSymmetric(f.curvature, f.p, v.x)
	}
	simd.Axpby(r.dual, 1, f.curvature, -1, r.dual)
	for _, j := range f.fixed {
		r.dual[j] = 0
	}
	sign, s, primal := f.sign[:len(f.at)], v.s[:len(f.at)], r.primal[:len(f.at)]
	for k, at := range f.at {
		primal[k] = sign[k]*f.activity[at] - s[k]
	}
	simd.Axpby(r.primal[f.linear:], 1, f.activity[f.linearRows:][:cones], -1, v.s[f.linear:])
}

// gather sets y to the multiplier of each entry of the activity.
func (f *form) gather(y, z []float64) {
	clear(y[:f.linearRows])
	clear(y[f.m:])
	for k, at := range f.at {
		y[at] += f.sign[k] * z[k]
	}
	copy(y[f.linearRows:f.m], z[f.linear:])
}

// evaluate sets r to the residual of v, and returns the objective there.
func (f *form) evaluate(r *residual, v *point) float64 {
	f.apply(r, v)
	simd.Axpy(r.dual, 1, f.cost)
	simd.Axpy(r.primal, 1, f.offset)
	for _, j := range f.fixed {
		r.dual[j] = 0
	}
	f.dropRounding(r, v)
	return f.value + simd.Dot(f.cost, v.x) + simd.Dot(f.curvature, v.x)/2
}

// dropRounding follows apply. What is left of a loose bound or a penalty is rounding, which would drown
// the rest of r.
func (f *form) dropRounding(r *residual, v *point) {
	primal, s := r.primal[f.equalities:f.linear], v.s[f.equalities:f.linear]
	for k, miss := range primal {
		if math.Abs(miss) <= rounding*math.Abs(s[k]) {
			primal[k] = 0
		}
	}
	for j, y := range f.multiplier[f.m:] {
		if math.Abs(r.dual[j]) <= rounding*math.Abs(y) {
			r.dual[j] = 0
		}
	}
}

// An arena deals out slices from few allocations.
type arena[T any] struct{ free []T }

func (a *arena[T]) take(n int) []T {
	if n > len(a.free) {
		a.free = make([]T, max(n, 512))
	}
	taken := a.free[:n:n]
	a.free = a.free[n:]
	return taken
}
