# A geometric programme, in its convex form.
version: 1
data:
  A: A.npy
  b: b.npy
  C: C.npy
  d: d.npy
variables:
  x: columns(A)
minimize: log_sum_exp(A @ x + b)
subject_to:
  - log_sum_exp(C @ x + d) <= 0
