# The nearest convex sequence.
version: 1
data:
  y: y.npy
variables:
  x: shape(y)
minimize: sum_squares(x - y)
subject_to:
  - x[2:] - 2 * x[1:-1] + x[:-2] >= 0
