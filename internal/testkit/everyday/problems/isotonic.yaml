# The nearest rising sequence.
version: 1
data:
  y: y.npy
variables:
  x: shape(y)
minimize: sum_squares(x - y)
subject_to:
  - x[1:] >= x[:-1]
