# No long-only portfolio has so little risk.
version: 1
data:
  mu: mu.npy
  loadings: loadings.npy
  specific: specific.npy
variables:
  w: shape(mu)
minimize: -dot(mu, w)
subject_to:
  - l2(stack(loadings @ w, specific * w)) <= 0.002
  - sum(w) == 1
  - w >= 0
