"""The command line. The work is imported only when a command runs, so that --help is quick."""

from typing import Any

import click

from decolor_core import METHODS, __version__
from decolor_files import formats

from . import options
from .limits import Limits
from .options import MethodCommand
from .terminal import Reporter

_FORMAT_NAMES = {**formats.BY_NAME, "jpg": formats.JPEG, "tif": formats.TIFF, "pgm": formats.PNM}
_PATH = click.Path(readable=False)  # for completion only: a bad file must not stop the batch


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, message="decolor %(version)s")
def decolor() -> None:
    """Convert colour to gray, and keep the differences that desaturation erases.

    \b
      decolor convert photo.jpg              writes photo-gray.jpg
      decolor convert figures -o print       converts a folder
      decolor compare photo.jpg              shows every method on one sheet
    """


@decolor.command(cls=MethodCommand, short_help="Convert pictures, or folders of them, to gray.")
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=_PATH)
@click.option("-o", "--output", type=_PATH, help="A file, a folder, or - for standard output.")
@options.method_option(METHODS.values())
@click.option(
    "--shared", is_flag=True, help="Fit one map for the batch: a colour gets one gray in every file."
)
@click.option("--map", "saved_map", type=_PATH, help="Apply a map saved by `decolor fit`.")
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
    help="For JPEG, WebP, AVIF and HEIC; high by default.",
)
@click.option(
    "--background",
    default="white",
    metavar="COLOUR",
    help="What shows through where the format has no transparency: a name or '#rrggbb'. [default white]",
)
@click.option("--strip", is_flag=True, help="Leave out metadata such as camera, place and author.")
@options.recursive_option
@options.force_option
@click.option("-j", "--jobs", type=options.Amount(), help="Files to work on at once. [default: one a core]")
@options.quiet_option
@options.limit_options
def convert(
    inputs: tuple[str, ...],
    output: str | None,
    method: str | None,
    shared: bool,
    saved_map: str | None,
    format_name: str | None,
    quality: int | None,
    background: str,
    strip: bool,
    recursive: bool,
    force: bool,
    jobs: int | None,
    quiet: bool,
    max_pixels: int,
    max_frames: int,
    **parameters: Any,
) -> int:
    """Convert pictures to gray. An INPUT is a file, a folder, a wildcard, or - for standard input.

    Without -o, photo.jpg becomes photo-gray.jpg beside it. Depth, transparency, frames and metadata are kept,
    and a note tells you when the output's format cannot hold one of them.
    """
    if saved_map is not None and (method or shared or options.given_parameters(parameters)):
        raise click.UsageError(
            "--map already settles the grays, so it takes no method, parameter or --shared."
        )
    choice = options.choose(method, parameters, needs_map="--shared" if shared else "")

    from decolor_files.writing import Encoding

    from . import batch, maps
    from .plan import plan
    from .saving import Saver

    reporter = Reporter(quiet)
    encoding = Encoding(quality, batch.background_gray(background), strip)
    gray_map = None if saved_map is None else maps.load(saved_map)
    work = plan(inputs, output, _FORMAT_NAMES.get(format_name or ""), recursive)
    batch.Batch(gray_map or choice, encoding, Limits(max_pixels, max_frames), Saver(force), reporter).run(
        work, shared, jobs
    )
    return 1 if reporter.failures else 0


@decolor.command(cls=MethodCommand, short_help="Show every method on one labelled sheet, with scores.")
@click.argument("picture", metavar="INPUT", type=_PATH)
@click.option("-o", "--output", type=_PATH, help="The sheet. [default: NAME-compare.png beside the input]")
@options.force_option
@options.quiet_option
@options.limit_options
def compare(
    picture: str,
    output: str | None,
    force: bool,
    quiet: bool,
    max_pixels: int,
    max_frames: int,
    **parameters: Any,
) -> None:
    """Show the original and every method's gray on one labelled sheet, with scores."""
    choices = list(options.choose_all(parameters))

    from . import sheet

    sheet.run(picture, output, choices, force, Limits(max_pixels, max_frames), Reporter(quiet))


@decolor.command(short_help="Measure how much of a picture's contrast its gray version kept.")
@click.argument("colour", type=_PATH)
@click.argument("gray", type=_PATH)
@click.option("--json", "as_json", is_flag=True, help="Print the scores as JSON.")
@click.option("--lost-contrast", type=_PATH, help="Also save a picture with the vanished edges in magenta.")
@options.force_option
@options.limit_options
def score(
    colour: str,
    gray: str,
    as_json: bool,
    lost_contrast: str | None,
    force: bool,
    max_pixels: int,
    max_frames: int,
) -> None:
    """Measure how much of the contrast in COLOUR survives in GRAY, which any program may have made."""
    if "-" in (lost_contrast, colour if colour == gray else None):
        raise click.UsageError("Only one of COLOUR and GRAY can be `-`, and --lost-contrast needs a file.")

    from . import scoring

    scoring.run(colour, gray, as_json, lost_contrast, force, Limits(max_pixels, max_frames))


@decolor.command(
    cls=MethodCommand,
    methods=options.global_methods(),
    short_help="Save a gray map, for `convert --map` or as a .cube LUT.",
)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=_PATH)
@click.option("-o", "--output", type=_PATH, required=True, help="MAP.json, LUT.cube, or - to print the JSON.")
@options.method_option(options.global_methods())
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
@options.limit_options
def fit(
    inputs: tuple[str, ...],
    output: str,
    method: str | None,
    size: int,
    recursive: bool,
    force: bool,
    quiet: bool,
    max_pixels: int,
    max_frames: int,
    **parameters: Any,
) -> int:
    """Fit one map from colour to gray on all the INPUTs, and save it.

    MAP.json is for `decolor convert --map` and for Python. LUT.cube is for video and photo tools.
    """
    choice = options.choose(method, parameters, needs_map="A map")

    from . import maps

    reporter = Reporter(quiet)
    maps.run(inputs, output, choice, size, recursive, force, Limits(max_pixels, max_frames), reporter)
    return 1 if reporter.failures else 0


@decolor.command(short_help="List the methods, or describe one.")
@click.argument(
    "name", metavar="[NAME]", required=False, type=click.Choice(list(METHODS), case_sensitive=False)
)
@click.option("--json", "as_json", is_flag=True, help="Print the declarations as JSON.")
def methods(name: str | None, as_json: bool) -> None:
    """List the methods, or give one's parameters and source."""
    from . import listing

    listing.run(name, as_json)
