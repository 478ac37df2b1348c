# Non-negative least squares: the amounts x of overlapping peaks, the columns of A, in a spectrum b.
version: 1
data:
  A: A.csv
  b: b.csv
variables:
  x: columns(A)
minimize: 0.5 * sum_squares(A @ x - b)
subject_to:
  - x >= 0
