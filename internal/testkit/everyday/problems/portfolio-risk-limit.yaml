# The best expected return at a daily volatility of 0.8%.
version: 1
data:
  mu: mu.npy
  Sigma: Sigma.npy
variables:
  w: shape(mu)
maximize: dot(mu, w)
subject_to:
  - 2 * quadratic(w, Sigma) <= 0.008^2
  - sum(w) == 1
  - w >= 0
