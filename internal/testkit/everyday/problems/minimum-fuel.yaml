# Bringing a chain of masses to rest with the least fuel.
version: 1
data:
  A: A.npy
  B: B.npy
  start: start.npy
  horizon: 100
variables:
  X: [rows(A), horizon + 1]
  U: [columns(B), horizon]
minimize: l1(U)
subject_to:
  - X[:, 1:] == A @ X[:, :-1] + B @ U
  - X[:, 0] == start
  - X[:, -1] == 0
  - linf(U) <= 0.5
