# Version 1 of the format, frozen: add lines, but change none. Each comment is the line's value, as
# NumPy and SciPy compute it, or for a constraint the distance to its set, at
# x = [1, -2, 3, 4], X = [[1, 2, 0, -1], [3, -1, 2, 5]], z = [1+2i, -i, 3, 2-2i], t = 2, S = [[1, 2], [2, 1]].
version: 1
data:
  A: [[1, 0, 2, -1], [0, 3, 1, 1]]
  b: [1, -1]
  w: &weights [1, 2, 4, 8]
  again: *weights
  W: {file: W.csv}
  M:
    - [1, 0, 0, 1]
    - [0, 1, 1, 0]
  n: 4
variables:
  x: n
  X: [2, n]
  z: {shape: shape(again), complex: true}
  t: 1
  S: [2, 2]
minimize:
  - sum_squares(A @ x - b)  # 8
  - 2 * l1(x) / 4 + 1  # 6
  - l1(x, weights=w)  # 49
  - l1(z)  # 9.06449510225
  - l2(z - x)  # 4.12310562562
  - linf(-x)  # 4
  - max(-x)  # 2
  - l21(X)  # 12.4973651513
  - l21(gradient(X), axes=2)  # 19.0146488416
  - group_l2(x, [1, 3])  # 6.38516480713
  - elastic_net(x, 2, l2=3)  # 65
  - huber(x)  # 8
  - huber(x, delta=2.5)  # 13.75
  - nuclear(X)  # 8.63305543365
  - poisson(x + 3, w)  # 2.44639070856
  - entropy(x + 3)  # 29.9171053032
  - log_barrier(x + 3)  # -5.1239639794
  - hinge(x / 2)  # 2.5
  - logistic(x)  # 2.50692697805
  - quadratic(x, transpose(A) @ A)  # 5
  - least_squares(x, A, b)  # 4
  - conjugate(2 * sum_squares(x))  # 3.75
  - tv(x)  # 9
  - tv(x, periodic)  # 12
  - tv(X)  # 24.0776872305
  - tv(X, axes=1)  # 10.8909345613
  - tv(z)  # 8.56062329784
  - dot(W, gradient(X, boundary=periodic)[1])  # 14
  - dot(w, gradient(x, dirichlet))  # -21
  - dot(W, convolve(X, [[1, 2], [3, 4]]))  # 1475
  - dot(W, convolve(X, [1, 2, 3], periodic))  # 665
  - dot(W, dct(X))  # -42.9749586102
  - dot(W, idct(X, axes=1))  # 72.2385860035
  - dot(W, imag(fft(X)))  # 15.9099025767
  - dot(w, real(ifft(z)))  # 0
  - dot(w, imag(mask(fft(X), M)))  # -14.8492424049
  - dot(w, mask(X, M))  # 11
  - dot(w, wavelet(x, order=1))  # -2.17157287525
  - dot(w, iwavelet(x, order=1, levels=2))  # 3.06497115746
  - dot(w, pad(x[1:3], 1))  # 8
  - dot(w, pad(x[:2], 0, 2, neumann))  # -27
  - dot(w, reshape(crop(X, [0, 1]), 4))  # 14
  - b @ downsample(x, 2)  # -2
  - b @ diag(X)  # 2
  - sum(X) - x[-1] * 3  # -1
  - w @ sum(X, axis=0)  # 46
  - b @ sum(X, axis=1)  # -7
  - dot(W, S @ A)  # 125
  - dot(W, [[1, 2], [0, 1]] @ X)  # 185
  - dot(w, transpose(X) @ b)  # -52
  - dot(w, stack(t, X[:, 3], 7))  # 76
  - dot(W, [x, w * t + x / w])  # 474.25
  - t * rows(A) + columns(A) + shape(W)[1]  # 12
  - t * linf(transpose(A) @ b)  # 6
  - l2(A @ z + sum(z))  # 16.9410743461
  - l2(fft(w) * z - 1)  # 21.3248681121
subject_to:
  - x >= 0  # 2
  - A @ x == b  # 2.82842712475
  - 2 * x <= w  # 2.2360679775
  - z == 1  # 3.87298334621
  - l1(x) <= 5  # 2.51661147842
  - 1 >= l2(x) / 2  # 3.47722557505
  - linf(x) <= 2  # 2.2360679775
  - sum_squares(x) <= 4  # 3.47722557505
  - l2inf(X) <= 3  # 2.10528310624
  - nuclear(X) <= 2  # 4.8854288435
  - l2(x) <= t + 1  # 1.75166300265
  - simplex(x, total=3)  # 3.60555127546
  - psd(S)  # 1
  - affine(x, A, b)  # 0.960768922831
  - half_space(x, w, 1)  # 4.33860915637
