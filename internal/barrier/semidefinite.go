package barrier

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A semidefinite cone takes the direction of Helmberg, Rendl, Vanderbei and Wolkowicz, of Kojima,
// Shindoh and Hara, and of Monteiro, which needs no eigenvectors. Of S and Z, call U the one that is
// linear in the system's unknowns, and so as sparse as the data, and V the other. Then
//
//	dV = −C − sym(V·dU·U⁻¹),
//
// and the target C is stated in V's terms. U is S, unless the cone's variables are its own.
type semidefinite struct {
	n   int
	own bool
	// factors holds the Cholesky factors of S and Z.
	factors    [2]dense.Matrix
	v, inverse dense.Matrix // V and U⁻¹
	a, b, sum  dense.Matrix // scratch
	lanczos    []float64
}

func newSemidefinite(n int, room *arena[float64]) *semidefinite {
	square := func() dense.Matrix { return dense.View(n, n, room.take(n*n)) }
	return &semidefinite{
		n: n, factors: [2]dense.Matrix{square(), square()}, v: square(), inverse: square(), a: square(), b: square(), sum: square(),
		lanczos: room.take(4 * n),
	}
}

const halfRoot2 = math.Sqrt2 / 2

// unpackLower sets the lower triangle of a to the matrix that v stands for.
func unpackLower(a dense.Matrix, v []float64) {
	for i := range a.Rows {
		row := a.Row(i)
		simd.Scale(row[:i], halfRoot2, v[:i])
		row[i], v = v[i], v[i+1:]
	}
}

func (c *semidefinite) unpack(a dense.Matrix, v []float64) {
	unpackLower(a, v)
	const tile = 16
	for left := 0; left < c.n; left += tile {
		for i := left; i < c.n; i++ {
			for j, value := range a.Data[i*c.n+left : i*c.n+min(i, left+tile)] {
				a.Data[(left+j)*c.n+i] = value
			}
		}
	}
}

// pack sets v to the vector of a's symmetric part.
func (c *semidefinite) pack(v []float64, a dense.Matrix) {
	const tile = 16
	for left := 0; left < c.n; left += tile {
		for i := left; i < c.n; i++ {
			row := v[i*(i+1)/2:]
			for j := left; j < min(i, left+tile); j++ {
				row[j] = halfRoot2 * (a.Data[i*c.n+j] + a.Data[j*c.n+i])
			}
			row[i] = a.Data[i*c.n+i]
		}
	}
}

func (c *semidefinite) degree() float64 { return float64(c.n) }

func (c *semidefinite) unit(e []float64) {
	clear(e)
	for i := range c.n {
		e[i*(i+3)/2] = 1
	}
}

func (c *semidefinite) contains(v []float64, _ bool, share float64) bool {
	unpackLower(c.a, v)
	for i := range c.n {
		c.a.Set(i, i, c.a.At(i, i)*(1+share))
		if c.a.At(i, i) == 0 { // The rest of its row and column must be zero too, and then any pivot will do.
			c.a.Set(i, i, 0x1p-900)
		}
	}
	return dense.Cholesky(c.a)
}

func (c *semidefinite) moveTo(s, z []float64, _ float64) bool {
	unpackLower(c.factors[0], s)
	unpackLower(c.factors[1], z)
	return dense.Cholesky(c.factors[0]) && dense.Cholesky(c.factors[1])
}

// pick returns what stands for U and for V, of what stands for S and for Z.
func pick[T any](own bool, s, z T) (u, v T) {
	if own {
		return z, s
	}
	return s, z
}

// linearise sets V and U⁻¹ from the iterate.
func (c *semidefinite) linearise(s, z []float64) {
	_, v := pick(c.own, s, z)
	factor, _ := pick(c.own, c.factors[0], c.factors[1])
	c.unpack(c.v, v)
	c.a.Zero()
	for i := range c.n {
		c.a.Set(i, i, 1)
	}
	dense.Trsm(dense.Left, dense.N, factor, c.a)
	dense.Syrk(dense.T, 1, c.a, 0, c.inverse)
}

// divide sets c.b = X·U⁻¹, for the X that x stands for. It reports false, and does nothing, if X is zero.
func (c *semidefinite) divide(x []float64) bool {
	nonzeros := 0
	for _, value := range x {
		if value != 0 {
			nonzeros++
		}
	}
	const sparseShare = 8
	if nonzeros == 0 {
		return false
	} else if nonzeros*sparseShare > len(x) {
		c.unpack(c.a, x)
		dense.Gemm(dense.N, dense.N, 1, c.a, c.inverse, 0, c.b)
		return true
	}
	c.b.Zero()
	for i := range c.n {
		for j, value := range x[i*(i+1)/2:][:i+1] {
			if value != 0 && j == i {
				simd.Axpy(c.b.Row(i), value, c.inverse.Row(i))
			} else if value != 0 {
				simd.Axpy(c.b.Row(i), halfRoot2*value, c.inverse.Row(j))
				simd.Axpy(c.b.Row(j), halfRoot2*value, c.inverse.Row(i))
			}
		}
	}
	return true
}

