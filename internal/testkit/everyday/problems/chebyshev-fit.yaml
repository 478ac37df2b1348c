# The polynomial, in powers of t, with the least worst error.
version: 1
data:
  powers: powers.npy
  y: y.npy
variables:
  c: columns(powers)
minimize: linf(powers @ c - y)
