"""The gray layer in the making, which is in no document yet."""

from typing import Any

from decolor_bridge import Pixels


class Draft:
    """Fills `node` with the gray of `pixels`, whose top left corner is at `origin`."""

    def __init__(self, pixels: Pixels, node: Any, origin: tuple[int, int]) -> None:
        self.pixels, self._node, self._origin = pixels, node, origin
        self._is_animated = node.animated()
        self._held: dict[tuple[int, int], bytes] = {}

    def finish(self) -> Any:
        """The node. Call this on the UI thread, while the document is idle on the frame that was read."""
        for (top, rows), data in self._held.items():
            self._write(top, rows, data)
        return self._node

    def take(self, top: int, rows: int, data: bytes) -> None:
        """Any thread may call this, again and again."""
        if self._is_animated:
            # A write lands on the current frame, which Krita changes in the background to fill its cache.
            self._held[top, rows] = data
        else:
            self._write(top, rows, data)

    def _write(self, top: int, rows: int, data: bytes) -> None:
        self._node.setPixelData(data, self._origin[0], self._origin[1] + top, self.pixels.width, rows)
