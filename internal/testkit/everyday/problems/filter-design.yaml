# A low-pass filter with the least gain in its stop band.
version: 1
data:
  passed: passed.npy
  stop: stop.npy
variables:
  h: columns(passed)
minimize: linf(stop @ h)
subject_to:
  - 0.99 <= passed @ h <= 1.01
