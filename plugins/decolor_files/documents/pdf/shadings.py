"""Gradients and meshes. Their geometry stays; their functions are sampled and written anew in gray."""

import zlib
from typing import Any

import numpy as np
from pikepdf import Array, Dictionary, Name, PdfError, Stream

from ...picture import Pixels
from ..tones import Tones
from . import viewer
from .meshes import Mesh
from .objects import Digests, discard, entry, listed, numbers
from .parts import Damaged, Grays, Part
from .saving import Store
from .spaces import Space

_STEPS = 256  # all that PDFium takes of a gradient's function
_GRID = 513
_TOLERANCE = 2  # levels


class Shading(Part):
    def __init__(self, shading: Any, space: Space, digests: Digests, made: dict[bytes, Any]) -> None:
        """`made` holds the gray functions by likeness: a drawing may use one a thousand times."""
        self._shading, self._space, self._made = shading, space, made
        self._function = shading.get("/Function")
        self.blended = not space.is_gray
        if self._function is not None:
            decisive = [shading.ColorSpace, self._function, shading.get("/Domain"), shading.get("/Decode")]
            self.likeness = b"".join(map(digests.of, decisive))

    def rewrite(self, grays: Grays, store: Store) -> str | None:
        shading, tones, loss = self._shading, grays.tones, None
        if self.likeness is None:
            mesh = Mesh(shading, self._space)
            store.put(shading, zlib.compress(mesh.with_grays(tones.of_picture(mesh.colours()[None])[0])))
            shading.Decode, shading.BitsPerComponent = [*listed(shading.Decode)[:4], 0, 1], 8
        else:
            if self.likeness not in self._made:
                if shading.ShadingType == 1:
                    function, loss = self._gray_field(tones, store)
                else:
                    function = self._gray_ramp(self._function, self._domain(), tones, store)
                self._made[self.likeness] = store.pdf.make_indirect(function)
            shading.Function = self._made[self.likeness]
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

    def _gray_ramp(self, function: Any, used: list[float], tones: Tones, store: Store) -> Any:
        """A function that gives the grays of `function` over the interval `used`."""
        domain = _interval(entry(listed(function)[0], "/Domain"), used)
        pieces, ranges = listed(entry(function, "/Functions")), numbers(entry(function, "/Encode"))
        if pieces and len(ranges) == 2 * len(pieces) and len(pieces) <= _STEPS:
            # Piece by piece, so that hard stops stay hard and where they are.
            keys = [(piece.unparse(), *sorted(ranges[2 * n : 2 * n + 2])) for n, piece in enumerate(pieces)]
            distinct = dict(zip(keys, pieces, strict=True))
            gray = {
                key: self._gray_ramp(piece, list(key[1:]), tones, store) for key, piece in distinct.items()
            }
            bounds = numbers(function.get("/Bounds"))
            functions = [gray[key] for key in keys]
            return Dictionary(
                FunctionType=3, Domain=domain, Bounds=bounds, Encode=ranges, Functions=functions
            )
        low, high = np.clip(sorted(used), *sorted(domain)).tolist()
        domain = [low, high if high > low else low + 1]
        levels = tones.of_picture(self._ramp(function, [low, high])[None])
        fewest = _fewest_samples(levels)[0]
        if len(fewest) == 2 and domain == [0, 1]:
            start, end = (fewest / 255).round(3).tolist()
            return Dictionary(FunctionType=2, Domain=domain, N=1, C0=[start], C1=[end])
        return _sampled(fewest, domain, store)

    def _gray_field(self, tones: Tones, store: Store) -> tuple[Stream, str | None]:
        samples = _fewest_samples(tones.of_picture(self._field(_GRID)))
        loss = f"a computed shading with sharp edges is now sampled at {_GRID} × {_GRID} points"
        return _sampled(samples, self._area(), store), loss if _GRID in samples.shape else None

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


def _fewest_samples(levels: Pixels) -> Pixels:
    """The coarsest even grid whose interpolation stays close to the 2D `levels`."""
    for _ in range(2):
        length = levels.shape[1]
        for count in (2**power + 1 for power in range(max(length - 2, 1).bit_length())):
            coarse = np.rint(_resample(levels, count))
            if length > count and np.abs(_resample(coarse, length) - levels).max() <= _TOLERANCE:
                levels = coarse
                break
        levels = levels.T
    return levels.astype(np.uint8)


def _resample(rows: Pixels, count: int) -> Pixels:
    position = np.linspace(0, rows.shape[1] - 1, count)
    left = position.astype(int).clip(0, max(rows.shape[1] - 2, 0))
    right = np.minimum(left + 1, rows.shape[1] - 1)
    return rows[:, left] * (1 - (position - left)) + rows[:, right] * (position - left)


def _sampled(levels: Pixels, domain: list[float], store: Store) -> Stream:
    size = Array(levels.shape[::-1])
    function = store.pdf.make_stream(
        b"", FunctionType=0, Domain=domain, Range=[0, 1], Size=size, BitsPerSample=8
    )
    store.put(function, zlib.compress(levels.tobytes()))
    return function
