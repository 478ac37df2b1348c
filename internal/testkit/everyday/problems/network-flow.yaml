# The cheapest flow through a grid of roads with capacities.
version: 1
data:
  incidence: incidence.mtx
  cost: cost.npy
  capacity: capacity.npy
  demand: demand.npy
variables:
  flow: shape(cost)
minimize: dot(cost, flow)
subject_to:
  - incidence @ flow == demand
  - 0 <= flow <= capacity
