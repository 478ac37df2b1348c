package dense

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// An Eigen finds eigenvalues and eigenvectors of symmetric matrices, and keeps its scratch between
// calls. The zero Eigen is ready to use. Errors are a small multiple of the rounding unit times the
// matrix's norm. A matrix that is not finite gives NaNs.
type Eigen struct {
	tridiagonal
	// Row i of reflectors holds the v of the reflection I − v·vᵀ that cleared that row.
	reflectors Matrix
	unit       float64 // the matrix was divided by it
	finite     bool

	matrices, sweeps, results, basis, couplings, projections buffer
}

// Values returns the eigenvalues of A, given by its lower triangle, from the largest down.
// The slice is valid until the next call of Values. A is left as it is.
func (e *Eigen) Values(a Matrix) []float64 {
	e.reduce(a)
	values := e.results.vector(a.Rows)
	if !e.finite || !e.findValues() {
		e.finite = false
		fillNaN(values)
		return values
	}
	simd.Scale(values, e.unit, e.values)
	return values
}

// Largest returns the largest eigenvalue of A, in less time than [Eigen.Values]. It is zero for an empty A.
func (e *Eigen) Largest(a Matrix) float64 {
	if e.reduce(a); !e.finite {
		return math.NaN()
	}
	return e.unit * e.largest()
}

// Vectors follows [Eigen.Values]. It sets the rows of v to orthonormal eigenvectors of the v.Rows largest
// eigenvalues, at a cost in proportion to their number.
func (e *Eigen) Vectors(v Matrix) {
	n := len(e.diagonal)
	require(v.Cols == n && v.Rows <= n && (!e.finite || len(e.values) == n))
	if v.Rows == 0 {
		return
	}
	z := e.basis.matrix(n, v.Rows)
	if e.finite && (e.inverseIteration(z) || e.rotateIdentity(z)) {
		e.transformBack(z)
	} else {
		fillNaN(z.Data)
	}
	Transpose(v, z)
}

func fillNaN(x []float64) {
	for i := range x {
		x[i] = math.NaN()
	}
}

// load copies A, scaled to elements of at most one and padded with zeros to a multiple of four rows.
func (e *Eigen) load(a Matrix) {
	require(a.Rows == a.Cols && a.valid())
	n, largest := a.Rows, 0.0
	for i := range n {
		largest = max(largest, simd.AbsMax(a.Row(i)[:i+1]))
	}
	e.unit, e.finite = binade(largest), largest <= math.MaxFloat64
	e.reflectors = e.matrices.matrix(roundUp(n, 4), roundUp(n, 4))
	clear(e.reflectors.Data)
	for i := range n {
		simd.Scale(e.reflectors.Row(i)[:i+1], 1/e.unit, a.Row(i))
	}
	for i := 0; i < n; i += 4 {
		mirror(e.reflectors.Slice(i, i+4, i, i+4))
	}
}

// reduce brings A to tridiagonal form by reflections, from its last row up. The update A −= v·wᵀ + w·vᵀ
// of each is put off until the next one's product with A, so that a step makes one pass.
func (e *Eigen) reduce(a Matrix) {
	e.load(a)
	e.resize(a.Rows)
	work := e.reflectors
	vectors := e.sweeps.matrix(3, work.Cols)
	vectors.Zero()
	v, w, y := vectors.Row(0), vectors.Row(1), vectors.Row(2)
	for i := a.Rows - 1; i >= 0 && e.finite; i-- {
		u := work.Row(i)
		simd.Axpy(u[:i+1], -v[i], w)
		simd.Axpy(u[:i+1], -w[i], v)
		e.diagonal[i], v[i], w[i] = u[i], 0, 0
		clear(u[i:])
		if i == 0 {
			break
		}
		e.beside[i-1] = reflector(u[:i], i-1)
		simd.ReflectSymmetric(y, work.Data, work.Stride, roundUp(i, 4), v, w, u)
		copy(v[:i], u)
		simd.Axpby(w[:i], 1, y, -simd.Dot(u[:i], y)/2, u)
	}
}

// transformBack applies the reflections to the columns of z, a block V at a time. Applied in turn they
// subtract Vᵀ·C, where C solves a system whose matrix is the lower triangle of V·Vᵀ with a unit diagonal.
func (e *Eigen) transformBack(z Matrix) {
	const block = 48
	for top := 0; top < z.Rows; top += block {
		bottom := min(top+block, z.Rows)
		v, part := e.reflectors.Slice(top, bottom, 0, bottom), z.Slice(0, bottom, 0, z.Cols)
		coupling, c := e.couplings.matrix(v.Rows, v.Rows), e.projections.matrix(v.Rows, z.Cols)
		Syrk(N, 1, v, 0, coupling)
		for i := range v.Rows {
			coupling.Set(i, i, 1)
		}
		Gemm(N, N, 1, v, part, 0, c)
		Trsm(Left, N, coupling, c)
		Gemm(T, N, -1, v, c, 1, part)
	}
}
