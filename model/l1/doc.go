// Package l1 finds sparse solutions of linear systems, real or complex:
//
//	basis pursuit    min ‖x‖₁ subject to Ax = b
//	its denoising    min ‖x‖₁ subject to ‖Ax − b‖₂ ≤ σ
//	the lasso        min λ‖x‖₁ + ½‖Ax − b‖₂²
//
// The default method has nothing to tune. It stops when the duality gap and the residual are within
// the tolerance, 1e-8 by default, or after 100,000 iterations. It takes adaptive SPIDA steps (He,
// Wang and Yu), or for the lasso coordinate descent, on a working set of columns, and finishes a
// hard problem with implicit steps in the kernel AAᵀ, or with an active-set method in twice float64's
// precision. docs/sparse-recovery.md has the details.
package l1
