# The semidefinite bound on a graph's largest cut.
version: 1
data:
  laplacian: laplacian.npy
variables:
  X: shape(laplacian)
maximize: trace(laplacian @ X) / 4
subject_to:
  - psd(X)
  - diag(X) == 1
