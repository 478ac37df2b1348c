# A long-only Markowitz portfolio, from a sample covariance of daily returns.
version: 1
data:
  mu: mu.npy
  Sigma: Sigma.npy
  aversion: 10
variables:
  w: shape(mu)
minimize: aversion * quadratic(w, Sigma) - dot(mu, w)
subject_to:
  - sum(w) == 1
  - w >= 0
