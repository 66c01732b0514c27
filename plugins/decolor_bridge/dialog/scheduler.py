"""Renders previews on a background thread, always for the latest wish."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from decolor_bridge import wording
from decolor_bridge.client import Engine
from decolor_bridge.dialog import steering
from decolor_bridge.errors import Cancelled, explain
from decolor_bridge.pixels import Frame, Pixels
from decolor_bridge.progress import Progress
from decolor_bridge.scene import Scene, Swatch
from decolor_core import METHODS
from decolor_core.host import Colour

PAUSE_BEFORE_REFINING = 0.25  # seconds; a slider in motion should not start slow work

Prepare = Callable[[str, dict[str, Any], Progress], object]


@dataclass(frozen=True)
class Wish:
    """Everything that the dialog wants drawn."""

    pixels: Pixels
    method: str
    parameters: dict[str, dict[str, Any]]  # of each method that is on show
    scene: Scene
    thumbnail: Scene
    like: str = ""  # the JSON of the map whose grays are kept

    @property
    def choice(self) -> tuple[Pixels, str, dict[str, Any]]:
        return self.pixels, self.method, self.parameters[self.method]


class Scheduler:
    """For each wish: a quick frame, then stale thumbnails, then the exact frame if the quick one was not.

    A newer wish interrupts all but the quick frame, so that a dragged slider still gets pictures.
    """

    def __init__(self, engine: Engine, notify: Callable[[], object], prepare: Prepare | None) -> None:
        self.frame: Frame | None = None
        self.thumbnails: dict[str, Frame] = {}
        self.palette: list[Swatch] = []
        self.status = wording.WORKING
        self.failed = False
        self._engine, self._notify, self._prepare = engine, notify, prepare
        self._thumbnails_made: dict[str, object] = {}
        self._colours: tuple[Pixels, Scene, Frame] | None = None
        self._wish: Wish | None = None
        self._news = threading.Event()
        self._closing = False
        self._thread = threading.Thread(target=self._work, name="decolor-preview", daemon=True)
        self._thread.start()

    def request(self, wish: Wish) -> None:
        if wish != self._wish:
            self._wish = wish
            self._news.set()

    def colours_near(self, pixels: Pixels, x: float, y: float) -> list[Colour]:
        """The colours at and around a point of the picture; none if that has not been shown."""
        known = self._colours
        if known is None or known[0] is not pixels:
            return []
        (left, top, width, height), frame = known[1].area, known[2]
        return steering.colours_near(
            frame, int((x - left) * frame.width / width), int((y - top) * frame.height / height)
        )

    def close(self) -> None:
        self._closing = True
        self._news.set()
        self._thread.join()

    def _work(self) -> None:
        while self._news.wait():
            self._news.clear()
            if self._closing or self._wish is None:
                return
            try:
                self._fulfil(self._wish)
            except Cancelled:
                continue
            except Exception as error:
                self.status, self.failed = explain(error), True
                self._notify()

    def _fulfil(self, wish: Wish) -> None:
        if wish.method == steering.METHOD.name:
            self._survey(wish)
        frame = self._engine.render(*wish.choice, wish.scene, self._stop_if_closing, wish.like)
        self._show(frame, wish)
        if len(wish.parameters) > 1:
            self._draw_thumbnails(wish)
        if not frame.exact and not self._news.wait(PAUSE_BEFORE_REFINING):
            exact = replace(wish.scene, draft=False)
            self._show(self._engine.render(*wish.choice, exact, self._stop_if_outdated, wish.like), wish)
        if self._prepare and not self._news.wait(PAUSE_BEFORE_REFINING):
            self._prepare(wish.method, wish.parameters[wish.method], self._stop_if_outdated)

    def _survey(self, wish: Wish) -> None:
        """Fetch what steering needs: the palette, and the colours that the pointer can be over."""
        view, stop = Scene(wish.scene.area, wish.scene.size), self._stop_if_closing
        if self._colours is None or self._colours[:2] != (wish.pixels, view):
            self._colours = wish.pixels, view, self._engine.colours(wish.pixels, view, stop)
        self.palette = self._engine.palette(*wish.choice, wish.scene.live, stop, wish.like)

    def _draw_thumbnails(self, wish: Wish) -> None:
        for method, parameters in wish.parameters.items():
            wanted = wish.pixels, parameters, wish.thumbnail, wish.like
            if self._thumbnails_made.get(method) != wanted:
                self._stop_if_outdated()
                thumbnail = self._engine.render(
                    wish.pixels, method, parameters, wish.thumbnail, self._stop_if_outdated, wish.like
                )
                self.thumbnails = {**self.thumbnails, method: thumbnail}  # the UI may be reading the old one
                self._thumbnails_made[method] = wanted
                self._notify()

    def _show(self, frame: Frame, wish: Wish) -> None:
        # A global method's draft differs only along edges, and a notice would flicker at every move.
        is_rough = not (frame.exact or METHODS[wish.method].is_global)
        self.frame, self.status, self.failed = frame, wording.REFINING if is_rough else "", False
        self._notify()

    def _stop_if_closing(self, fraction: float) -> None:
        if self._closing:
            raise Cancelled

    def _stop_if_outdated(self, fraction: float = 0.0) -> None:
        if self._closing or self._news.is_set():
            raise Cancelled
