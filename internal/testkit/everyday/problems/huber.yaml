# Robust regression on features in their own units, with outliers.
version: 1
data:
  X: X.npy
  y: y.npy
variables:
  w: columns(X)
  c: 1
minimize: huber(X @ w + c - y, 1.5)
