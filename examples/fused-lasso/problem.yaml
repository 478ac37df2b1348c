# Fused lasso: regression whose coefficients are mostly zero, and constant in runs.
version: 1
data:
  A: A.csv
  b: b.csv
  sparsity: 0.02
  fusion: 0.1
variables:
  x: columns(A)
minimize:
  - 0.5 * sum_squares(A @ x - b)
  - sparsity * l1(x)
  - fusion * tv(x)
