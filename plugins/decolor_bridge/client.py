"""`Engine`, the client through which the plug-ins call the core."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any, Protocol

from decolor_bridge import wire
from decolor_bridge.errors import BridgeError, explain
from decolor_bridge.pixels import Buffer, Frame, Pixels
from decolor_bridge.progress import Progress
from decolor_bridge.scene import Scene, Swatch, to_hex
from decolor_bridge.stored.settings import checked_choice
from decolor_bridge.worker import runtime
from decolor_bridge.worker.process import WorkerProcess
from decolor_core import METHODS

MAIN, SIDE = "main", "side"  # the engine's picture slots: the one previewed and fitted on, and a spare


class Backend(Protocol):
    """Runs engine operations: `Service` in this process, or `WorkerProcess` over pipes."""

    def run(
        self,
        operation: str,
        arguments: wire.Header,
        buffers: list[Buffer],
        deliver: wire.Deliver,
        progress: Progress,
    ) -> None: ...

    def close(self) -> None: ...


class Engine:
    """Converts and previews pixels: in this process if numpy can be imported, else in a worker.

    Use it from one thread at a time. Callbacks run on that thread, and cancel by raising. The engine keeps
    the `Pixels` object last previewed with what it worked out for it, so converting that repeats nothing.
    Naming a `python` forces a worker.

    Gray maps travel as their JSON. `like` is an earlier map whose grays the fit keeps; "" fits afresh, and
    local methods, which have no map, ignore it.
    """

    def __init__(self, python: str | None = None) -> None:
        self.in_process = python is None and runtime.load_numpy()
        self._loaded: dict[str, Pixels] = {}
        self._backend: Backend | None
        if self.in_process:
            from decolor_bridge.engine.service import Service

            self._backend = Service()
        else:
            self._backend = WorkerProcess(python or runtime.worker_python())

    def __enter__(self) -> "Engine":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        if self._backend is not None:
            self._backend.close()
        self._backend, self._loaded = None, {}

    def compare(
        self, source: Pixels, result: Pixels, method: str, parameters: Mapping[str, Any], gray_map: str
    ) -> tuple[bool, bytes]:
        """Whether `result` is still the gray of `source`, by `gray_map` or else by a fresh fit.

        Also returns the mask of the part that is gray, if `source` has a mask and that lies elsewhere.
        """
        answers: list[tuple[wire.Header, bytes]] = []
        arguments = {**_conversion(method, parameters, gray_map), "slot": MAIN, "result": SIDE}
        self._run(
            "compare", {MAIN: source, SIDE: result}, arguments, lambda *part: answers.append(part), None
        )
        return answers[0][0]["matches"], answers[0][1]

    def convert(
        self,
        pixels: Pixels,
        method: str,
        parameters: Mapping[str, Any],
        write: Callable[[int, int, bytes], object],
        progress: Progress | None = None,
        fit_on: Pixels | None = None,
        like: str = "",
    ) -> str:
        """Call `write(top, rows, data)` with each strip of the result, in the layout of `pixels`.

        A global method takes its map from `fit_on`, if given, so that several layers can share one.
        Returns the map that was used, or "" for a local method.
        """
        slot = MAIN if fit_on in (None, pixels) else SIDE
        self._run(
            "convert",
            {MAIN: fit_on or pixels, slot: pixels},
            {**_conversion(method, parameters, like), "slot": slot, "fit_on": MAIN},
            lambda strip, data: write(strip["top"], strip["rows"], data),
            progress,
        )
        return self.gray_map(fit_on or pixels, method, parameters, like=like)

    def gray_map(
        self,
        pixels: Pixels,
        method: str,
        parameters: Mapping[str, Any],
        progress: Progress | None = None,
        like: str = "",
    ) -> str:
        """The map that converting `pixels` uses, or "" for a local method."""
        return str(self._ask("map", pixels, progress, **_conversion(method, parameters, like))[0]["map"])

    def has_rainbow(self, pixels: Pixels, progress: Progress | None = None, like: str = "") -> bool:
        """Whether `auto` finds a rainbow scale. Pass the preview's `like`, to share its analysis."""
        return bool(self._ask("rainbow", pixels, progress, **_conversion("auto", {}, like))[0]["found"])

    def checked_map(self, gray_map: str) -> str:
        """A map from a file or a preset, as the core writes it. Raises BridgeError if it is unusable."""
        return str(self._ask("check map", None, None, map=gray_map)[0]["map"])

    def proof_profile(self, gray_map: str) -> bytes:
        """The map as an ICC profile for soft proofing."""
        return self._ask("profile", None, None, map=gray_map)[1]

    def render(
        self,
        pixels: Pixels,
        method: str,
        parameters: Mapping[str, Any],
        scene: Scene,
        progress: Progress | None = None,
        like: str = "",
    ) -> Frame:
        """Render `scene` as a preview frame."""
        shape, data = self._ask(
            "render", pixels, progress, scene=asdict(scene), **_conversion(method, parameters, like)
        )
        return Frame(rgb=data, **shape)

    def colours(self, pixels: Pixels, scene: Scene, progress: Progress | None = None) -> Frame:
        """The unconverted colours of `scene` at screen size, for picking the colour under the pointer."""
        shape, data = self._ask("colours", pixels, progress, scene=asdict(scene))
        return Frame(rgb=data, **shape)

    def palette(
        self,
        pixels: Pixels,
        method: str,
        parameters: Mapping[str, Any],
        live: dict[str, Any] | None = None,
        progress: Progress | None = None,
        like: str = "",
    ) -> list[Swatch]:
        """For `auto`: the colours of a graphic, and none for a photograph."""
        answer, _ = self._ask("palette", pixels, progress, live=live, **_conversion(method, parameters, like))
        return [Swatch(to_hex(colour), lightness) for colour, lightness in answer["palette"]]

    def live(
        self,
        pixels: Pixels,
        method: str,
        parameters: Mapping[str, Any],
        options: dict[str, Any],
        progress: Progress | None = None,
        like: str = "",
    ) -> dict[str, Any]:
        """The curves that approximate a global method in a Krita live layer; see `engine.live_curves`."""
        return self._ask("live", pixels, progress, live=options, **_conversion(method, parameters, like))[0]

    def _ask(
        self, operation: str, pixels: Pixels | None, progress: Progress | None, **arguments: Any
    ) -> tuple[wire.Header, bytes]:
        answers: list[tuple[wire.Header, bytes]] = []
        self._run(
            operation,
            {MAIN: pixels} if pixels else {},
            {**arguments, "slot": MAIN},
            lambda *part: answers.append(part),
            progress,
        )
        return answers[0]

    def _run(
        self,
        operation: str,
        pictures: dict[str, Pixels],
        arguments: wire.Header,
        deliver: wire.Deliver,
        progress: Progress | None,
    ) -> None:
        if self._backend is None:
            raise BridgeError("The engine is closed.")
        progress = progress or (lambda fraction: None)
        try:
            for slot, pixels in pictures.items():
                if pixels is not self._loaded.get(slot):
                    self._loaded.pop(slot, None)
                    layout, buffers = pixels.pack()
                    self._backend.run("load", {"slot": slot, "layout": layout}, buffers, deliver, progress)
                    self._loaded[slot] = pixels
            self._backend.run(operation, arguments, [], deliver, progress)
        except MemoryError as error:
            raise BridgeError(explain(error)) from None


def _conversion(method: str, parameters: Mapping[str, Any], like: str) -> wire.Header:
    """The arguments of a conversion request, validated here so that only plain values cross the pipe."""
    checked = checked_choice(method, parameters)[1]
    return {"method": method, "parameters": checked, "like": like if METHODS[method].is_global else ""}
