package fft

import (
	"math"
	"math/cmplx"
)

// The cosine transforms follow Makhoul (1980): with V the Fourier transform of the even samples
// followed by the odd ones in reverse, coefficient k is a multiple of Re(exp(−πi·k/2n)·V_k).

// shuffled returns the place of sample j of n in that order.
func shuffled(j, n int) int {
	if j%2 == 0 {
		return j / 2
	}
	return n - 1 - j/2
}

// cosineFactor returns the w for which orthonormal coefficient k of n is Re(w·V_k).
func cosineFactor(k, n int) complex128 {
	if k == 0 {
		return complex(math.Sqrt(1/float64(n)), 0)
	}
	return complex(math.Sqrt(2/float64(n)), 0) * root(k, 4*n)
}

// A DCT is the plan of the orthonormal cosine transform of one length.
type DCT struct {
	n       int
	fourier *Complex
	work    []float64
	// Coefficients k and n−k are the real and the negated imaginary part of α·Z_k + β·conj(Z_−k).
	// For an even n, Z is the transform of the shuffled samples taken two to a complex number.
	// For an odd n it is V, and β is zero.
	alpha, beta []complex128
}

// NewDCT returns the plan for n ≥ 1 numbers.
func NewDCT(n int) *DCT {
	p := &DCT{n: n, fourier: NewComplex(n / (2 - n%2))}
	p.work = make([]float64, 2*p.fourier.n)
	for k := range n/2 + 1 {
		alpha, beta := cosineFactor(k, n), complex128(0)
		if n%2 == 0 {
			alpha, beta = alpha*(1-1i*root(k, n))/2, alpha*(1+1i*root(k, n))/2
		}
		p.alpha, p.beta = append(p.alpha, alpha), append(p.beta, beta)
	}
	return p
}

// Forward writes the DCT-II of src into dst, which may be src.
func (p *DCT) Forward(dst, src []float64) {
	n, m, work := p.n, p.fourier.n, p.work
	if n%2 == 0 {
		for j := range m {
			work[j], work[n-1-j] = src[2*j], src[2*j+1]
		}
	} else {
		for j, v := range src[:n] {
			store(work, shuffled(j, n), complex(v, 0))
		}
	}
	p.fourier.Forward(work, work)
	dst[0] = real(p.alpha[0]*load(work, 0) + p.beta[0]*cmplx.Conj(load(work, 0)))
	for k := 1; 2*k < n; k++ {
		z := p.alpha[k]*load(work, k) + p.beta[k]*cmplx.Conj(load(work, m-k))
		dst[k], dst[n-k] = real(z), -imag(z)
	}
	if n%2 == 0 {
		dst[m] = real(p.alpha[m]*load(work, 0) + p.beta[m]*cmplx.Conj(load(work, 0)))
	}
}

// Inverse writes the DCT-III of src into dst, which may be src. It is Forward's transpose, step by step.
func (p *DCT) Inverse(dst, src []float64) {
	n, m, work := p.n, p.fourier.n, p.work
	first := (cmplx.Conj(p.alpha[0]) + p.beta[0]) * complex(src[0], 0)
	if n%2 == 1 {
		clear(work)
		for k := 1; 2*k < n; k++ {
			store(work, k, cmplx.Conj(p.alpha[k]*complex(src[k], src[n-k])))
		}
		store(work, 0, first)
		p.fourier.Inverse(work, work)
		for j := range n {
			dst[j] = work[2*shuffled(j, n)]
		}
		return
	}
	store(work, 0, first+(cmplx.Conj(p.alpha[m])+p.beta[m])*complex(src[m], 0))
	for k := 1; k < m; k++ {
		store(work, k, cmplx.Conj(p.alpha[k]*complex(src[k], src[n-k]))+p.beta[m-k]*complex(src[m-k], src[m+k]))
	}
	p.fourier.Inverse(work, work)
	for j := range m {
		dst[2*j], dst[2*j+1] = work[j], work[n-1-j]
	}
}
