# Charging a battery against a week of prices, each quarter of an hour, with a charge for the peak.
version: 1
data:
  price: price.npy
  load: load.npy
variables:
  charge: shape(price)
minimize: 0.25 * dot(price, load + charge) + 12 * max(load + charge)
subject_to:
  - abs(charge) <= 50
  - 0 <= 100 + 0.25 * cumsum(charge) <= 200
  - sum(charge) == 0
