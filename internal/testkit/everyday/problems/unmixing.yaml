# The fractions of overlapping spectra in a mixture.
version: 1
data:
  A: A.npy
  b: b.npy
variables:
  x: columns(A)
minimize: sum_squares(A @ x - b)
subject_to:
  - x >= 0
  - sum(x) == 1
