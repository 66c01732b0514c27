"""The preview's geometry: zoom, panning and the split. Screen lengths are in device pixels."""

GRIP = 12  # how close to the split line a press grabs it, in pixels at a screen scale of 1
# Whole factors from 100% up, to keep the pixels even.
ZOOMS = (1 / 32, 1 / 24, 1 / 16, 1 / 12, 1 / 8, 1 / 6, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 1, 2, 3, 4, 6, 8, 12, 16)


def fitted_size(picture: tuple[int, int], room: tuple[int, int]) -> tuple[int, int]:
    """The largest size that fits. Small pictures grow by whole factors, to keep their pixels even."""
    zoom = _fitting_zoom(picture, room)
    return max(1, round(picture[0] * zoom)), max(1, round(picture[1] * zoom))


def _fitting_zoom(picture: tuple[int, int], room: tuple[int, int]) -> float:
    zoom = min(room[0] / picture[0], room[1] / picture[1])
    return int(zoom) if zoom > 1 else zoom


class Viewport:
    """Maps between a picture and the widget that shows it, centred. A `zoom` of None fits the picture."""

    def __init__(self, picture: tuple[int, int]) -> None:
        self.picture = picture
        self.room = (1, 1)
        self.scale = 1.0
        self.zoom: float | None = None
        self._split = 0.5
        self._middle = (0.5, 0.5)  # the centre of the view, as fractions of the picture's size

    @property
    def size(self) -> tuple[int, int]:
        if self.zoom is None:
            return fitted_size(self.picture, self.room)
        width, height = (max(1, round(side * self.zoom)) for side in self.area[2:])
        return width, height

    @property
    def area(self) -> tuple[int, int, int, int]:
        if self.zoom is None:
            return 0, 0, *self.picture
        (left, width), (top, height) = (self._span(axis, self.zoom) for axis in (0, 1))
        return left, top, width, height

    @property
    def split(self) -> int:
        return round(self._split * self.size[0])

    @property
    def can_pan(self) -> bool:
        return self.area[2:] != self.picture

    def is_at_split(self, x: float) -> bool:
        return abs(self.in_frame(x, 0)[0] - self.split) <= GRIP * self.scale

    def in_frame(self, x: float, y: float) -> tuple[float, float]:
        width, height = self.size
        return x - (self.room[0] - width) // 2, y - (self.room[1] - height) // 2

    def in_picture(self, x: float, y: float) -> tuple[float, float]:
        (x, y), (left, top, width, height) = self.in_frame(x, y), self.area
        return left + x * width / self.size[0], top + y * height / self.size[1]

    def move_split(self, x: float) -> None:
        self._split = min(max(self.in_frame(x, 0)[0] / self.size[0], 0.0), 1.0)

    def move(self, point: tuple[float, float], x: float, y: float) -> None:
        """Pan so that `point` of the picture lies at (x, y), as far as the picture's edges allow."""
        if self.zoom is not None:
            self._middle = (
                (point[0] + (self.room[0] / 2 - x) / self.zoom) / self.picture[0],
                (point[1] + (self.room[1] / 2 - y) / self.zoom) / self.picture[1],
            )

    def zoom_at(self, x: float, y: float, steps: int) -> None:
        """Zoom in or out about (x, y). Zooming out ends at the fit."""
        point, fitting = self.in_picture(x, y), _fitting_zoom(self.picture, self.room)
        levels = [fitting, *(zoom for zoom in ZOOMS if zoom > fitting)]
        index = sum(zoom <= (self.zoom or fitting) for zoom in levels[1:])
        index = min(max(index + steps, 0), len(levels) - 1)
        self.zoom = levels[index] if index else None
        self.move(point, x, y)

    def _span(self, axis: int, zoom: float) -> tuple[int, int]:
        whole = self.picture[axis]
        length = min(whole, max(1, int(self.room[axis] / zoom)))
        return min(max(round(self._middle[axis] * whole - length / 2), 0), whole - length), length
