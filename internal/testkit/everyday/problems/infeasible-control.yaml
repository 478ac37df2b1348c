# The actuators are too weak to bring the masses to rest in time.
version: 1
data:
  A: A.npy
  B: B.npy
  start: start.npy
  horizon: 20
variables:
  X: [rows(A), horizon + 1]
  U: [columns(B), horizon]
minimize: sum_squares(U)
subject_to:
  - X[:, 1:] == A @ X[:, :-1] + B @ U
  - X[:, 0] == start
  - X[:, -1] == 0
  - -0.1 <= U <= 0.1
