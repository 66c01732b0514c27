"""The operations that the editors ask for, on the pictures that are loaded."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache, partial
from itertools import zip_longest
from typing import Any

from decolor_bridge.engine import retouching
from decolor_bridge.engine.buffers import Array, DecodedPixels
from decolor_bridge.engine.maps import FitOptions, Maps
from decolor_bridge.engine.preview import View
from decolor_bridge.errors import BridgeError
from decolor_bridge.pixels import Buffer, Pixels
from decolor_bridge.progress import Progress, portion
from decolor_bridge.scene import Scene
from decolor_bridge.wire import Deliver, Header
from decolor_core import METHODS, GrayMap, decolorize
from decolor_core.host import proof_profile

QUICK_PIXELS = 100_000  # up to this many pixels, a local method is fast enough without a draft
QUICK_SAMPLES = 400_000  # the same limit for a global method, in samples of the view
DECODING_SHARE = 0.3  # of the progress bar
LOCAL_SHARE = 0.7
TABLE_SHARE = 0.2


class Service:
    """Dispatches requests, whether they come by a call or down a pipe. Each names the slot of its picture."""

    def __init__(self) -> None:
        self._loaded: dict[str, Pixels] = {}
        self._jobs: dict[str, Job] = {}

    def run(
        self, operation: str, arguments: Header, buffers: list[Buffer], deliver: Deliver, progress: Progress
    ) -> None:
        slot = arguments["slot"]
        if operation == "load":
            self._loaded[slot] = Pixels.unpack(arguments["layout"], buffers)
            self._jobs.pop(slot, None)
            return
        if operation == "check map":
            deliver({"map": _parsed(arguments["map"]).to_json()}, b"")
            return
        if operation == "profile":
            deliver({}, proof_profile(_parsed(arguments["map"])))
            return
        progress(0.0)
        job, progress = self._job(slot, progress)
        if operation == "colours":
            job.colours(Scene(**arguments["scene"]), deliver)
            return
        options = FitOptions(
            arguments["method"], arguments["parameters"], arguments["like"], arguments.get("live")
        )
        if operation == "convert":
            fitted, progress = self._job(arguments["fit_on"], progress)
            job.convert(options, fitted.maps, deliver, progress)
        elif operation == "render":
            job.render(options, Scene(**arguments["scene"]), deliver, progress)
        elif operation == "compare":
            job.compare(self._job(arguments["result"], progress)[0], options, deliver)
        elif operation == "map":
            deliver({"map": job.maps.of(options).to_json() if options.is_global else ""}, b"")
        elif operation == "rainbow":
            deliver({"found": job.maps.has_rainbow(options)}, b"")
        elif operation == "palette":
            deliver({"palette": job.maps.palette(options)}, b"")
        else:
            deliver(job.maps.of(options).describe(), b"")

    def close(self) -> None:
        self._loaded, self._jobs = {}, {}

    def _job(self, slot: str, progress: Progress) -> tuple["Job", Progress]:
        """The slot's job, decoded if need be, and a callback for the rest of the progress bar."""
        if slot in self._jobs:
            return self._jobs[slot], progress
        share = 0.0 if self._loaded[slot].native is None else DECODING_SHARE
        self._jobs[slot] = Job(DecodedPixels(self._loaded[slot], portion(progress, 0.0, share)))
        return self._jobs[slot], portion(progress, share, 1.0)


