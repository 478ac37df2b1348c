# An image from half of its pixels.
version: 1
data:
  image: image.npy
  known: known.npy
variables:
  u: shape(image)
minimize: tv(u)
subject_to:
  - mask(u, known) == mask(image, known)
