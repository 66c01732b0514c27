"""Gradients and meshes. Their geometry stays; their functions are written anew in gray."""

import zlib
from typing import Any

import numpy as np
from pikepdf import Dictionary, Name, Object, PdfError, Stream

from ...picture import Pixels
from ..tones import Tones
from . import viewer
from .functions import Functions, coarsest, continued, piecewise, sampled
from .meshes import Mesh
from .objects import Digests, discard, entry, listed, numbers
from .parts import Damaged, Grays, Part, pack
from .saving import Store
from .spaces import Space

_STEPS = 256  # all that PDFium takes of a gradient's function
_GRID = 513
_MOST_COLOURS = 4096


class Shading(Part):
    def __init__(self, shading: Any, space: Space, digests: Digests, functions: Functions) -> None:
        self._shading, self._space, self._functions = shading, space, functions
        self._function = shading.get("/Function")
        self.blended = not space.is_gray
        if self._function is not None:
            decisive = [shading.ColorSpace, self._function, shading.get("/Domain"), shading.get("/Decode")]
            self.likeness = b"".join(map(digests.of, decisive))
            functions.made.setdefault(self.likeness, None)

    def rewrite(self, grays: Grays, store: Store) -> str | None:
        shading, tones, loss = self._shading, grays.tones, None
        if self.likeness is None:
            mesh = Mesh(shading, self._space)
            store.put(shading, zlib.compress(mesh.with_grays(tones.of_picture(mesh.colours()[None])[0])))
            shading.Decode, shading.BitsPerComponent = [*listed(shading.Decode)[:4], 0, 1], 8
        else:
            if self._functions.made[self.likeness] is None:
                if shading.ShadingType == 1:
                    function, loss = self._gray_field(tones, store)
                else:
                    function = self._gray_ramp(self._function, self._domain(), tones, self._functions.share())
                self._functions.made[self.likeness] = store.pdf.make_indirect(function)
            shading.Function = self._functions.made[self.likeness]
        if len(background := numbers(shading.get("/Background"))) == self._space.channels:
            shading.Background = tones.of_colours(self._space.to_rgb(background) / 255).round(3).tolist()
        else:
            discard(shading, "/Background")
        shading.ColorSpace = Name.DeviceGray
        return loss

    def sample(self) -> Pixels:
        if self._function is None:
            return Mesh(self._shading, self._space).colours()
        if self._shading.ShadingType == 1:
            return self._field(33).reshape(-1, 3)
        return self._ramp(self._function, self._domain())

    def _domain(self) -> list[float]:
        if isinstance(self._shading, Stream) and len(ranges := numbers(self._shading.get("/Decode"))) >= 6:
            return ranges[4:6]
        return _interval(self._shading.get("/Domain"), [0, 1])

    def _gray_ramp(self, function: Any, used: list[float], tones: Tones, room: float) -> Any:
        """A function that gives the grays of `function` over the interval `used`."""
        domain = _interval(entry(next(iter(listed(function)), None), "/Domain"), used)
        pieces, ranges = listed(entry(function, "/Functions")), numbers(entry(function, "/Encode"))
        is_whole = len(ranges) == 2 * len(pieces) and all(isinstance(piece, Object) for piece in pieces)
        if pieces and is_whole:
            # Piece by piece, so that hard stops stay hard and where they are.
            keys = [(piece.unparse(), *sorted(ranges[2 * n : 2 * n + 2])) for n, piece in enumerate(pieces)]
            distinct = dict(zip(keys, pieces, strict=True))
            gray = {
                key: self._gray_ramp(piece, list(key[1:]), tones, room / len(distinct))
                for key, piece in distinct.items()
            }
            bounds = numbers(function.get("/Bounds"))
            functions = [gray[key] for key in keys]
            return Dictionary(
                FunctionType=3, Domain=domain, Bounds=bounds, Encode=ranges, Functions=functions
            )
        low, high = np.clip(sorted(used), min(domain), max(domain)).tolist()
        domain = [low, high if high > low else low + 1]
        return piecewise(tones.of_picture(self._ramp(function, [low, high])[None])[0], domain, room)

    def _gray_field(self, tones: Tones, store: Store) -> tuple[Stream, str | None]:
        colours = self._field(_GRID)
        levels = tones.of_picture(colours)
        samples = coarsest(levels)
        is_program = entry(self._function, "/FunctionType") == 4 and self._space.family == "/DeviceRGB"
        if is_program and samples.size > self._functions.share():  # as browsers write conic gradients
            _, first = np.unique(pack(colours), return_index=True)
            first = first[:: len(first) // _MOST_COLOURS + 1]
            return continued(
                self._function, colours.reshape(-1, 3)[first], levels.ravel()[first], store
            ), None
        loss = f"a computed shading with sharp edges is now sampled at {_GRID} × {_GRID} points"
        return sampled(samples, self._area(), store), loss if _GRID in samples.shape else None

    def _ramp(self, function: Any, used: list[float]) -> Pixels:
        """`(_STEPS, 3)` colours from one end of `used` to the other."""
        # PDFium's steps stop one short of the domain's end, and it rounds positions down.
        domain = [used[0], used[0] + (used[1] - used[0]) * _STEPS / (_STEPS - 1)]
        line = {"/Coords": [-0.25, 0, _STEPS - 1.25, 0], "/Extend": [True, True], "/Domain": domain}
        return self._paint({"/ShadingType": 2, "/Function": function, **line}, _STEPS, 1)[0]

    def _area(self) -> list[float]:
        area = numbers(self._shading.get("/Domain"))
        return area if len(area) == 4 and area[0] < area[1] and area[2] < area[3] else [0, 1, 0, 1]

    def _field(self, side: int) -> Pixels:
        """`(side, side, 3)` colours over the whole domain."""
        left, right, bottom, top = self._area()
        across, up = (side - 1) / (right - left), (side - 1) / (top - bottom)
        # PDFium evaluates a pixel at its top left corner. The margin keeps the rim from being cut.
        margin = [left - 2 / across, right + 2 / across, bottom - 2 / up, top + 2 / up]
        field = {"/Domain": margin, "/Matrix": [across, 0, 0, up, -left * across, 1 - bottom * up]}
        return self._paint({"/ShadingType": 1, "/Function": self._function, **field}, side, side)

    def _paint(self, shading: dict[str, Any], width: int, height: int) -> Pixels:
        resources = {"/Shading": {"/S": shading | {"/ColorSpace": self._space.source}}}
        unpainted = f"1 0 0.996 rg 0 0 {width} {height} re f /S sh"
        try:
            colours = viewer.paint(unpainted.encode(), resources, width, height)
        except PdfError as error:
            raise Damaged("a gradient") from error
        if (colours == (255, 0, 254)).all():
            raise Damaged("a gradient")
        return self._space.keep_black_ink(colours)


def _interval(value: Any, default: list[float]) -> list[float]:
    return ends[:2] if len(ends := numbers(value)) >= 2 else default
