"""Finds the white level of float and wide integer samples, and handles no-data pixels.

numpy, ImageJ and GIS programs put 0..255 or 0..65535 in floats and 32-bit integers as readily as 0..1.
"""

import numpy as np

from ..picture import Frame, Picture, Pixels, strips, to_depth

_USUAL_WHITES = (255, 4095, 65535)
_BRIGHTEST_WHOLE_HDR = 16  # whole-number floats up to this are HDR, as in test charts with 1, 2, 4 and 8
_OVERSHOOT = 1.25  # sharpening and resampling can exceed white by this factor
_NO_DATA_FROM = 1e30  # GIS programs also mark no-data pixels with the extremes of float32
_SAMPLES = 1 << 16
_FLAG = "--white-level sets another"


def needs_range(samples: Pixels) -> bool:
    return samples.dtype.kind in "if" or samples.dtype.itemsize > 2


def normalize(picture: Picture, white: float | None) -> None:
    """Rescale float, signed and 32-bit frames by one white level, and make no-data pixels transparent."""
    frames = [frame for frame in picture.frames if needs_range(frame.pixels)]
    if not frames:
        return
    holes = [_empty_holes(frame) for frame in frames]
    if white is None:
        white = recognise([frame.pixels[..., : frame.colours] for frame in frames], picture.notes)
    for frame, missing in zip(frames, holes, strict=True):
        _rescale(frame, white, missing is not None, picture.notes)
        if missing is not None and frame.has_alpha:
            frame.pixels[missing, -1] = 0
        elif missing is not None:
            frame.pixels, frame.holes = np.dstack([frame.pixels, ~missing]), True


def recognise(arrays: list[Pixels], notes: list[str]) -> float:
    """Guess the white level. HDR has white at 1, with most samples near or below it."""
    peak = max(float(array.max()) for array in arrays)
    if peak <= 1:
        return 1
    if all(array.dtype.kind != "f" for array in arrays):
        largest = max(np.iinfo(array.dtype).max for array in arrays)
        white: float = min(top for top in (*_USUAL_WHITES, 2**24 - 1, largest) if float(top) >= peak)
        if white == largest:
            return white
    else:
        sample = np.concatenate([_sample(array, _SAMPLES // len(arrays) + 1) for array in arrays])
        lit = np.append(sample[sample > 0], peak)
        middle = float(np.median(lit))
        white = _float_white(peak, middle, whole=bool((lit == np.rint(lit)).all()))
        if white == 1 and middle > 4:
            notes.append(f"most samples are far above 1, and were taken as HDR with white at 1; {_FLAG}")
    if white != 1:
        notes.append(f"the samples were taken to have the range 0..{white:.0f}; {_FLAG} white")
    return white


def _float_white(peak: float, middle: float, whole: bool) -> float:
    if whole and peak > _BRIGHTEST_WHOLE_HDR:
        return next((top for top in _USUAL_WHITES if peak <= top * _OVERSHOOT), peak)
    for top in (255, 65535):
        fills_it = middle > top / 64 and top / 4 < peak <= top * _OVERSHOOT
        if peak == top or fills_it:
            return top
    return 65535 if middle > 255 and peak <= 65535 else 1


def _sample(array: Pixels, count: int) -> Pixels:
    step = max(1, int((array.size / count) ** 0.5))
    return array[::step, ::step].astype(np.float64).ravel()


def _empty_holes(frame: Frame) -> Pixels | None:
    """Set the pixels that have no data to zero. Returns their mask, if there are any."""
    pixels = frame.pixels
    if frame.no_data is None and max(-float(pixels.min()), float(pixels.max())) < _NO_DATA_FROM:
        return None  # NaN fails the comparison
    holes = np.empty(pixels.shape[:2], bool)
    for rows in strips(pixels):
        holes[rows] = ~(np.abs(pixels[rows], dtype=np.float64) < _NO_DATA_FROM).all(axis=2)
        if frame.no_data is not None:
            holes[rows] |= (pixels[rows, :, : frame.colours] == frame.no_data).all(axis=2)
    if not holes.any():
        return None
    frame.pixels = np.where(holes[..., None], pixels.dtype.type(0), pixels)
    return holes


def _rescale(frame: Frame, white: float, has_holes: bool, notes: list[str]) -> None:
    stored = frame.pixels
    dtype = stored.dtype
    if dtype.kind != "f":
        if white in (1, *_USUAL_WHITES) and not has_holes and stored.min() >= 0 and stored.max() <= white:
            dtype = np.dtype(np.uint8 if white <= 255 else np.uint16)
        else:
            dtype = np.promote_types(dtype, np.float32)
            notes.append("signed and 32-bit integer samples became floats, with white at 1")
    frame.pixels = to_depth(stored, dtype, white)
    if frame.has_alpha:  # alpha may have a range of its own
        alpha = stored[..., -1:]
        opaque = next((top for top in (1, 255) if alpha.max() == top), None if white == 1 else white)
        if (opaque := opaque or 1) != white:
            frame.pixels = np.dstack([frame.pixels[..., :-1], to_depth(alpha, dtype, opaque)])
