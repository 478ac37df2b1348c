# Sparse logistic regression on features in their own units.
version: 1
data:
  X: X.npy
  y: y.npy
variables:
  w: columns(X)
  c: 1
minimize: logistic(y * (X @ w + c)) + 2 * l1(w)
