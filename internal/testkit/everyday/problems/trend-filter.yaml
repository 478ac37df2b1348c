# A piecewise linear trend in a series.
version: 1
data:
  y: y.npy
  lambda: 50
variables:
  x: shape(y)
minimize: 0.5 * sum_squares(x - y) + lambda * l1(x[2:] - 2 * x[1:-1] + x[:-2])
