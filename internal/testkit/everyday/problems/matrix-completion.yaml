# The matrix of least nuclear norm that has the known entries.
version: 1
data:
  M: M.npy
  known: known.npy
variables:
  X: shape(M)
minimize: nuclear(X)
subject_to:
  - mask(X, known) == mask(M, known)