class Job:
    """One picture, and the latest results for it, which the preview and the conversion share."""

    def __init__(self, picture: DecodedPixels) -> None:
        self.maps = Maps(picture)
        self._picture = picture
        # Two of each: one for the preview and one for a thumbnail.
        self._view: Callable[..., View] = lru_cache(maxsize=2)(partial(View, picture))
        self._shown: dict[View, tuple[object, bool, Array]] = {}
        self._whole: tuple[FitOptions, Array] | None = None
        self._drafted: View | None = None

    def convert(self, options: FitOptions, maps: Maps, deliver: Deliver, progress: Progress) -> None:
        picture, whole, share = self._picture, None, 0.0
        if not options.is_global:
            share = LOCAL_SHARE
            whole = self._run_local(options, portion(progress, 0.0, share))
        elif picture.colour.itemsize == 1:
            share = TABLE_SHARE  # given the whole picture at once, the core builds its lookup table first
            whole = maps.of(options).apply(picture.colour, progress=portion(progress, 0.0, share))
        progress = portion(progress, share, 1.0)

        def encode(rows: slice) -> bytes:
            gray = maps.of(options).apply(picture.colour[rows]) if whole is None else whole[rows]
            return picture.encode(gray, rows)

        strips = list(picture.strips())
        with ThreadPoolExecutor(1) as ahead:  # makes the next strip while the editor takes this one
            upcoming = ahead.submit(encode, strips[0])
            for rows, following in zip_longest(strips, strips[1:]):
                data = upcoming.result()
                if following:
                    upcoming = ahead.submit(encode, following)
                deliver({"top": rows.start, "rows": rows.stop - rows.start}, data)
                progress(rows.stop / picture.shape[0])

    def compare(self, result: "Job", options: FitOptions, deliver: Deliver) -> None:
        if not options.is_global:  # a local method is too slow to rerun; any gray reveals the selection
            options = FitOptions("luminance", {})
        gray_map = GrayMap.from_json(options.like) if options.like else self.maps.of(options)
        source = self._picture
        matches, mask = retouching.compare(source, result._picture, gray_map.apply, source.stored_mask)
        deliver({"matches": matches}, b"" if mask is None else mask.tobytes())

    def colours(self, scene: Scene, deliver: Deliver) -> None:
        view = self._view(tuple(scene.area), tuple(scene.size))
        deliver({"width": scene.size[0], "height": scene.size[1]}, view.averaged.tobytes())

    def render(self, options: FitOptions, scene: Scene, deliver: Deliver, progress: Progress) -> None:
        view = self._view(tuple(scene.area), tuple(scene.size))
        options = options._replace(live=scene.live if options.is_global else None)
        key, exact = (options, scene.lost_contrast), not scene.draft or self._is_quick(options, view)
        shown = self._shown.pop(view, None)
        if shown is None or shown[0] != key or shown[1] < exact:  # else only the split has moved
            gray = (self._sample if exact else self._draft)(options, view, progress)
            shown = key, exact, view.show(gray, scene.lost_contrast)
        self._shown = dict([*self._shown.items(), (view, shown)][-2:])
        shape = {"width": scene.size[0], "height": scene.size[1], "exact": shown[1]}
        deliver(shape, view.compare(shown[2], scene).tobytes())

    def _is_quick(self, options: FitOptions, view: View) -> bool:
        if options.is_global:
            return view.colour[..., 0].size <= QUICK_SAMPLES
        height, width = self._picture.shape
        return (self._whole is not None and self._whole[0] == options) or height * width <= QUICK_PIXELS

    def _sample(self, options: FitOptions, view: View, progress: Progress) -> Array:
        if options.is_global:
            return self.maps.of(options).apply(view.colour)
        whole = self._run_local(options, progress)
        return view.average(whole) if options.method == "patterns" else view.pick(whole)

    def _draft(self, options: FitOptions, view: View, progress: Progress) -> Array:
        """A quick approximate gray at screen size, converted from a subsample of the view."""
        if options.is_global and view is self._drafted:  # a slider is moving, and the view is not
            colours, places = view.distinct
            return self.maps.of(options).apply(colours).take(places)
        self._drafted = view
        height, width = view.miniature.shape[:2]
        step = math.ceil(
            math.sqrt(height * width / (2 * QUICK_SAMPLES if options.is_global else QUICK_PIXELS))
        )
        if options.is_global:
            gray = self.maps.of(options).apply(view.averaged[::step, ::step])
        else:
            values = _at_scale(options, view.scale / step)
            gray = decolorize(view.miniature[::step, ::step], options.method, progress=progress, **values)
        return gray if step == 1 else gray.repeat(step, axis=0).repeat(step, axis=1)[:height, :width]

    def _run_local(self, options: FitOptions, progress: Progress) -> Array:
        if self._whole is None or self._whole[0] != options:
            self._whole = None  # free it before making the next
            gray = decolorize(self._picture.weighted, options.method, progress=progress, **options.parameters)
            self._whole = options, gray
        return self._whole[1]


def _parsed(gray_map: str) -> GrayMap:
    try:
        return GrayMap.from_json(gray_map)
    except ValueError as error:
        raise BridgeError(str(error)) from None


def _at_scale(options: FitOptions, scale: float) -> dict[str, Any]:
    """The parameters, with lengths in pixels multiplied by `scale`."""
    values = dict(options.parameters)
    for parameter in METHODS[options.method].parameters:
        if parameter.unit == "px" and parameter.limits:
            low, high = parameter.limits
            values[parameter.name] = parameter.type(min(max(values[parameter.name] * scale, low), high))
    return values
