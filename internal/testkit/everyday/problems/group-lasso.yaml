# The square-root lasso, with the features in groups of five.
version: 1
data:
  X: X.npy
  y: y.npy
variables:
  W: [5, columns(X) / 5]
minimize: l2(X @ reshape(W, columns(X)) - y) + 2 * l21(W)
