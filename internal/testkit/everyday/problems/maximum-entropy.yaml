# The distribution of most entropy that has given moments.
version: 1
data:
  A: A.npy
  b: b.npy
  F: F.npy
  g: g.npy
variables:
  p: columns(A)
minimize: entropy(p)
subject_to:
  - sum(p) == 1
  - A @ p == b
  - F @ p <= g
