# A quadratic Lyapunov function that two stable systems share.
version: 1
data:
  A: A.npy
  B: B.npy
  I: I.npy
variables:
  P: shape(A)
minimize: sum(diag(P))
subject_to:
  - psd(P - I)
  - psd(-transpose(A) @ P - P @ A - I)
  - psd(-transpose(B) @ P - P @ B - I)
