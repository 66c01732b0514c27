"""Finlayson, Montagna and Connah: the colour contrast field, integrated by Frankle and McCann's retinex."""

from __future__ import annotations

from functools import partial

from .._shared import tiling
from .._shared.lazy import Array, Progress, np
from ..declaration import Method, Parameter
from ..gradient.field import CITATION, FLOOR, SATURATION, ColourField, Field
from ..intake import CheckedImage

NARROWEST = 4  # a thinner picture would be compared in one direction only


def shifts(height: int, width: int) -> list[int]:
    """Frankle and McCann's comparison distances: each is half the last, and in the opposite direction."""
    side = min(height, width) if min(height, width) >= NARROWEST else max(height, width)
    count = side.bit_length() - 1
    return [(-1) ** level * 2 ** (count - 1 - level) for level in range(count)]


def path_sums(field: Field, progress: Progress | None) -> tuple[Array, Array, float]:
    """Eq. 8: running sums along rows and columns, whose differences are the ratios; and the log maximum."""
    height, width = field.shape
    across, down = np.zeros((height, width), np.float32), np.zeros((height + 1, width), np.float32)
    peaks = []

    def gather(rows: slice) -> None:
        gradient, _ = field.band(rows)
        across[rows, 1:] = np.cumsum(gradient.x[:, :-1], axis=1, dtype=float)
        down[rows.start + 1 : rows.stop + 1] = gradient.y
        peaks.append(field.value(rows).max())

    bands = tiling.bands(across.shape)
    tiling.run(gather, bands, progress)
    total = np.zeros(width)
    for rows in bands:
        sums = total + np.cumsum(down[rows], axis=0, dtype=float)
        down[rows], total = sums, sums[-1]
    return across, down[:height], float(field.to_log(np.array(max(peaks))))


def compare(old: Array, sums: Array, new: Array, to: tiling.Tile, source: tiling.Tile) -> None:
    """Ratio, product, reset and average. Products are logs relative to the maximum, so the reset is at 0."""
    product = sums[to] - sums[source]
    product += old[source]
    product -= np.abs(product)  # twice min(product, 0), and quicker
    product *= 0.5
    product += old[to]
    np.multiply(product, 0.5, out=new[to])


def overlap(span: slice, shift: int, length: int) -> tuple[slice, slice]:
    """The part of `span` whose source, `shift` back, is inside the picture; and that source."""
    start = max(span.start, shift)
    stop = max(start, min(span.stop, length + shift))
    return slice(start, stop), slice(start - shift, stop - shift)


def compare_across(product: Array, sums: Array, shift: int, rows: slice) -> None:
    """One comparison along the rows of a band, in place."""
    to, source = overlap(slice(0, product.shape[1]), shift, product.shape[1])
    compare(product, sums, product, (rows, to), (rows, source))


def compare_down(old: Array, new: Array, sums: Array, shift: int, rows: slice) -> None:
    """One comparison between rows, into `new`, since other bands still read `old`."""
    to, source = overlap(rows, shift, len(old))
    if to != rows:
        new[rows] = old[rows]
    compare(old, sums, new, (to, slice(None)), (source, slice(None)))


def integrate(field: Field, progress: Progress | None, *, iterations: int) -> None:
    """Run the comparisons at every distance, and store the resulting gray in `field`."""
    across, down, maximum = path_sums(field, tiling.portion(progress, 0, 0.3))
    bands = tiling.bands(field.shape, pixels=1 << 17)
    product, spare = np.zeros(field.shape, np.float32), np.empty(field.shape, np.float32)
    steps = [shift for shift in shifts(*field.shape) for _ in range(iterations)]
    for done, shift in enumerate(steps):
        if progress:
            progress(0.3 + 0.65 * (done / len(steps)))
        tiling.run(partial(compare_across, product, across, shift), bands)
        tiling.run(partial(compare_down, product, spare, down, shift), bands)
        product, spare = spare, product
    del across, down, spare

    def finish(rows: slice) -> None:
        field.store(np.exp(product[rows].astype(float) + maximum) - field.pedestal, rows)

    tiling.run(finish, bands, tiling.portion(progress, 0.95, 1))


def convert(
    picture: CheckedImage, progress: Progress | None, *, saturation: float, iterations: int, floor: str
) -> Array:
    """The gray of one picture, in its dtype."""
    field = ColourField(picture, saturation, floor)
    integrate(field, progress, iterations=iterations)
    return field.result


METHOD = Method(
    name="retinex",
    label="Retinex",
    summary="Rebuilds the picture from colour edges and lifts its shadows; may draw halos.",
    citation=CITATION,
    parameters=(
        SATURATION,
        Parameter(
            name="iterations",
            label="Iterations",
            type=int,
            default=4,
            limits=(1, 64),
            slider=(1, 16),
            help="Comparisons at each distance. Fewer lift the shadows more; more stay near the original.",
        ),
        FLOOR,
    ),
    _convert=convert,
)
