"""Image restoration, with scikit-image's conventions for types and axes."""

from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spida._arrays import numbers
from spida._call import Settings, run
from spida._results import ImageResult, build

_MOST_CHANNELS = 4


class ImageSettings(Settings, total=False):
    """The keywords of deblur, denoise and inpaint, besides those of `Settings`.

    Integers of 8 or 16 bits are scaled to run up to 1, as by skimage.img_as_float, unless they are Poisson counts.
    Other numbers are taken as they are.
    """

    channel_axis: int | None
    """The axis of the colours. None is a grey image."""
    stack: bool | None
    """Whether the image is a volume, slices first. By default one with three axes besides the channels' is."""
    spacing: ArrayLike | None
    """The distances between a volume's slices, rows and columns."""
    noise_model: Literal["gaussian", "poisson", "impulse"] | None
    background: float | None
    """For poisson: a level in every pixel, which the result leaves out."""
    gain: float | None
    """For poisson: the value of one photon."""
    prior: Literal["tv", "tgv"] | None
    anisotropic: bool
    linear_light: bool
    """Undoes the sRGB curve first."""
    no_box: bool | None
    """Lets pixels leave the range from 0 to 1. By default they may if the data plainly do."""
    method: str | None


def denoise(image: ArrayLike, lam: float | None = None, **settings: Unpack[ImageSettings]) -> ImageResult:
    """Removes noise: minimises TV(x) + lam/2·‖x − image‖².

    lam is 1/weight of scikit-image's denoise_tv_chambolle. By default it is chosen from the noise.
    """
    return _restore("denoise", image, {}, {"lam": lam}, settings)


def deblur(
    image: ArrayLike,
    psf: str | ArrayLike,
    lam: float | None = None,
    *,
    boundary: Literal["unknown", "periodic"] | None = None,
    **settings: Unpack[ImageSettings],
) -> ImageResult:
    """Undoes a known blur: minimises TV(x) + lam/2·‖psf ∗ x − image‖².

    psf is an array, or one of "disk:RADIUS", "gaussian:SIGMA", "motion:LENGTH,ANGLE" and "box:SIZE".
    """
    options = {"lam": lam, "boundary": boundary}
    if isinstance(psf, str):
        return _restore("deblur", image, {}, {**options, "psf": psf}, settings)
    return _restore("deblur", image, {"psf": psf}, options, settings)


def inpaint(
    image: ArrayLike, mask: ArrayLike | None = None, lam: float | None = None, **settings: Unpack[ImageSettings]
) -> ImageResult:
    """Fills in the pixels where mask is true, or the image is NaN. mask has the image's shape, without channels."""
    return _restore("inpaint", image, {"mask": mask}, {"lam": lam}, settings)


def _restore(model: str, image: Any, arrays: dict[str, Any], options: dict[str, Any], given: Any) -> ImageResult:
    settings = dict(given)
    channel_axis, stack = settings.pop("channel_axis", None), settings.pop("stack", None)
    arrays["spacing"] = settings.pop("spacing", None)
    for name in settings.keys() & (ImageSettings.__optional_keys__ - Settings.__optional_keys__):
        options[name] = settings.pop(name)

    pixels, dtype = numbers(image, "image"), np.asarray(image).dtype
    are_counts = str(options.get("noise_model")).lower() == "poisson" and not options.get("linear_light")
    if dtype.kind in "iu" and dtype.itemsize <= 2 and not are_counts:
        pixels /= np.iinfo(dtype).max  # A copy, since the type has changed.
    planes = pixels[np.newaxis] if channel_axis is None else np.moveaxis(pixels, channel_axis, 0)
    _check_axes(pixels.shape, planes, channel_axis, stack)

    found = run(model, {"image": planes, **arrays}, options, settings)  # type: ignore[arg-type]
    restored = found["image"][0] if channel_axis is None else np.moveaxis(found["image"], 0, channel_axis)
    single = dtype.kind == "f" and dtype.itemsize <= 4
    found.update(image=np.ascontiguousarray(restored, np.float32 if single else np.float64), lam=found["lambda"])
    return build(ImageResult, found)


def _check_axes(shape: tuple[int, ...], planes: NDArray[Any], channel_axis: int | None, stack: bool | None) -> None:
    axes = planes.ndim - 1
    if axes not in (2, 3) or (stack is not None and axes != 2 + stack):
        wanted = {None: "2, or 3 in a stack", True: "3 in a stack", False: "2 unless it is a stack"}[stack]
        raise ValueError(f"the image has the shape {shape}; besides any channel_axis its axes must number {wanted}")
    if axes == 3 and stack is None and channel_axis is None and shape[-1] <= _MOST_CHANNELS:
        raise ValueError(f"the image has the shape {shape}; give channel_axis=-1 for colours, or stack=True")
