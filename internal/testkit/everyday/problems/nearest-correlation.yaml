# The correlation matrix that is nearest to an estimate.
version: 1
data:
  C: C.npy
variables:
  X: shape(C)
minimize: sum_squares(X - C)
subject_to:
  - psd(X)
  - diag(X) == 1
