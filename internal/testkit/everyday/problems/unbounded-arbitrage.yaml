# One option is mispriced, so some holding earns now and never loses.
version: 1
data:
  payoff: payoff.npy
  price: price.npy
variables:
  x: shape(price)
minimize: dot(price, x)
subject_to:
  - payoff @ x >= 0
