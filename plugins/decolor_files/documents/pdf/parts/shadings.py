"""Gradients and meshes. Their geometry stays; their functions are written anew in gray."""

import zlib
from typing import Any

import numpy as np
from pikepdf import Dictionary, Name, Object, Stream

from decolor_core.host import PageMap, pack

from ....picture import Pixels
from .. import pdfium
from ..colour_spaces import ColourSpace
from ..file.saving import StreamStore
from ..objects import Digests, discard, entry, listed, numbers
from .functions import Functions, coarsest, piecewise, sampled, with_gray_stage
from .meshes import Mesh
from .part import DamagedPart, Part

_STEPS = 256  # all that PDFium takes of a gradient's function
_GRID = 513
_MOST_COLOURS = 4096
_EDGE = 16  # levels between neighbours on the grid
_RIPPLE = 8  # grid points either way


class Shading(Part):
    def __init__(self, shading: Any, space: ColourSpace, digests: Digests, functions: Functions) -> None:
        self._shading, self._space, self._functions = shading, space, functions
        self._function = shading.get("/Function")
        self.is_continuous_tone = not space.is_gray
        if self._function is not None:
            decisive = [shading.ColorSpace, self._function, shading.get("/Domain"), shading.get("/Decode")]
            self.digest = b"".join(map(digests.of, decisive))
            functions.made.setdefault(self.digest, None)

    def rewrite(self, page_map: PageMap, store: StreamStore) -> str | None:
        shading, loss = self._shading, None
        if self.digest is None:
            mesh = Mesh(shading, self._space)
            store.put(shading, zlib.compress(mesh.with_grays(page_map.of_picture(mesh.colours()[None])[0])))
            shading.Decode, shading.BitsPerComponent = [*listed(shading.Decode)[:4], 0, 1], 8
        else:
            if self._functions.made[self.digest] is None:
                if shading.ShadingType == 1:
                    function, loss = self._gray_field(page_map, store)
                else:
                    function = self._gray_ramp(
                        self._function, self._domain(), page_map, self._functions.share()
                    )
                self._functions.made[self.digest] = store.pdf.make_indirect(function)
            shading.Function = self._functions.made[self.digest]
        if len(background := numbers(shading.get("/Background"))) == self._space.channels:
            shading.Background = page_map.of_colours(self._space.to_rgb(background) / 255).round(3).tolist()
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

    def _gray_ramp(self, function: Any, used: list[float], page_map: PageMap, room: float) -> Any:
        """A function that gives the grays of `function` over the interval `used`."""
        domain = _interval(entry(next(iter(listed(function)), None), "/Domain"), used)
        pieces, ranges = listed(entry(function, "/Functions")), numbers(entry(function, "/Encode"))
        is_whole = len(ranges) == 2 * len(pieces) and all(isinstance(piece, Object) for piece in pieces)
        if pieces and is_whole:
            # Piece by piece, so that hard stops stay hard and where they are.
            keys = [(piece.unparse(), *sorted(ranges[2 * n : 2 * n + 2])) for n, piece in enumerate(pieces)]
            distinct = dict(zip(keys, pieces, strict=True))
            gray = {
                key: self._gray_ramp(piece, list(key[1:]), page_map, room / len(distinct))
                for key, piece in distinct.items()
            }
            bounds = numbers(function.get("/Bounds"))
            functions = [gray[key] for key in keys]
            return Dictionary(
                FunctionType=3, Domain=domain, Bounds=bounds, Encode=ranges, Functions=functions
            )
        low, high = np.clip(sorted(used), min(domain), max(domain)).tolist()
        domain = [low, high if high > low else low + 1]
        return piecewise(page_map.of_picture(self._ramp(function, [low, high])[None])[0], domain, room)

    def _gray_field(self, page_map: PageMap, store: StreamStore) -> tuple[Stream, str | None]:
        colours = self._field(_GRID)
        levels = page_map.of_picture(colours)
        is_smooth = max(np.abs(np.diff(levels.astype(int), axis=axis)).max() for axis in (0, 1)) <= _EDGE
        samples = coarsest(_without_ripple(levels) if is_smooth else levels)
        is_program = entry(self._function, "/FunctionType") == 4 and self._space.family == "/DeviceRGB"
        if is_program and samples.size > self._functions.share():  # as browsers write conic gradients
            _, first = np.unique(pack(colours), return_index=True)
            first = first[:: len(first) // _MOST_COLOURS + 1]
            return with_gray_stage(
                self._function, colours.reshape(-1, 3)[first], levels.ravel()[first], store
            ), None
        loss = f"a computed shading with sharp edges is now sampled at {_GRID} × {_GRID} points"
        return sampled(samples, self._area(), store), None if is_smooth else loss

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
        def painted(space: Any) -> Pixels:
            resources = {"/Shading": {"/S": shading | {"/ColorSpace": space}}}
            unpainted = f"1 0 0.996 rg 0 0 {width} {height} re f /S sh"
            return pdfium.paint(unpainted.encode(), resources, width, height)

        space = self._space
        if ((colours := painted(space.source)) == (255, 0, 254)).all():
            raise DamagedPart("a gradient")
        black = None if space.black_channel is None else painted(space.black_plate())[..., 1]
        return space.with_true_black(colours, black)


def _without_ripple(levels: Pixels) -> Pixels:
    """A box blur. PDFium converts colours through coarse tables, whose steps are not worth storing."""
    values = levels.astype(float)
    for _ in range(2):
        padded = np.pad(values, ((_RIPPLE, _RIPPLE), (0, 0)), "reflect", reflect_type="odd")
        values = np.lib.stride_tricks.sliding_window_view(padded, 2 * _RIPPLE + 1, axis=0).mean(axis=2).T
    return np.rint(values).clip(0, 255)


def _interval(value: Any, default: list[float]) -> list[float]:
    return ends[:2] if len(ends := numbers(value)) >= 2 else default
