version: 1
data:
  A: [[1, 20], [2, -10], [3, 40], [4, 0], [5, 30]]
  b: [4, 2, 8, 5, 9]
variables: {w: 2, offset: 1}
minimize: l1(A @ w + offset - b) + sum_squares(A @ w + offset - b) + sum(w)
subject_to: [w >= 0, "w[0] + w[1] >= 1.1"]
