# The largest ball in a polyhedron.
version: 1
data:
  A: A.npy
  b: b.npy
  lengths: lengths.npy
variables:
  x: columns(A)
  r: 1
maximize: r
subject_to:
  - A @ x + r * lengths <= b
