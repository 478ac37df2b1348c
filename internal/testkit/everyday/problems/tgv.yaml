# Denoising by total generalised variation, with the whole Jacobian of the field v.
version: 1
data:
  noisy: noisy.npy
variables:
  u: shape(noisy)
  v: [2, rows(noisy), columns(noisy)]
minimize: 0.5 * sum_squares(u - noisy) + 0.08 * l21(gradient(u) - v) + 0.16 * l21(gradient(v, axes=2), axes=2)
