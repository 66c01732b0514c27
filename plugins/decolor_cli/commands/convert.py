"""`decolor convert`."""

from typing import Any

import click

from decolor_core import METHODS
from decolor_files import formats

from .. import options
from ..options import PATH, MethodCommand
from ..terminal import Reporter

_FORMAT_NAMES = {**formats.BY_NAME, "jpg": formats.JPEG, "tif": formats.TIFF, "pgm": formats.PNM}


@click.command(cls=MethodCommand, short_help="Convert pictures, PDF and SVG files, or folders, to gray.")
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=PATH)
@click.option("-o", "--output", type=options.OutputPath(), help="A file, a folder, or - for standard output.")
@click.option(
    "--in-place",
    is_flag=True,
    help="Replace each input by its gray, for good. A file that would lose more than colour takes --force.",
)
@options.method_option(METHODS.values())
@click.option(
    "--shared", is_flag=True, help="Fit one map for the batch: a colour gets one gray in every file."
)
@click.option("--map", "saved_map", type=PATH, help="Apply a map saved by `decolor fit`.")
@options.like_option
@click.option(
    "--format",
    "format_name",
    type=click.Choice(list(_FORMAT_NAMES), case_sensitive=False),
    metavar="NAME",
    help=f"One of {', '.join(formats.BY_NAME)}. [default: as the output is named, or else the input's]",
)
@click.option(
    "--quality",
    type=click.IntRange(1, 100),
    metavar="INTEGER",
    help="For lossy formats. [default: follows the input]",
)
@click.option(
    "--background",
    metavar="COLOUR",
    help="What shows through where the format has no transparency, and with --grays in any format: "
    "a name or '#rrggbb'. [default white]",
)
@click.option(
    "--grays",
    type=click.IntRange(2, 256),
    metavar="INTEGER",
    help="Reduce pictures to this many even levels, such as 16 for e-readers.",
)
@click.option("--dither", is_flag=True, help="With --grays: mix the levels as dots, for photographs.")
@click.option(
    "--linear-light", is_flag=True, help="With --dither: mix the dots as light, for screens and e-paper."
)
@click.option(
    "--gamma",
    type=click.FloatRange(0.1, 10),
    callback=options.above_zero,
    default=1.0,
    metavar="NUMBER",
    help="Above 1 darkens the middle tones of pictures, and below 1 lightens them. [0.1 to 10; default 1]",
)
@click.option("--keep-times", is_flag=True, help="Give each output the date of its input.")
@click.option("--strip", is_flag=True, help="Leave out metadata such as camera, place and author.")
@options.recursive_option
@click.option("-f", "--force", is_flag=True, help="Replace existing files, even if more than colour is lost.")
@click.option("--skip-existing", is_flag=True, help="Pass over what is already done, to resume a batch.")
@click.option("-j", "--jobs", type=options.Amount(), help="Files to work on at once. [default: one a core]")
@options.quiet_option
@options.reading_options
def convert(
    inputs: tuple[str, ...],
    output: str | None,
    in_place: bool,
    method: str | None,
    shared: bool,
    saved_map: str | None,
    like: str | None,
    format_name: str | None,
    quality: int | None,
    background: str | None,
    grays: int | None,
    dither: bool,
    linear_light: bool,
    gamma: float,
    keep_times: bool,
    strip: bool,
    recursive: bool,
    force: bool,
    skip_existing: bool,
    jobs: int | None,
    quiet: bool,
    **flags: Any,
) -> int:
    """Convert pictures, PDF and SVG to gray. An INPUT is a file, folder, wildcard, or - for standard input.

    Without -o, photo.jpg becomes photo-gray.jpg beside it. Depth, transparency, frames and metadata are kept,
    and a note tells you when the output's format cannot hold one of them. PDF and SVG stay vector.
    """
    if saved_map is not None and (method or shared or like is not None or options.given_parameters(flags)):
        raise click.UsageError(
            "--map already settles the grays, so it takes no method, parameter, --like or --shared."
        )
    if in_place and (output is not None or format_name or "-" in inputs):
        raise click.UsageError("--in-place keeps names and formats, so it takes no -o, --format or `-`.")
    if skip_existing and force and not in_place:
        raise click.UsageError("--skip-existing keeps the files that --force replaces; choose one.")
    if dither and not grays:
        raise click.UsageError("--dither needs the number of levels, as in --grays 16.")
    if linear_light and not dither:
        raise click.UsageError("--linear-light is a way of dithering, so it needs --dither.")

    from decolor_core.host import Levels
    from decolor_files.raster.writing import Encoding

    from ..batch import maps
    from ..batch.conversion import Conversion, background_gray
    from ..batch.inputs import Reader
    from ..batch.plan import Planner
    from ..batch.runner import Batch
    from ..batch.saving import Saver

    choice = options.choose(method, flags, "--shared" * shared, None if like is None else maps.load(like))
    reporter, wanted = Reporter(quiet), _FORMAT_NAMES.get(format_name or "")
    conversion = Conversion(
        choice=choice,
        encoding=Encoding(
            quality,
            background_gray("white" if background is None else background),
            strip,
            opaque=background is not None,
        ),
        gray_map=None if saved_map is None else maps.load(saved_map),
        shared=shared,
        levels=Levels(grays, dither, linear_light) if grays else None,
        reader=Reader.from_flags(flags),
        saver=Saver(force or in_place, keep_times),
        gamma=gamma,
        force=force,
        resuming=skip_existing,
    )
    planner = Planner(wanted, recursive, conversion.refusal(wanted), conversion.reader, reporter)
    plan = planner.in_place(inputs) if in_place else planner.plan(inputs, output)
    Batch(conversion, reporter).run(plan, skip_existing, jobs)
    return 1 if reporter.failures else 0
