# How often to run each experiment, a column of V, for the smallest ellipsoid of confidence.
version: 1
data:
  V: V.npy
variables:
  share: columns(V)
maximize: log_det((V * share[None, :]) @ transpose(V))
subject_to:
  - sum(share) == 1
  - share >= 0
