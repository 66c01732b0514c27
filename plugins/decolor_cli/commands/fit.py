"""`decolor fit`."""

from typing import Any

import click

from .. import options
from ..options import PATH, MethodCommand
from ..terminal import Reporter


@click.command(
    cls=MethodCommand,
    methods=options.global_methods(),
    short_help="Save a gray map, as JSON, a .cube LUT or an ICC profile.",
)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=PATH)
@click.option(
    "-o",
    "--output",
    type=options.OutputPath(),
    required=True,
    help="MAP.json, LUT.cube, PROFILE.icc, or - to print the JSON.",
)
@options.method_option(options.global_methods())
@options.like_option
@click.option(
    "--size",
    type=click.IntRange(2, 256),
    default=65,
    metavar="INTEGER",
    help="Points along each side of a .cube LUT; some cameras and monitors need 33. [default 65]",
)
@options.recursive_option
@options.force_option
@options.quiet_option
@options.reading_options
def fit(
    inputs: tuple[str, ...],
    output: str,
    method: str | None,
    like: str | None,
    size: int,
    recursive: bool,
    force: bool,
    quiet: bool,
    **flags: Any,
) -> int:
    """Fit one map from colour to gray on all the INPUTs, and save it.

    MAP.json is for `--map`, `--like` and Python. LUT.cube is for video and photo tools. PROFILE.icc is for
    soft proofing, which shows the gray while you paint in colour.
    """
    from ..batch import maps
    from ..batch.inputs import Reader

    choice = options.choose(method, flags, "A map", None if like is None else maps.load(like))
    reporter = Reporter(quiet)
    maps.run(inputs, output, choice, size, recursive, force, Reader.from_flags(flags), reporter)
    return 1 if reporter.failures else 0
