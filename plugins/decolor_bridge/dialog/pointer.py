"""What the pointer does on the preview: move the split, pan, or steer a colour."""

from collections.abc import Callable

from decolor_bridge.dialog.viewport import Viewport

PIXELS_PER_LIGHTNESS = 3  # of a drag, at a screen scale of 1

Steer = Callable[[float], object]  # takes the L* dragged so far


class Pointer:
    """A press decides what the drag does, so that the three never mix."""

    def __init__(self, viewport: Viewport, take_colour: Callable[[float, float], Steer]) -> None:
        self.has_split = self.can_steer = False
        self._viewport, self._take_colour = viewport, take_colour
        self._follow: Callable[[float, float], object] | None = None

    def cursor(self, x: float, y: float) -> str:
        """What a plain press here would do: "split", "steer", "pan" or nothing."""
        viewport = self._viewport
        if self.has_split and viewport.is_at_split(x):
            return "split"
        if self.can_steer:
            (column, row), (width, height) = viewport.in_frame(x, y), viewport.size
            return "steer" if 0 <= column < width and 0 <= row < height else ""
        return "pan" if viewport.can_pan else "split" if self.has_split else ""

    def press(self, x: float, y: float, pan: bool) -> None:
        viewport, action = self._viewport, "pan" if pan else self.cursor(x, y)
        self._follow = None
        if action == "split":
            self._follow = lambda x, y: viewport.move_split(x)
            viewport.move_split(x)
        elif action == "pan":
            point = viewport.in_picture(x, y)
            self._follow = lambda x, y: viewport.move(point, x, y)
        elif action == "steer":
            steer, pace = self._take_colour(x, y), PIXELS_PER_LIGHTNESS * viewport.scale
            # Up lightens, as in Lightroom, and so does right, as in Photoshop. The longer of the two counts.
            self._follow = lambda to_x, to_y: steer(max(y - to_y, to_x - x, key=abs) / pace)

    def drag(self, x: float, y: float) -> None:
        if self._follow:
            self._follow(x, y)

    def release(self) -> None:
        self._follow = None
