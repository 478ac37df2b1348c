# Computed tomography from few angles.
version: 1
data:
  rays: rays.mtx
  sinogram: sinogram.npy
  side: 32
variables:
  u: [side, side]
minimize: 0.5 * sum_squares(rays @ reshape(u, side * side) - sinogram) + 0.2 * tv(u)
subject_to:
  - u >= 0
