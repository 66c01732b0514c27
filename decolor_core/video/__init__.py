"""Gray maps for a stream of frames: steady within a shot, and refitted at a cut, fade or dissolve."""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..convert import global_method
from ..graymap import GrayMap
from ..intake import CheckedImage
from .glide import Glide, start_glide
from .signature import FrameSignature, histogram_distance, is_cut
from .transitions import Phase, TransitionDetector

FLASH_FRAMES = 8  # a shot that returns within so many frames was only interrupted
REFIT_FRAMES = 6
NEW_CONTENT = 0.02  # the histogram distance from the last fitted frame that triggers a refit
REPLACED = 0.5  # the same, for a method that otherwise holds its first fit
FLICKER = 0.1  # no refit on a frame that is this far from the one before


class _Shot:
    """The state of one shot. It decides when to refit the map."""

    def __init__(self, glide: Glide, signature: FrameSignature, detector: TransitionDetector) -> None:
        self._glide = glide
        self.last = self._fitted = signature
        self.detector = detector
        self._frames = 0  # since the last fit

    def advance(self, frame: CheckedImage, signature: FrameSignature) -> GrayMap:
        before, self.last = self.last, signature
        self._frames += 1
        if not len(signature.colours):
            return self._glide.map
        phase = self.detector.see(signature)
        if phase is Phase.SHOT:
            due = (
                self._frames % REFIT_FRAMES == 0
                and not signature.is_blank
                and histogram_distance(before, signature) < FLICKER
            )
            if due and histogram_distance(self._fitted, signature) > (
                NEW_CONTENT if self._glide.follows else REPLACED
            ):
                self._glide.follow(frame, signature.colours)
                self._fitted, self._frames = signature, 0
        elif phase is not Phase.FADING_OUT:
            due = phase is Phase.ARRIVED or self._frames >= self._glide.frames_between_fits
            if due and signature.distance(self._fitted) > 0:
                self._glide.restart(frame)
                self._fitted, self._frames = signature, 0
        return self._glide.step(signature.colours, before.colours if phase is Phase.CHANGING else None)


class _Interruption(NamedTuple):
    shot: _Shot
    frame_number: int
    jump: float  # the histogram distance at the cut


class ShotTracker:
    """Gives the map for each frame in turn."""

    def __init__(self, method: str, parameters: Mapping[str, Any]) -> None:
        self._method = method
        self._parameters = global_method(method).resolve(parameters)
        self._shot: _Shot | None = None
        self._interruptions: deque[_Interruption] = deque(maxlen=FLASH_FRAMES)
        self._frame_number = 0

    def map_for(self, frame: CheckedImage) -> GrayMap:
        signature = FrameSignature.at(frame)
        self._frame_number += 1
        shot = self._shot = self._resumed(signature) or self._shot
        if shot and not is_cut(shot.last, signature):
            return shot.advance(frame, signature)
        glide = start_glide(frame, self._method, self._parameters)
        if shot:
            self._interruptions.append(
                _Interruption(shot, self._frame_number, histogram_distance(shot.last, signature))
            )
        self._shot = _Shot(glide, signature, TransitionDetector(signature, shot.detector if shot else None))
        return glide.map

    def _resumed(self, signature: FrameSignature) -> _Shot | None:
        """The shot that a flash interrupted, if this frame is back in it."""
        for shot, frame_number, by_flash in self._interruptions:
            recent = self._frame_number - frame_number <= FLASH_FRAMES
            if (
                recent
                and histogram_distance(shot.last, signature) < by_flash / 2
                and not is_cut(shot.last, signature)
            ):
                self._interruptions.clear()
                return shot
        return None
