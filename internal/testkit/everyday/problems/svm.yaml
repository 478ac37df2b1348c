# A support vector machine on features in their own units.
version: 1
data:
  X: X.npy
  y: y.npy
variables:
  w: columns(X)
  c: 1
minimize: 0.5 * sum_squares(w) + hinge(y * (X @ w + c))
