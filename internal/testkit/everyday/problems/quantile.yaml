# Regression for the 90% quantile, on features in their own units.
version: 1
data:
  X: X.npy
  y: y.npy
  tau: 0.9
variables:
  w: columns(X)
  c: 1
minimize: sum(maximum(tau * (y - X @ w - c), (tau - 1) * (y - X @ w - c)))
