"""Whether an SVG has colour, learnt by rewriting a copy, so that every place that is converted counts."""

from typing import NamedTuple

from decolor_core.host import PageMap, fixed_map

from ....picture import Frame, Picture, Pixels
from ....problem import Remark
from ....raster import inspection
from ....raster.writing import Encoding
from ..parsing.cascade import Drawing
from .rewriter import Rewriter
from .styles import LEFT_TO_VIEWER


class Findings(NamedTuple):
    has_colour: bool
    remarks: list[str]  # of a file that has none


class _FoundColour(Exception):
    pass


class _GraysOnly(PageMap):
    """Ends the rewriting at the first colour."""

    def of_picture(self, pixels: Pixels) -> Pixels:
        if inspection.has_colour(Picture([Frame(pixels)], lossy=True)):  # filters round their grays
            raise _FoundColour
        return super().of_picture(pixels)


def probe(drawing: Drawing) -> Findings:
    copy = Drawing(drawing.markup.to_bytes(), drawing.limits)
    copy.markup.compressed = False
    before, notes = copy.markup.to_bytes(), list[str]()
    try:
        after = Rewriter(copy, _GraysOnly(fixed_map("luma").gray_map), Encoding(), notes).run()
    except _FoundColour:
        return Findings(True, [])
    # Emoji, noise and computed colours never pass through the map.
    has_colour = any(after.count(mark.encode()) > before.count(mark.encode()) for mark in LEFT_TO_VIEWER)
    return Findings(has_colour, [note for note in notes if isinstance(note, Remark)])
