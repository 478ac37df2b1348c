# A linear support vector machine: weights w and an offset c that separate the labels, which are ±1.
version: 1
data:
  X: features.csv
  y: labels.csv
  C: 1
variables:
  w: columns(X)
  c: 1
minimize: 0.5 * sum_squares(w) + C * hinge(y * (X @ w + c))
