# Regression for the median, on features in their own units.
version: 1
data:
  X: X.npy
  y: y.npy
variables:
  w: columns(X)
  c: 1
minimize: l1(X @ w + c - y)
