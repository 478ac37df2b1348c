# Compressed sensing: the image of least total variation that has the measured Fourier coefficients.
version: 1
data:
  measured: measured.png   # white where a coefficient is known; frequency zero is at the top left
  samples: samples.npy     # those coefficients, row by row
variables:
  x: shape(measured)
minimize: tv(x)
subject_to:
  - mask(fft(x), measured) == samples
