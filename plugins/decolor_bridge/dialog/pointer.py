"""What the pointer does on the preview: move the split, pan, or steer a colour."""

from collections.abc import Callable

from decolor_bridge.dialog.viewport import Viewport

PIXELS_PER_LIGHTNESS = 3  # drag distance for one unit of L*, at a screen scale of 1
DEAD_ZONE = 5  # pixels at a screen scale of 1; a shorter move is a click

Steer = Callable[[float], object]  # takes the L* dragged so far


class Pointer:
    """Dispatches drags. The position of the press decides whether one moves the split, pans or steers."""

    def __init__(self, viewport: Viewport, start_steering: Callable[[float, float], Steer]) -> None:
        self.has_split = self.can_steer = False
        self._viewport, self._start_steering = viewport, start_steering
        self._on_drag: Callable[[float, float], object] | None = None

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
        self._on_drag = None
        if action == "split":
            self._on_drag = lambda x, y: viewport.move_split(x)
            viewport.move_split(x)
        elif action == "pan":
            point = viewport.in_picture(x, y)
            self._on_drag = lambda x, y: viewport.move(point, x, y)
        elif action == "steer":
            self._on_drag = _AxisLock(x, y, viewport.scale, self._start_steering(x, y)).move

    def drag(self, x: float, y: float) -> None:
        if self._on_drag:
            self._on_drag(x, y)

    def release(self) -> None:
        self._on_drag = None


class _AxisLock:
    """Turns a drag into L*. Up lightens, as in Lightroom, and so does right, as in Photoshop.

    The first move beyond the dead zone picks the axis for good, since on a diagonal the two disagree.
    """

    def __init__(self, x: float, y: float, scale: float, steer: Steer) -> None:
        self._start, self._scale, self._steer = (x, y), scale, steer
        self._is_horizontal: bool | None = None

    def move(self, x: float, y: float) -> None:
        right, up = (x - self._start[0]) / self._scale, (self._start[1] - y) / self._scale
        if self._is_horizontal is None:
            if max(abs(right), abs(up)) < DEAD_ZONE:
                return
            self._is_horizontal = abs(right) > 2 * abs(up)  # the hint says up or down, so that is favoured
        self._steer((right if self._is_horizontal else up) / PIXELS_PER_LIGHTNESS)
