# A rocket's powered descent, in metres and seconds, with the least fuel.
version: 1
data:
  gravity: gravity.npy
  start: start.npy
  speed: speed.npy
  h: 0.5
variables:
  P: [3, columns(gravity) + 1]
  V: [3, columns(gravity) + 1]
  F: shape(gravity)
minimize: h * l21(F)
subject_to:
  - V[:, 1:] == V[:, :-1] + h * (F + gravity)
  - P[:, 1:] == P[:, :-1] + h / 2 * (V[:, 1:] + V[:, :-1])
  - P[:, 0] == start
  - V[:, 0] == speed
  - P[:, -1] == 0
  - V[:, -1] == 0
  - P[2] >= 0
  - l2inf(F) <= 15
