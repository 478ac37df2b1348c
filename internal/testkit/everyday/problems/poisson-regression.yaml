# Regression for counts, with a logarithmic link.
version: 1
data:
  X: X.npy
  y: y.npy
variables:
  w: columns(X)
  c: 1
minimize: sum(exp(X @ w + c)) - dot(y, X @ w + c) + sum_squares(w)
