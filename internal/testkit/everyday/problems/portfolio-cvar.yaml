# The portfolio of least conditional value at risk, at 95%, over scenarios of returns.
version: 1
data:
  returns: returns.npy
  mu: mu.npy
variables:
  w: shape(mu)
  level: 1
minimize: level + sum(pos(-returns @ w - level)) / (0.05 * rows(returns))
subject_to:
  - sum(w) == 1
  - w >= 0
  - dot(mu, w) >= 0.0006
