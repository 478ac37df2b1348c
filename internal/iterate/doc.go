// Package iterate holds the parts that iterative methods share, one of each: conjugate gradients,
// iterative refinement, the restart rule, the norm estimate, equilibration and Anderson mixing.
package iterate
