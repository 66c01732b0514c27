"""The live layer: a group of Krita's own filter layers, which applies the curves that the bridge fits.

Python cannot configure the cross-channel filter, so the group is written to a small .kra file and read back.
"""

import tempfile
import zipfile
from array import array
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

from krita import Krita

from decolor_krita.colour import profiles
from decolor_krita.colour.spaces import KritaSpace

NAME = "Live gray"
# Saved documents hold these names, and `is_part` recognises the filters by them, so they must not change.
FILTER_NAMES = ("1. Sort by hue", "2. Add up the gray", "3. Keep green", "4. Desaturate")
WHITES = {"U8": 255, "U16": 65535}
WRONG_SPACE = "A live layer needs an sRGB document of 8 or 16-bit integers that is not linear."
HAS_SELECTION = "A live layer covers the whole picture. Deselect to make one."
UNLIKE = "The filters of this version of Krita cannot make a live layer. Use a plain new layer."
TOLERANCE = 12 / 255  # one level of rounding error, amplified by the steepest curve

ALL, RED, GREEN, BLUE, ALPHA, HUE, SATURATION, VALUE = range(8)  # Krita applies the curves from last to first
POINTS = [level / 255 for level in range(256)]
Curves = dict[int, tuple[int, Sequence[float]]]  # channel to (driver channel, offsets to add)

DOCUMENT = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE DOC PUBLIC '-//KDE//DTD krita 2.0//EN' 'http://www.calligra.org/DTD/krita-2.0.dtd'>
<DOC xmlns="http://www.calligra.org/DTD/krita" syntaxVersion="2">
<IMAGE name="live" mime="application/x-kra" width="64" height="1" colorspacename="{space}"
 profile={profile}><layers>
<layer nodetype="grouplayer" name="{name}" filename="group" passthrough="1" collapsed="1" {common}
 compositeop="normal" locked="0"><layers>{filters}</layers></layer>
</layers></IMAGE></DOC>"""
FILTER = """<layer nodetype="adjustmentlayer" name="{name}" filename="{file}" filtername="{kind}"
 filterversion="1" compositeop="copy" locked="1" {common}/>"""  # locked, or a brush could smear its mask
COMMON = 'x="0" y="0" opacity="255" visible="1"'


def problem(document: Any, selection: Any) -> str:
    """Why the document cannot have a live layer, or "". The curves hold only for integer sRGB."""
    space = KritaSpace.of(document)
    if (
        space.model != "RGBA"
        or space.depth not in WHITES
        or profiles.describe(space.profile) != profiles.SRGB
    ):
        return WRONG_SPACE
    return "" if selection is None else HAS_SELECTION


def options(document: Any) -> dict[str, Any]:
    return {"white": WHITES.get(document.colorDepth())}


def is_part(layer: Any) -> bool:
    return layer.type() == "filterlayer" and layer.name() in FILTER_NAMES


def make_group(document: Any, curves: dict[str, Any]) -> Any:
    """A detached group of the filter layers that apply `curves`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "decolor-live.kra")
        _write(path, KritaSpace.of(document), _filters(curves))
        krita = Krita.instance()
        was_batch = krita.batchmode()
        krita.setBatchmode(True)
        try:
            holder = krita.openDocument(str(path))
        finally:
            krita.setBatchmode(was_batch)
        if holder is None:
            raise ValueError(UNLIKE)
        try:
            holder.setBatchmode(True)
            group = holder.topLevelNodes()[0].duplicate()
            if KritaSpace.of(group) != KritaSpace.of(document) or not _works(holder, curves["checks"]):
                raise ValueError(UNLIKE)
            return group
        finally:
            holder.close()


def _filters(curves: dict[str, Any]) -> list[tuple[str, str]]:
    """The kind and settings of each filter, from the bottom up.

    Turning every hue to between magenta and red puts the largest channel in red and the smallest in green,
    with blue at `turn` of the way between them. Green then gathers the gray.
    """
    centre, base, clear = curves["centre"], curves["base"], (RED, [-1.0] * len(POINTS))
    sort: Curves = {
        HUE: (HUE, [1 - turn / 6 - hue for hue, turn in zip(POINTS, curves["turn"], strict=True)]),
        BLUE: (GREEN, [(centre - 1) * low for low in POINTS]),
        GREEN: (
            GREEN,
            [tone - level - low for tone, level, low in zip(curves["tone"], base, POINTS, strict=True)],
        ),
    }
    add: Curves = {
        BLUE: (RED, [centre * (1 - high) for high in POINTS]),
        GREEN: (RED, base),
        ALL: (BLUE, curves["shift"]),
    }
    return [
        ("crosschannel", _cross_channel(sort)),
        ("crosschannel", _cross_channel(add)),
        ("crosschannel", _cross_channel({RED: clear, BLUE: clear})),
        ("desaturate", _settings({"type": 5})),  # type 5 takes the largest channel
    ]


def _cross_channel(curves: Curves) -> str:
    values: dict[str, object] = {"nTransfers": VALUE + 1}
    for channel in range(VALUE + 1):
        driver, additions = curves.get(channel, (VALUE, [0.0, 0.0]))
        last = len(additions) - 1
        # As many digits as Krita saves, so that the gray is the same after reopening.
        points = (f"{index / last:.6g},{(1 + added) / 2:.6g};" for index, added in enumerate(additions))
        values |= {f"curve{channel}": "".join(points), f"driver{channel}": driver}
    return _settings(values)


def _settings(values: dict[str, object]) -> str:
    lines = "".join(f'<param name="{name}">{value}</param>' for name, value in values.items())
    return f'<params version="1">{lines}</params>'


def _write(path: Path, space: KritaSpace, filters: list[tuple[str, str]]) -> None:
    layers: list[str] = []
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/x-krita")
        for index, (kind, settings) in enumerate(filters):
            layers.insert(0, FILTER.format(name=FILTER_NAMES[index], file=index, kind=kind, common=COMMON))
            archive.writestr(f"live/layers/{index}.filterconfig", settings)
            # An empty mask whose default pixel is white, so that it still covers a resized canvas.
            tiles = "VERSION 2\nTILEWIDTH 64\nTILEHEIGHT 64\nPIXELSIZE 1\nDATA 0\n"
            archive.writestr(f"live/layers/{index}.pixelselection", tiles)
            archive.writestr(f"live/layers/{index}.pixelselection.defaultpixel", b"\xff")
        names = {"space": "RGBA" if space.depth == "U8" else "RGBA16", "profile": quoteattr(space.profile)}
        text = DOCUMENT.format(**names, name=NAME, common=COMMON, filters="".join(layers))
        archive.writestr("maindoc.xml", text)


def _works(holder: Any, checks: list[Any]) -> bool:
    """Whether the group gives the expected grays. Another Krita version may apply curves differently."""
    depth, area = holder.colorDepth(), (0, 0, len(checks), 1)
    white, code = WHITES[depth], "B" if depth == "U8" else "H"
    samples = array(code, [level * white // 255 for colour, _ in checks for level in (*colour[::-1], 255)])
    (group,), layer = holder.topLevelNodes(), holder.createNode("Colours", "paintlayer")
    layer.setPixelData(samples.tobytes(), *area)
    holder.rootNode().setChildNodes([layer, group])
    holder.refreshProjection()
    shown = array(code, bytes(holder.pixelData(*area)))
    return all(
        abs(level / white - gray) <= TOLERANCE
        for index, (_, gray) in enumerate(checks)
        for level in shown[4 * index : 4 * index + 3]
    )
