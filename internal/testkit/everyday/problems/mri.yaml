# Magnetic resonance imaging from a third of the lines of k-space.
version: 1
data:
  sampled: sampled.npy
  samples: samples.npy
variables:
  u: shape(sampled)
minimize: 0.5 * sum_squares(mask(fft(u), sampled) - samples) + 0.01 * tv(u)
