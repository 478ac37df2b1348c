# Rebalancing a long-short portfolio, with a cost of trading and a limit on leverage.
version: 1
data:
  mu: mu.npy
  Sigma: Sigma.npy
  held: held.npy
  aversion: 10
variables:
  w: shape(mu)
minimize: aversion * quadratic(w, Sigma) - dot(mu, w) + 0.0002 * l1(w - held)
subject_to:
  - sum(w) == 1
  - l1(w) <= 1.6
