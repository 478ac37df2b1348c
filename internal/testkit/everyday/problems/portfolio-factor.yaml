# A portfolio under a factor model of risk, with a cap on each holding.
version: 1
data:
  mu: mu.npy
  loadings: loadings.npy
  specific: specific.npy
  aversion: 5
variables:
  w: shape(mu)
minimize: aversion * (sum_squares(loadings @ w) + sum_squares(specific * w)) - dot(mu, w)
subject_to:
  - sum(w) == 1
  - 0 <= w <= 0.02
