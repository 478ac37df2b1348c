# The smoothest path from rest to rest through a corridor.
version: 1
data:
  lower: lower.npy
  upper: upper.npy
  h: 0.05
variables:
  x: shape(lower)
minimize: h * sum_squares((x[3:] - 3 * x[2:-1] + 3 * x[1:-2] - x[:-3]) / (h * h * h))
subject_to:
  - x[:3] == 0
  - x[-3:] == 10
  - lower <= x <= upper
