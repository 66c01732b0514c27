"""Socolinsky and Wolff: the gray whose gradient is nearest, by least squares, to the contrast field."""

from __future__ import annotations

from .._shared import tiling
from .._shared.lazy import Array, Progress, np
from ..declaration import Method
from ..gradient import neumann
from ..gradient.field import CITATION, FLOOR, SATURATION, ColourField, Field
from ..intake import CheckedImage

LARGEST_LOG_GAIN = 20.0  # far beyond white, and short of overflow


def residual_divergence(field: Field, progress: Progress | None) -> Array:
    """The right side of eq. 3, less the part that the largest channel already solves: zero for gray input."""
    divergence = np.empty(field.shape, np.float32)
    last_rows: dict[int, Array] = {}

    def gather(rows: slice) -> None:
        gradient, value_gradient = field.band(rows)
        x, y = gradient.x - value_gradient.x, gradient.y - value_gradient.y
        np.add(x, y, out=divergence[rows])
        divergence[rows][:, 1:] -= x[:, :-1]
        divergence[rows][1:] -= y[:-1]
        last_rows[rows.stop] = y[-1].copy()

    tiling.run(gather, tiling.bands(divergence.shape), progress)
    # A band's first row also needs the last row of the band above, which another thread computed.
    for row in last_rows.keys() - {len(divergence)}:
        divergence[row] -= last_rows[row]
    return divergence


def integration_constant(field: Field, log_gain: Array) -> float:
    """The constant that gives the visible result the mean log tone of the picture's plain gray."""
    where, weights, value, plain = field.tone_sample()
    if not len(weights):
        return 0.0
    return -float(np.average(field.to_log(value) + log_gain[where] - field.to_log(plain), weights=weights))


def integrate(field: Field, progress: Progress | None) -> None:
    """Solve eq. 3 for a log gain on the largest channel, and store the resulting gray in `field`."""
    log_gain = residual_divergence(field, tiling.portion(progress, 0, 0.45))
    neumann.solve_in_place(log_gain, tiling.portion(progress, 0.45, 0.9))
    constant = integration_constant(field, log_gain)

    def finish(rows: slice) -> None:
        value = field.value(rows)
        growth = np.exp(np.minimum(log_gain[rows] + constant, LARGEST_LOG_GAIN)) - 1
        field.store(value + (np.maximum(value, 0) + field.pedestal) * growth, rows)

    tiling.run(finish, tiling.bands(field.shape), tiling.portion(progress, 0.9, 1))


def convert(picture: CheckedImage, progress: Progress | None, *, saturation: float, floor: str) -> Array:
    """The gray of one picture, in its dtype."""
    field = ColourField(picture, saturation, floor)
    integrate(field, progress)
    return field.result


METHOD = Method(
    name="poisson",
    label="Gradient (Poisson)",
    summary="Rebuilds the picture from colour edges; may smear flat areas.",
    citation="D. A. Socolinsky and L. B. Wolff, Multispectral image visualization through first order "
    f"fusion, IEEE Transactions on Image Processing 11(8), 2002; as given in {CITATION}",
    parameters=(SATURATION, FLOOR),
    _convert=convert,
)
