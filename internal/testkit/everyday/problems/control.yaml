# One step of model predictive control, for a chain of masses and springs.
version: 1
data:
  A: A.npy
  B: B.npy
  start: start.npy
  horizon: 40
variables:
  X: [rows(A), horizon + 1]
  U: [columns(B), horizon]
minimize: sum_squares(X) + 0.1 * sum_squares(U)
subject_to:
  - X[:, 1:] == A @ X[:, :-1] + B @ U
  - X[:, 0] == start
  - -0.5 <= U <= 0.5
  - -4 <= X <= 4
