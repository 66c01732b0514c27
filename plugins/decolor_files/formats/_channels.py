"""Microscopy TIFFs, which store each channel as a gray page and say what colour it is shown in."""

from xml.etree import ElementTree

import numpy as np
import tifffile

from decolor_core.host import white_level

from ..colour.ranges import needs_range
from ..picture import Pixels, strips

# ImageJ's red, green, blue, gray, cyan, magenta and yellow
_COLOURS = ((1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1), (0, 1, 1), (1, 0, 1), (1, 1, 0))
_RAMP = np.linspace(0, 1, 256)[:, None]


def are_stored_as_pages(file: tifffile.TiffFile) -> bool:
    if file.pages.first.samplesperpixel > 1 or file.pages.first.bitspersample < 8:
        return False
    if file.is_ome:
        return len(file.series) == 1 and "C" in file.series[0].axes and bool(_ome_colours(file))
    about = file.imagej_metadata or {}
    return about.get("channels", 1) > 1 and about.get("mode") in ("composite", "color")


def merge(file: tifffile.TiffFile, notes: list[str]) -> list[Pixels]:
    """One RGB picture for each slice and moment: its channels in their colours and ranges, added as light."""
    series, about = file.series[0], file.imagej_metadata or {}
    stacks = np.moveaxis(series.asarray(), series.axes.index("C"), -3)
    stacks = stacks.reshape(-1, *stacks.shape[-3:])
    count = stacks.shape[1]
    tables = [np.asarray(table).T / 255 for table in about.get("LUTs", ()) if np.shape(table) == (3, 256)]
    if len(tables) != count:
        colours = _ome_colours(file) or [_COLOURS[n % 7] for n in range(count)]
        tables = [_RAMP * colour for colour in colours]
    ranges, dtype = np.reshape(about.get("Ranges", ()), (-1, 2)), np.dtype(stacks.dtype.name)
    if len(ranges) == count and (ranges[:, 0] < ranges[:, 1]).all():
        white = 1.0 if needs_range(stacks) else white_level(dtype)
    else:  # the result keeps the samples' scale, for `ranges` to recognise
        white = (
            float(stacks[np.isfinite(stacks)].max(initial=1)) if needs_range(stacks) else white_level(dtype)
        )
        ranges = np.array([(0, white)] * count)
    notes.append(f"the {count} channels were merged in their colours, as a composite is shown")
    return [_composite(stack, tables, ranges, white) for stack in stacks]


def _composite(planes: Pixels, tables: list[Pixels], ranges: Pixels, white: float) -> Pixels:
    result = np.empty((*planes.shape[1:], 3), np.float32 if needs_range(planes) else planes.dtype)
    for rows in strips(result):
        light = np.zeros(result[rows].shape)
        for plane, table, (low, high) in zip(planes, tables, ranges, strict=True):
            shown = (plane[rows].astype(float) - low) / (high - low)
            light += np.dstack([np.interp(shown, _RAMP[:, 0], column) for column in table.T])
        result[rows] = np.minimum(light, 1) * white + 0.5 * (result.dtype.kind == "u")
    return result


def _ome_colours(file: tifffile.TiffFile) -> list[tuple[float, ...]]:
    """Empty unless each channel has one, and they tell the channels apart."""
    channels = ElementTree.fromstring(file.ome_metadata or "<OME/>").findall(".//{*}Channel")
    codes = [int(code) for channel in channels if (code := channel.get("Color"))]
    if len(codes) != len(channels) or len(set(codes)) == 1:
        return []
    return [tuple((code >> shift & 255) / 255 for shift in (24, 16, 8)) for code in codes]
