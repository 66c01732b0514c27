"""Reads and writes the selected pixels of a layer, through GEGL buffers."""

from collections.abc import Iterator
from typing import Any

from decolor_bridge import Pixels
from decolor_bridge.areas import Area, Selection, overlap
from decolor_bridge.layers import messages
from decolor_bridge.layers.stack import NothingToConvert, checksum_of
from decolor_bridge.pixels import SAMPLE_BYTES
from decolor_bridge.progress import Progress
from decolor_gimp.document import tree
from decolor_gimp.libraries import Babl, Gegl

READ_ROWS = 128
BABL_TYPES = {"u8": "u8", "u16": "u16", "f32": "float", "f64": "double"}


class Surface:
    """The selected part of a layer. `area` is in the layer's own coordinates.

    GIMP's `merge_shadow` cannot apply the selection to a layer that `is_detached`, so for those the engine
    blends the result with the original.
    """

    def __init__(self, layer: Any, name: str, selection: Selection | None, is_detached: bool = False) -> None:
        self.layer = layer
        self._selection, self._is_detached = selection, is_detached
        self._buffer: Any = None
        bounds = tree.bounds(layer)
        on_canvas = overlap(selection.area if selection else bounds, bounds)
        if on_canvas is None:
            raise NothingToConvert(messages.selection_misses(name))
        self.on_canvas = on_canvas
        self.area = (on_canvas[0] - bounds[0], on_canvas[1] - bounds[1], on_canvas[2], on_canvas[3])
        self._channels = "RGBA" if layer.has_alpha() else "RGB"
        self._sample = _lossless_sample(layer)
        # A babl format that names no space is sRGB, so babl converts from and to the image's profile.
        self._format = f"R'G'B'{self._channels[3:]} {BABL_TYPES[self._sample]}"

    def read(self, progress: Progress, previewed: Pixels | None = None) -> Pixels:
        """The pixels. If they equal `previewed`, that very object, so that the engine's cache is reused."""
        width, height = self.area[2:]
        mask = self._selection and self._selection.mask_of(self.on_canvas)
        layout: dict[str, Any] = {
            "width": width,
            "height": height,
            "channels": self._channels,
            "sample": self._sample,
            "mask": mask,
            "blend": self._is_detached and mask is not None,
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

    def write(self, row: int, rows: int, data: bytes) -> None:
        """Write a strip to the detached layer, or else to the shadow buffer. The image stays unchanged."""
        if self._buffer is None:
            self._buffer = self.layer.get_buffer() if self._is_detached else self.layer.get_shadow_buffer()
        left, top, width, _ = self.area
        self._buffer.set(Gegl.Rectangle.new(left, top + row, width, rows), self._format, data)

    def flush(self) -> None:
        """Hand GIMP what was written."""
        if self._buffer is not None:
            self._buffer.flush()
        self._buffer = None

    def _strips(self, progress: Progress) -> Iterator[tuple[int, bytes]]:
        return _strips(self.layer, self.area, self._format, progress)


def read_selection(image: Any) -> Selection | None:
    area = tree.selected_area(image)
    if area is None:
        return None
    strips = _strips(image.get_selection(), area, "Y u8", lambda fraction: None)
    return Selection(area, b"".join(strip for _, strip in strips))


def is_translucent(layer: Any) -> bool:
    """Whether any pixel is neither clear nor opaque."""
    return any(strip[3::4].translate(None, b"\x00\xff") for strip in _as_bytes(layer))


def checksum(layer: Any) -> str:
    """A checksum of the layer as 8-bit RGBA, so that adding an alpha channel does not change it."""
    return checksum_of((layer.get_width(), layer.get_height()), _as_bytes(layer))


def _as_bytes(layer: Any) -> Iterator[bytes]:
    area = (0, 0, layer.get_width(), layer.get_height())
    return (strip for _, strip in _strips(layer, area, "R'G'B'A u8", lambda fraction: None))


def _lossless_sample(layer: Any) -> str:
    """The cheapest sample type that holds the layer's pixels in sRGB with nothing rounded or clipped."""
    model, _, depth = Babl.get_name(layer.get_format()).partition(" ")
    # babl appends the name of any space but sRGB to the depth.
    if depth in ("u8", "u16") and model.startswith(("R'", "R~")):
        return str(depth)
    return "f64" if depth.startswith(("u32", "double")) else "f32"


def _strips(drawable: Any, area: Area, babl_format: str, progress: Progress) -> Iterator[tuple[int, bytes]]:
    """Yield (byte offset, strip). A single `Gegl.Buffer.get` is limited to 2 GB and reports no progress."""
    left, top, width, height = area
    buffer, start = drawable.get_buffer(), 0
    for row in range(0, height, READ_ROWS):
        rows = min(READ_ROWS, height - row)
        rectangle = Gegl.Rectangle.new(left, top + row, width, rows)
        strip = buffer.get(rectangle, 1.0, babl_format, Gegl.AbyssPolicy.NONE)
        yield start, strip
        start += len(strip)
        progress((row + rows) / height)
