# Functions of functions, broadcasting, index lists and blocks, frozen as version1.yaml is and at its point.
# Each comment is what NumPy and SciPy compute: the line's value, or the least t that a constraint allows.
version: 1
data:
  A: [[1, 0, 2, -1], [0, 3, 1, 1]]
  b: [1, -1]
  w: [1, 2, 4, 8]
  W: [[1, 2, 3, 5], [7, 11, 13, 17]]
  S0: [[1, 2], [3, 4]]
variables:
  x: 4
  X: [2, 4]
  z: {shape: 4, complex: true}
  t: 1
  S: [2, 2]
minimize:
  - sqrt(2) * x[0] + 2^-1 - 2**3^2 / 100 + -x[1] * log(3) + exp(1) - 2^2  # -2.29028003183
  - dot(sqrt(w) + w^2 + abs(-w) + pos(w - 3) + maximum(w, 3) + minimum(w, 3, 2 * w - 1) + cumsum(w), x) + min(w) + log_det(eye(2) * 3)  # 514.682505952
  - sum(abs(x))  # 10
  - dot(w, abs(x - 1))  # 38
  - sum(w * abs(z))  # 38.8634849755
  - sum(abs(z)) / 2  # 4.53224755112
  - sum(pos(x)) + 2 * sum(neg(x))  # 12
  - dot(w, pos(x - 2))  # 20
  - sum(pos(X)[0])  # 3
  - sum(x^2) + dot(w, square(x - 1)) + l2(x)^2 + sum(x^1)  # 172
  - l1(x)^2 / 10  # 10
  - sum(exp(x / 2))  # 13.8873458811
  - dot([0, 1, 2, 3], exp(x / 2))  # 31.4984258786
  - -dot([0, 1, 2, 3], log(x + 3))  # -9.42124938562
  - -sum(log(x + 3))  # -5.1239639794
  - -sum(sqrt(x + 3)) - (x[3] + 5)^0.5  # -11.0952410538
  - -dot(w, log(minimum(x + 3, 5)))  # -20.6995493103
  - log_sum_exp(x)  # 4.35075916336
  - log_sum_exp(abs(x))  # 4.44018969856
  - sum(maximum(x, X[0]))  # 10
  - dot(w, maximum(2, x))  # 50
  - sum(maximum(x, X[1], -x))  # 13
  - sum(maximum(abs(x), 2.5))  # 12
  - sum(maximum(X, x))  # 20
  - max(abs(A @ x - b))  # 2
  - max(w * abs(x - 3))  # 10
  - max([l1(x), 2 * l2(x), sum_squares(x) / 2])  # 15
  - maximum(huber(x), 1) + pos(l2(x) - 1)  # 12.4772255751
  - -min(x) - sum(minimum(x, 2))  # -1
  - sum_squares(pos(x))  # 26
  - l2(maximum(x, 0) + 1)  # 6.78232998313
  - sum_squares(minimum(x, 0))  # 4
  - hinge(2 - abs(x))  # 6
  - l2inf(X)  # 5.09901951359
  - sum(exp(abs(x) / 4))  # 7.76802853246
  - -log_det(S + 2 * eye(2))  # -1.60943791243
  - trace(S @ S0)  # 15
  - dot(w, cumsum(x))  # 55
  - dot(W, cumsum(X, axis=0)) + dot(W, cumsum(X + 1, axis=1))  # 577
  - l2(cumsum(z))  # 7.81024967591
  - max(cumsum(pos(x)) - w) - min(cumsum(-abs(x)))  # 10
  - dot(W, X + x) + dot(W, X * w) + dot(W, X / w)  # 1026
  - dot(W, X - b[:, None]) + dot(W, reshape(b, [2, 1]) * X)  # 37
  - dot(W, x[None, :] * b[:, None]) + dot(W, b[:, None] @ x[None, :])  # -132
  - l1(x[:, None] - 2 * x[None, :]) + l1(x[:, None] - w) + l1(transpose(x[:, None]) - w)  # 135
  - dot(W, (A @ x[:, None]) + X) + dot(W, X - sum(X, axis=1)[:, None])  # -131
  - l1(X * w - z[None, :])  # 67.4382349359
  - dot([1, 2, 4], x[[3, 0, -1]]) + dot(W[:, :2], X[:, [2, 0]])  # 71
  - dot([1, 2, 4], X[[0, 1, 1], [3, 2, 0]]) + dot(W, X[[1, 0]]) + dot(b, X[1, [0, 3]])  # 57
  - dot(S0, X[[1, 0][:, None], [3, 0]])  # 12
  - dot(S0, reshape(X, [2, 2, 2])[1, :, [1, 0]])  # 26
  - dot(S0, x[[[0, 1], [3, 3]]])  # 25
  - l2(block([[S, X], [X, S0]]) @ [1, 2, 4, 8, 16, 32])  # 310.810231492
  - l2(block([[S, x[:2]], [x[2:], 5]]) @ [1, 2, 4])  # 32.5269119346
  - l2(block([[S, 0], [0, X]]) @ [1, 2, 4, 8, 16, 32])  # 196.47137196
  - l2(vstack([X, x]) @ w) + l2(hstack([X, S])[1]) + dot([1, 2, 3, 4, 5], hstack([x, 7]))  # 127.594175153
  - l2(diag(x) @ w + ones(4) + zeros([2, 4]))  # 50.4182506638
subject_to:
  - l1(x) <= t  # 10
  - l1(x, w) <= t  # 49
  - linf(x) + max(x) <= t  # 8
  - l2(x) + 2 * l1(x) - x[0] <= t  # 24.4772255751
  - sum_squares(x) <= t  # 30
  - sum_squares(x) / 4 + huber(x) <= t  # 15.5
  - quadratic(x[:2], [[2, 1], [1, 3]]) <= t  # 5
  - hinge(x) <= t  # 3
  - logistic(x) <= t  # 2.50692697805
  - nuclear(X) <= t  # 8.63305543365
  - l2inf(X) <= t  # 5.09901951359
  - log_sum_exp(x) <= t  # 4.35075916336
  - entropy(x + 3) <= t  # 29.9171053032
  - -log_det(S + 2 * eye(2)) <= t  # -1.60943791243
  - l2(pos(x)) <= t  # 5.09901951359
  - sum(pos(x)) <= t  # 8
  - abs(x - 3) <= t  # 5
  - abs(z) <= t  # 3
  - exp(x / 2) <= t  # 7.38905609893
  - -log(x + 3) <= t  # -0
  - -sqrt(x + 3) <= t  # -1
  - x^2 / 4 <= t  # 4
  - W @ abs(x) / 10 <= t  # 13.6
  - maximum(x, 2 * X[1]) + pos(x) <= t  # 14
  - x - [inf, 1, 1, inf] <= t  # 2
  - log_det(S + 2 * eye(2)) >= -t  # -1.60943791243
  - abs(x - t) <= [9, 9, inf, 5]  # -1
  - abs(x - t) <= 5  # -1
  - sum(abs(x - t)) <= 10  # 0
  - log_sum_exp(x - t) <= 1  # 3.35075916336
  - sum(exp(x - t)) <= 1  # 4.35075916336
  - quadratic(x[:2] - t, eye(2)) <= 4.5  # -2
  - -inf <= x - t <= 1  # 3
  - max(x - t) <= 1  # 3
  - l1(x) - t <= minimum(x[0], log(x[3]))  # 9
