# With fewer days than assets and no limit on short sales, some portfolios seem to earn at no risk.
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
