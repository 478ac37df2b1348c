# Poisson deblurring: the image x behind blurred photon counts, under a total variation prior.
version: 1
data:
  counts: counts.csv
  psf: psf.csv
  lambda: 0.05
variables:
  x: shape(counts)
minimize:
  - poisson(convolve(x, psf, boundary=periodic), counts)
  - lambda * tv(x)
subject_to:
  - x >= 0
