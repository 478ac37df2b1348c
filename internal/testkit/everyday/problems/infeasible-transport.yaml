# Demand is 10 above supply.
version: 1
data:
  cost: cost.npy
  supply: supply.npy
  demand: demand.npy
variables:
  plan: shape(cost)
minimize: dot(cost, plan)
subject_to:
  - sum(plan, axis=1) <= supply
  - sum(plan, axis=0) >= demand
  - plan >= 0
