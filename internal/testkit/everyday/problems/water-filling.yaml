# Power shared among noisy channels for the greatest capacity.
version: 1
data:
  noise: noise.npy
variables:
  p: shape(noise)
maximize: sum(log(1 + p / noise))
subject_to:
  - sum(p) == 100
  - p >= 0
