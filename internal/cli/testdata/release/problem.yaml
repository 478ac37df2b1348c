version: 1
data: {A: A.csv, b: b.csv}
variables: {x: columns(A)}
minimize: 0.5 * sum_squares(A @ x - b) + 0.3 * l1(x)
subject_to:
  - sum(x) == 1
