"""The palette of a vector page. The file names its colours exactly; a rendering shows what lies on what."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from itertools import permutations

from .._shared.lazy import Array, np
from ..color import gray_to_lightness, luminance_gray
from ..controls.pins import Colour
from ..methods.auto.graphic.fills import TOLERANCE, Fills
from ..methods.auto.graphic.palette import MOST_COLOURS, SPECK, Palette, Swatch, is_coloured
from ..methods.auto.graphic.raster import Raster, distance
from .packed import BLACK, WHITE, PackedColour, from_tuple, pack, to_tuple, unpack
from .paints import Paints

_REACHES = (2, 4, 8, 16)  # pixels from a letter's stroke at which its fill is looked for
_FEWEST_PIXELS, _MOST_PIXELS = 6, 3000  # of text on one fill, and on all
_MOST_SWATCHES = 250  # `Fills` numbers them in a byte
_PANEL = 20  # levels between channels
_LEAST_COVERAGE = 0.3  # of a pixel by a letter
_OFF_LINE = 8  # levels by which a blend may miss the line from fill to text
_ROUNDING = 2.5  # levels by which a renderer may miss a blend of two paints
_MOST_OVERLAPPING = 8


def needs_rendering(paints: Paints) -> bool:
    """Not for text and lines alone, which can only lie on the paper."""
    return bool(paints.chromatic and paints.areas - {WHITE, BLACK})


def page_palette(paints: Paints, rendering: Array | None) -> Palette:
    """Every flat colour with its roles; the commonest, if there are very many."""
    shares = _shares(rendering) if rendering is not None else {WHITE: 1.0}
    paper = max(shares, key=shares.__getitem__)
    colours = sorted(paints.colours - {paper}, key=lambda colour: (-shares.get(colour, 0), colour))
    palette = {to_tuple(paper): Swatch(shares[paper], is_fill=True, is_exact=True)}
    for colour in colours[:_MOST_SWATCHES]:
        name, share = to_tuple(colour), shares.get(colour, 0)
        is_fill = colour in paints.areas and share >= SPECK / 10
        if is_fill or is_coloured(name):  # gray text and axes are no series
            text = frozenset([0.0] if colour in paints.roles["overprint"] else [])
            if colour in paints.roles["text"]:  # contrast is mutual, so the paper can stand for text on it
                text |= {round(own_tone(to_tuple(paper)), 1)}
            under = to_tuple(paper) if colour in paints.thin or not is_fill else None
            palette[name] = Swatch(max(share, SPECK), is_fill, is_exact=True, drawn_on=under, text=text)
    if rendering is not None:
        _add_neighbours(palette, rendering, sorted(paints.roles["text"] | (paints.colours & {BLACK, WHITE})))
        _add_overlaps(palette, paints, shares)
    return palette


@lru_cache(1024)
def own_tone(colour: Colour) -> float:
    return float(gray_to_lightness(luminance_gray(*(level / 255 for level in colour))))


def _shares(rendering: Array) -> dict[PackedColour, float]:
    codes = pack(rendering[::3, ::3]).ravel()
    starts = np.flatnonzero(np.diff(codes, prepend=-1))  # counting runs leaves little to sort
    colours, runs = np.unique(codes[starts], return_inverse=True)
    counts = np.bincount(runs, np.diff(starts, append=len(codes)))
    common = np.argsort(-counts, kind="stable")[:1024]
    return dict(zip(colours[common].tolist(), (counts[common] / len(codes)).tolist(), strict=True))


def _add_neighbours(palette: Palette, rendering: Array, inks: list[PackedColour]) -> None:
    """Note which fills meet, and which of the `inks` is written on which."""
    names = [colour for colour, swatch in palette.items() if swatch.is_fill]
    tinted = [from_tuple(name) for name in names if name != (255, 255, 255)]
    rows, columns = np.nonzero(np.isin(pack(rendering[::3, ::3]), tinted))
    if not len(rows):
        return
    crop = rendering[tuple(slice(max(3 * at.min() - 6, 0), 3 * at.max() + 9) for at in (rows, columns))]
    raster = Raster(np.ascontiguousarray(np.moveaxis(crop, 2, 0)), None)
    fills = Fills(raster, np.array(names, np.int16), np.zeros(len(names)), np.ones(len(names), bool))
    for pair in fills.touching().tolist():
        for one, other in (pair, pair[::-1]):
            swatch = palette[names[one]]
            palette[names[one]] = replace(swatch, touches=swatch.touches | {names[other]})
    for fill, pixels in _enclosed(fills.labels, crop).items():
        name = names[fill]
        for ink in _inks_in(pixels, np.array(name, np.float32), inks):
            if not is_coloured(ink) and is_coloured(name):
                # Fills that are nearly alike share their pixels, and so their text.
                for alike in np.flatnonzero(distance(fills.colours, fills.colours[fill]) <= TOLERANCE):
                    swatch = palette[names[alike]]
                    palette[names[alike]] = replace(swatch, text=swatch.text | {round(own_tone(ink), 1)})
            elif ink in palette and is_coloured(ink) and fill:  # fill 0 is the paper
                is_panel = max(name) - min(name) < _PANEL  # which keeps its own tone
                text = palette[ink].text | ({round(own_tone(name), 1)} if is_panel else set())
                palette[ink] = replace(palette[ink], drawn_on=name, text=text)


def _add_overlaps(palette: Palette, paints: Paints, shares: dict[PackedColour, float]) -> None:
    """Note which translucent fills lie on which."""
    sheer = [colour for colour in paints.areas if paints.opacity[colour] < 1 and to_tuple(colour) in palette]
    shown = unpack([colour for colour, share in shares.items() if share >= 4 * SPECK])
    paper = np.array(next(iter(palette)), float)
    for pair in permutations(sheer, 2) if len(sheer) <= _MOST_OVERLAPPING else ():
        blend = paper
        for colour in pair:
            blend = blend + paints.opacity[colour] * (to_tuple(colour) - blend)
        if distance(shown, blend).min(initial=255) <= _ROUNDING:
            under, over = map(to_tuple, pair)
            palette[over] = replace(palette[over], lies_on=palette[over].lies_on | {under})


def _enclosed(labels: Array, pixels: Array) -> dict[int, Array]:
    """For each fill, the colours of other pixels that have it on all four sides, as no rule or border has."""
    margin = _REACHES[-1]
    padded = np.pad(labels, margin).ravel()
    width = labels.shape[1] + 2 * margin
    places = np.flatnonzero((padded[2:] != padded[:-2]) & (padded[2:] > 0))
    places = places[:: 1 + len(places) // (4 * _MOST_PIXELS)]
    fills = padded[places + 2]
    for step in (-1, -width, width):
        around = padded.take(places[:, None] + step * np.array(_REACHES), mode="clip")
        is_inside = (around == fills[:, None]).any(axis=1)
        places, fills = places[is_inside], fills[is_inside]
    rows, columns = np.divmod(places, width)
    colours = pixels[
        (rows - margin).clip(0, len(pixels) - 1), (columns - margin).clip(0, labels.shape[1] - 1)
    ]
    written = np.flatnonzero(np.bincount(fills) >= _FEWEST_PIXELS)
    return {int(label) - 1: colours[fills == label][:_MOST_PIXELS] for label in written}


def _inks_in(pixels: Array, fill: Array, inks: list[PackedColour]) -> list[Colour]:
    """The inks whose blends with the fill explain enough of the `(N, 3)` pixels."""
    if not inks:
        return []
    towards, seen = unpack(inks[:MOST_COLOURS] + inks[MOST_COLOURS:][-1:]) - fill, pixels - fill
    coverage = np.einsum("nc,ic->ni", seen, towards) / np.maximum(np.square(towards).sum(axis=1), 1)
    misses = np.abs(seen[:, None] - coverage[..., None] * towards).max(axis=2)
    misses[(coverage < _LEAST_COVERAGE) | (coverage > 1.02)] = np.inf
    counts = np.bincount(misses.argmin(axis=1)[misses.min(axis=1) <= _OFF_LINE], minlength=len(towards))
    found = np.rint(towards + fill)[counts >= _FEWEST_PIXELS].astype(np.uint8)
    return [to_tuple(colour) for colour in pack(found).tolist()]