// carry sets dst to sym(V·X·U⁻¹). It may be x.
func (c *semidefinite) carry(dst, x []float64) {
	if !c.divide(x) {
		clear(dst)
		return
	}
	dense.Gemm(dense.N, dense.N, 1, c.v, c.b, 0, c.a)
	c.pack(dst, c.a)
}

// aim sets C = V − μU⁻¹ + sym(dV·dU·U⁻¹).
func (c *semidefinite) aim(target, s, z []float64, mu float64, ds, dz []float64) {
	_, v := pick(c.own, s, z)
	if ds == nil {
		copy(target, v)
		return
	}
	du, dv := pick(c.own, ds, dz)
	sum := c.sum
	simd.Scale(sum.Data, -mu, c.inverse.Data)
	if c.divide(du) {
		c.unpack(c.a, dv)
		dense.Gemm(dense.N, dense.N, 1, c.a, c.b, 1, sum)
	}
	c.pack(target, sum)
	simd.Axpy(target, 1, v)
}

// reach finds the largest eigenvalue of −L⁻¹·dV·L⁻ᵀ by Lanczos's method. That may fall short, and
// moveTo then refuses the step.
func (c *semidefinite) reach(_, dv []float64, dual bool, limit float64) float64 {
	const most, settled = 40, 2e-3
	factor, _ := pick(dual, c.factors[0], c.factors[1])
	n := c.n
	q, previous, u, w := c.lanczos[:n], c.lanczos[n:2*n], c.lanczos[2*n:3*n], c.lanczos[3*n:]
	for i := range q {
		_, fraction := math.Modf(float64((i+1)*(i+3)) * math.Phi)
		q[i], previous[i] = fraction-0.4, 0
	}
	simd.Scale(q, 1/norm(q), q)
	var diagonal, beside [most + 1]float64
	rate, size := 1/limit, 0.0
	earlier := math.Inf(-1)
	for k := range min(most, n) {
		copy(u, q)
		dense.Trsv(dense.T, factor, u)
		packedProduct(w, dv, u)
		dense.Trsv(dense.N, factor, w)
		diagonal[k] = -simd.Dot(w, q)
		simd.Axpby(previous, -1, w, -beside[k], previous)
		simd.Axpy(previous, -diagonal[k], q)
		beside[k+1] = norm(previous)
		size = max(size, math.Abs(diagonal[k])+beside[k]+beside[k+1])
		if last := k+1 == min(most, n) || !(beside[k+1] > 1e-10*size); last || k%3 == 2 && k > 2 {
			largest := largestRoot(diagonal[:k+1], beside[:k+1], size, settled/8*rate)
			if rate = max(rate, largest); last || largest-earlier < settled*rate+(rate-largest)/20 {
				break
			}
			earlier = largest
		}
		simd.Scale(previous, 1/beside[k+1], previous)
		q, previous = previous, q
	}
	return min(limit, 1/rate)
}

// packedProduct sets y = X·u, for the X that x stands for.
func packedProduct(y, x, u []float64) {
	for i, ui := range u {
		row := x[:i]
		y[i] = x[i] * ui
		if i < longRun {
			for j, value := range row {
				y[i], y[j] = y[i]+halfRoot2*value*u[j], y[j]+halfRoot2*value*ui
			}
		} else {
			y[i] += halfRoot2 * simd.Dot(row, u[:i])
			simd.Axpy(y[:i], halfRoot2*ui, row)
		}
		x = x[i+1:]
	}
}

// largestRoot bounds the largest eigenvalue of a tridiagonal matrix from above, by Newton's method on its
// characteristic polynomial, from a bound that is known. beside[k] is left of diagonal[k].
func largestRoot(diagonal, beside []float64, above, precision float64) float64 {
	for range 200 {
		pivot, slope, sum := 1.0, 0.0, 0.0
		for k, d := range diagonal {
			ratio := beside[k] * beside[k] / pivot
			pivot, slope = above-d-ratio, 1+ratio*slope/pivot
			if !(pivot > 0) {
				return above
			}
			sum += slope / pivot
		}
		if above -= 1 / sum; 1/sum < precision+1e-5*math.Abs(above) {
			break
		}
	}
	return above
}
