// Package spida solves convex-concave saddle point problems,
//
//	min over x, max over y, of  f(x) + ⟨Ax, y⟩ − g(y),
//
// with no step size to tune and with a certificate for the answer. [Solve] takes any f and g from
// package prox, any A from package linop, and kernels from package bregman, or the caller's own.
// To minimise f(x) + h(Ax), take g = prox.Conjugate(h).
//
// The packages under model have faster solvers for sparse recovery (l1), regression, image
// restoration (tv), robust PCA (rpca), linear programs (lp), quadratic and cone programs (conic) and
// matrix games (game). Package composite takes any sum of convex terms under constraints, and
// constrained has the paper's block schemes. All share [Settings], [Summary] and the loop [Run].
//
// The method is SPIDA, from Hongjin He, Kai Wang and Jintao Yu, "A symmetric primal-dual
// algorithmic framework for saddle point problems". With Bregman distances B, a step is
//
//	ỹ  = argmax  −g(y) + ⟨Ax,  y⟩ − γ·B(y, yᵏ)
//	x⁺ = argmin   f(x) + ⟨Ax,  ỹ⟩ + μ·B(x, xᵏ)
//	y⁺ = argmax  −g(y) + ⟨Ax⁺, y⟩ − γ·B(y, yᵏ)
//
// and costs one product with A and one with Aᵀ. Where A has entries and a factor is less work, [Solve]
// takes its kernels from that factor instead, and needs far fewer steps.
package spida
