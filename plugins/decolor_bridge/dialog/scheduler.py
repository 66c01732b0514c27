"""Renders previews on a background thread, always for the latest request."""

import contextlib
import threading
from collections.abc import Callable, Iterator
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
PAUSE_FOR_PAINTING = 0.03  # thumbnails would take the interpreter from the thread that paints the frame

Prepare = Callable[[str, dict[str, Any], Progress], object]


@dataclass(frozen=True)
class PreviewRequest:
    """Everything that the dialog wants drawn."""

    pixels: Pixels
    method: str
    parameters: dict[str, dict[str, Any]]  # by method name, for the preview and each thumbnail
    scene: Scene
    thumbnail: Scene
    like: str = ""  # the earlier gray map to keep, as JSON

    @property
    def choice(self) -> tuple[Pixels, str, dict[str, Any]]:
        return self.pixels, self.method, self.parameters[self.method]


class Scheduler:
    """The preview thread. For each request: a draft frame, the stale thumbnails, then the exact frame.

    A newer request interrupts all but the draft, so that the preview still updates while a slider is dragged.
    """

    def __init__(self, engine: Engine, notify: Callable[[], object], prepare: Prepare | None) -> None:
        self.frame: Frame | None = None
        self.thumbnails: dict[str, Frame] = {}
        self.palette: list[Swatch] = []
        self.has_rainbow = False
        self.status = wording.WORKING
        self.failed = False
        self._engine, self._notify, self._prepare = engine, notify, prepare
        self._thumbnail_inputs: dict[str, object] = {}
        self._colours: tuple[Pixels, Scene, Frame] | None = None
        self._request: PreviewRequest | None = None
        self._wake = threading.Event()
        self._engine_lock = threading.Lock()
        self._is_closing = self._is_paused = False
        self._thread = threading.Thread(target=self._run, name="decolor-preview", daemon=True)
        self._thread.start()

    def submit(self, request: PreviewRequest) -> None:
        if request != self._request:
            self._request = request
            self._wake.set()

    def colours_near(self, pixels: Pixels, x: float, y: float) -> list[Colour]:
        """The colours at and around a point of the picture; none if that has not been shown."""
        known = self._colours
        if known is None or known[0] is not pixels:
            return []
        (left, top, width, height), frame = known[1].area, known[2]
        return steering.colours_near(
            frame, int((x - left) * frame.width / width), int((y - top) * frame.height / height)
        )

    @contextlib.contextmanager
    def paused(self) -> Iterator[Engine]:
        """Lend the engine to the caller's thread once the draft is done. The preview resumes afterwards."""
        self._is_paused = True
        try:
            with self._engine_lock:
                yield self._engine
        finally:
            self._is_paused = False
            self._wake.set()

    def close(self) -> None:
        self._is_closing = True
        self._wake.set()
        self._thread.join()

    def _run(self) -> None:
        while self._wake.wait():
            self._wake.clear()
            if self._is_closing:
                return
            try:
                with self._engine_lock:
                    if self._request is not None:
                        self._render(self._request)
            except Cancelled:
                continue
            except Exception as error:
                self.status, self.failed = explain(error), True
                self._notify()

    def _render(self, request: PreviewRequest) -> None:
        if steering.can_steer(METHODS[request.method]):
            self._fetch_colours(request)
        frame = self._engine.render(*request.choice, request.scene, self._stop_if_closing, request.like)
        self._show(frame, request)
        if len(request.parameters) > 1 and not self._wake.wait(PAUSE_FOR_PAINTING):
            self._draw_thumbnails(request)
        if not frame.exact and not self._wake.wait(PAUSE_BEFORE_REFINING):
            exact = replace(request.scene, draft=False)
            self._show(
                self._engine.render(*request.choice, exact, self._stop_if_outdated, request.like), request
            )
        if self._prepare and not self._wake.wait(PAUSE_BEFORE_REFINING):
            self._prepare(request.method, request.parameters[request.method], self._stop_if_outdated)

    def _fetch_colours(self, request: PreviewRequest) -> None:
        """Fetch what `auto`'s controls need: the colours under the pointer, any rainbow, and the palette."""
        view, stop = Scene(request.scene.area, request.scene.size), self._stop_if_closing
        if self._colours is None or self._colours[:2] != (request.pixels, view):
            self._colours = request.pixels, view, self._engine.colours(request.pixels, view, stop)
        self.has_rainbow = self._engine.has_rainbow(request.pixels, stop, request.like)
        if request.method == steering.METHOD.name:
            self.palette = self._engine.palette(*request.choice, request.scene.live, stop, request.like)
        else:  # `patterns` assigns its own tones, so the map's palette would be wrong
            self.palette = []

    def _draw_thumbnails(self, request: PreviewRequest) -> None:
        for method, parameters in request.parameters.items():
            wanted = request.pixels, parameters, request.thumbnail, request.like
            if self._thumbnail_inputs.get(method) != wanted:
                self._stop_if_outdated()
                thumbnail = self._engine.render(
                    request.pixels,
                    method,
                    parameters,
                    request.thumbnail,
                    self._stop_if_outdated,
                    request.like,
                )
                self.thumbnails = {**self.thumbnails, method: thumbnail}  # the UI may be reading the old one
                self._thumbnail_inputs[method] = wanted
                self._notify()

    def _show(self, frame: Frame, request: PreviewRequest) -> None:
        # A global method's draft differs only along edges, and a notice would flicker at every move.
        is_rough = not (frame.exact or METHODS[request.method].is_global)
        self.frame, self.status, self.failed = frame, wording.REFINING if is_rough else "", False
        self._notify()

    def _stop_if_closing(self, fraction: float) -> None:
        if self._is_closing:
            raise Cancelled

    def _stop_if_outdated(self, fraction: float = 0.0) -> None:
        if self._is_closing or self._is_paused or self._wake.is_set():
            raise Cancelled
