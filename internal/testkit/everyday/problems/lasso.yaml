# The lasso, with more correlated features than samples.
version: 1
data:
  X: X.npy
  y: y.npy
variables:
  w: columns(X)
minimize: 0.5 * sum_squares(X @ w - y) + 0.05 * linf(transpose(X) @ y) * l1(w)
