# An unstable system has no Lyapunov function.
version: 1
data:
  A: A.npy
  I: I.npy
variables:
  P: shape(A)
minimize: sum(diag(P))
subject_to:
  - psd(P - I)
  - psd(-transpose(A) @ P - P @ A - I)
