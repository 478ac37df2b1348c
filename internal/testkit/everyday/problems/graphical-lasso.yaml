# A sparse inverse of a sample covariance.
version: 1
data:
  S: S.npy
  lambda: 0.1
variables:
  Theta: shape(S)
maximize: log_det(Theta) - trace(S @ Theta) - lambda * l1(Theta)
