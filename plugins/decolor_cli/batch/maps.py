"""`decolor fit`, and gray maps as files."""

from collections.abc import Iterator

import click
import numpy as np

from decolor_core import GrayMap, fit
from decolor_core.host import CheckedImage, Series, proof_profile
from decolor_files.picture import Pixels
from decolor_files.problem import Problem, about
from decolor_files.raster.quantization import add_series
from decolor_files.source import Source

from ..options import MethodChoice
from ..terminal import Reporter, count
from . import sources
from .inputs import Reader, find
from .saving import Saver
from .sources import STANDARD

_EXPORTS = {".cube": "a .cube LUT", ".icc": "an ICC profile", ".icm": "an ICC profile"}
_LARGEST_MAP = 1 << 28


def run(
    inputs: tuple[str, ...],
    output: str,
    choice: MethodChoice,
    size: int,
    recursive: bool,
    force: bool,
    reader: Reader,
    reporter: Reporter,
) -> None:
    target, saver = None if output == STANDARD else sources.as_path(output), Saver(force)
    suffix = target.suffix.lower() if target else ".json"
    if suffix not in (".json", *_EXPORTS):
        raise click.UsageError(f"-o must end in .json, .cube or .icc; got {output!r}.")
    saver.check(target, binary=False)
    found, problems = find(inputs, sources.Search(recursive), reporter)
    for problem in problems:
        reporter.fail(problem)
    gray_map, fitted = fit_files(found, choice, reader, reporter)
    if gray_map is None:
        return
    saver.save(target, _encode(gray_map, suffix, size))
    if target:
        failed = f"; {reporter.failures:,} failed" if reporter.failures else ""
        reporter.say(f"Wrote {target}, fitted on {count(len(fitted), 'file')}{failed}")


def fit_files(
    files: list[Source],
    choice: MethodChoice,
    reader: Reader,
    reporter: Reporter,
    series: Series | None = None,
) -> tuple[GrayMap | None, list[Source]]:
    """Fit one map on all readable files, and return it with those files. One is in memory at a time."""
    fitted: list[Source] = []
    failed: list[Source] = []

    def images() -> Iterator[Pixels | CheckedImage]:
        for index, source in enumerate(files):
            show(index)
            try:
                for image in reader.fit_inputs(source):
                    if series:
                        add_series(series, [image])
                    yield image
                    del image
            except Problem as problem:
                reporter.fail(problem)
                failed.append(source)
            else:
                fitted.append(source)

    with reporter.progress("Fitting", len(files)) as show, about("cannot fit a map"):
        try:
            gray_map = fit(images(), choice.method.name, **choice.keywords)
        except ValueError:
            if len(failed) < len(files):
                raise
    return (gray_map, fitted) if fitted else (None, [])  # each failure has been reported already


def load(word: str) -> GrayMap:
    path = sources.as_path(word)
    with about(path), path.open("rb") as stream:
        if export := _EXPORTS.get(path.suffix.lower()):
            raise Problem(f"{export} is for other programs; give the .json that `decolor fit` saves")
        if not (data := stream.read(_LARGEST_MAP)):
            raise Problem("the file is empty")
        return GrayMap.from_json(data)


def _encode(gray_map: GrayMap, suffix: str, size: int) -> bytes:
    if suffix == ".json":
        return gray_map.to_json().encode()
    return to_cube(gray_map, size).encode() if suffix == ".cube" else proof_profile(gray_map)


def to_cube(gray_map: GrayMap, size: int) -> str:
    """A 3D LUT from sRGB to gray, in which red varies fastest."""
    steps = np.linspace(0, 1, size, dtype=np.float32)
    blue, green, red = np.meshgrid(steps, steps, steps, indexing="ij")
    grays = gray_map.apply(np.stack([red, green, blue], axis=-1).reshape(size, -1, 3)).clip(0, 1) + 0.0
    lines = [f'TITLE "Decolor {gray_map.method}"', f"LUT_3D_SIZE {size}"]
    lines += [f"{gray:.6f} {gray:.6f} {gray:.6f}" for gray in grays.ravel().tolist()]
    return "\n".join(lines) + "\n"
