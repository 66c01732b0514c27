"""The selected pixels of one layer, on their way to the bridge and back."""

from collections.abc import Iterator
from typing import Any

from decolor_bridge import BridgeError, Pixels, wording
from decolor_bridge.pixels import SAMPLE_BYTES
from decolor_bridge.progress import Progress
from decolor_bridge.stored.recipe import Selection
from decolor_gimp.document import tree
from decolor_gimp.libraries import Babl, Gegl

READ_ROWS = 128
BABL_TYPES = {"u8": "u8", "u16": "u16", "f32": "float", "f64": "double"}


class Surface:
    """`area` is in the layer's own coordinates. A `remembered` selection counts while the image has none.

    With `blend`, results come back mixed with the original by the selection, for a detached layer, which
    GIMP's own merge cannot reach.
    """

    def __init__(
        self, image: Any, layer: Any, name: str, blend: bool = False, remembered: Selection | None = None
    ) -> None:
        self.layer = layer
        self._image, self._blend, self._remembered = image, blend, remembered
        bounds = tree.bounds(layer)
        on_canvas = tree.overlap(
            tree.selected_area(image) or (remembered.area if remembered else bounds), bounds
        )
        if on_canvas is None:
            raise BridgeError(wording.selection_misses(name))
        self._on_canvas = on_canvas
        self.area = (on_canvas[0] - bounds[0], on_canvas[1] - bounds[1], on_canvas[2], on_canvas[3])
        self._channels = "RGBA" if layer.has_alpha() else "RGB"
        self._sample = _lossless_sample(layer)
        # A babl format that names no space is sRGB, so babl converts from and to the image's profile.
        self._format = f"R'G'B'{self._channels[3:]} {BABL_TYPES[self._sample]}"

    def read(self, progress: Progress, previewed: Pixels | None = None) -> Pixels:
        """Returns `previewed` if it is still true, since the engine has its work on that object."""
        width, height = self.area[2:]
        mask = self._mask()
        layout: dict[str, Any] = {
            "width": width,
            "height": height,
            "channels": self._channels,
            "sample": self._sample,
            "mask": mask,
            "blend": self._blend and mask is not None,
        }
        if (
            previewed
            and all(getattr(previewed, name) == value for name, value in layout.items())
            and all(previewed.data.startswith(strip, start) for start, strip in self._strips(progress))
        ):
            return previewed
        data = bytearray(width * height * len(self._channels) * SAMPLE_BYTES[self._sample])
        for start, strip in self._strips(progress):
            data[start : start + len(strip)] = strip
        return Pixels(data, **layout, straight_toe=True, blend_light=True)

    def write(self, buffer: Any, row: int, rows: int, data: bytes) -> None:
        left, top, width, _ = self.area
        buffer.set(Gegl.Rectangle.new(left, top + row, width, rows), self._format, data)

    def _mask(self) -> bytes | None:
        selection = read_selection(self._image, self._on_canvas) or self._remembered
        if selection is None or selection.area == self._on_canvas:
            return selection.mask if selection else None
        (left, top, width, height), (mask_left, mask_top, stride, _) = self._on_canvas, selection.area
        starts = ((top - mask_top + row) * stride + left - mask_left for row in range(height))
        return b"".join(selection.mask[start : start + width] for start in starts)

    def _strips(self, progress: Progress) -> Iterator[tuple[int, bytes]]:
        return _strips(self.layer, self.area, self._format, progress)


def read_selection(image: Any, area: tree.Area | None = None) -> Selection | None:
    """The image's selection, or a part of it, on the canvas."""
    selected = tree.selected_area(image)
    if selected is None:
        return None
    strips = _strips(image.get_selection(), area or selected, "Y u8", lambda fraction: None)
    return Selection(area or selected, b"".join(strip for _, strip in strips))


def is_translucent(layer: Any) -> bool:
    """Whether any pixel is neither clear nor opaque."""
    strips = _strips(
        layer, (0, 0, layer.get_width(), layer.get_height()), "R'G'B'A u8", lambda fraction: None
    )
    return any(strip[3::4].translate(None, b"\x00\xff") for _, strip in strips)


def _lossless_sample(layer: Any) -> str:
    """The cheapest sample type that holds the layer's pixels in sRGB with nothing rounded or clipped."""
    model, _, depth = Babl.get_name(layer.get_format()).partition(" ")
    # babl appends the name of any space but sRGB to the depth.
    if depth in ("u8", "u16") and model.startswith(("R'", "R~")):
        return str(depth)
    return "f64" if depth.startswith(("u32", "double")) else "f32"


def _strips(
    drawable: Any, area: tree.Area, babl_format: str, progress: Progress
) -> Iterator[tuple[int, bytes]]:
    """Strips and their offsets in bytes. One `Gegl.Buffer.get` is limited to 2 GB and reports no progress."""
    left, top, width, height = area
    buffer, start = drawable.get_buffer(), 0
    for row in range(0, height, READ_ROWS):
        rows = min(READ_ROWS, height - row)
        rectangle = Gegl.Rectangle.new(left, top + row, width, rows)
        strip = buffer.get(rectangle, 1.0, babl_format, Gegl.AbyssPolicy.NONE)
        yield start, strip
        start += len(strip)
        progress((row + rows) / height)
