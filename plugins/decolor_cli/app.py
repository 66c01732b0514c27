"""The command line. The work is imported only when a command runs, so that --help is quick."""

from pathlib import Path
from typing import Any

import click

from decolor_core import METHODS, __version__
from decolor_files import formats

from . import options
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
      decolor convert paper.pdf              writes paper-gray.pdf, for print
      decolor compare photo.jpg              shows every method on one sheet
    """


@decolor.command(cls=MethodCommand, short_help="Convert pictures, PDF and SVG files, or folders, to gray.")
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=_PATH)
@click.option("-o", "--output", type=_PATH, help="A file, a folder, or - for standard output.")
@click.option("--in-place", is_flag=True, help="Replace each input by its gray. The colour is gone for good.")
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
    help="For lossy formats. [default: follows the input]",
)
@click.option(
    "--background",
    default="white",
    metavar="COLOUR",
    help="What shows through where the format has no transparency: a name or '#rrggbb'. [default white]",
)
@click.option(
    "--grays",
    type=click.IntRange(2, 256),
    metavar="INTEGER",
    help="Reduce pictures to this many even levels, such as 16 for e-readers.",
)
@click.option("--dither", is_flag=True, help="With --grays: mix the levels as dots, for photographs.")
@click.option("--keep-times", is_flag=True, help="Give each output the date of its input.")
@click.option("--strip", is_flag=True, help="Leave out metadata such as camera, place and author.")
@options.recursive_option
@options.force_option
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
    format_name: str | None,
    quality: int | None,
    background: str,
    grays: int | None,
    dither: bool,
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
    if saved_map is not None and (method or shared or options.given_parameters(flags)):
        raise click.UsageError(
            "--map already settles the grays, so it takes no method, parameter or --shared."
        )
    if in_place and (output is not None or format_name or "-" in inputs):
        raise click.UsageError("--in-place keeps names and formats, so it takes no -o, --format or `-`.")
    if skip_existing and force:
        raise click.UsageError("--skip-existing keeps the files that --force replaces; choose one.")
    if dither and not grays:
        raise click.UsageError("--dither needs the number of levels, as in --grays 16.")
    choice = options.choose(method, flags, needs_map="--shared" if shared else "")

    from decolor_files.levels import Levels
    from decolor_files.writing import Encoding

    from . import maps
    from .batch import Batch
    from .conversion import Conversion, background_gray
    from .inputs import Reader
    from .plan import Planner
    from .saving import Saver

    reporter, wanted = Reporter(quiet), _FORMAT_NAMES.get(format_name or "")
    conversion = Conversion(
        choice=choice,
        encoding=Encoding(quality, background_gray(background), strip),
        gray_map=None if saved_map is None else maps.load(saved_map),
        shared=shared,
        levels=Levels(grays, dither) if grays else None,
        reader=Reader.from_flags(flags),
        saver=Saver(force or in_place, keep_times),
        skip_gray=skip_existing and in_place,
    )
    planner = Planner(wanted, recursive, conversion.refusal(wanted), reporter)
    plan = planner.in_place(inputs) if in_place else planner.plan(inputs, output)
    Batch(conversion, reporter).run(plan, skip_existing and not in_place, jobs)
    return 1 if reporter.failures else 0


@decolor.command(cls=MethodCommand, short_help="Show every method on one labelled sheet, with scores.")
@click.argument("picture", metavar="INPUT", type=_PATH)
@click.option("-o", "--output", type=_PATH, help="The sheet. [default: NAME-compare.png beside the input]")
@options.page_option
@options.force_option
@options.quiet_option
@options.reading_options
def compare(
    picture: str,
    output: str | None,
    page: int | None,
    force: bool,
    quiet: bool,
    **flags: Any,
) -> None:
    """Show the original and every method's gray on one labelled sheet, with scores."""
    choices = list(options.choose_all(flags))

    from . import sheet
    from .inputs import Reader

    sheet.run(picture, output, choices, page, force, Reader.from_flags(flags), Reporter(quiet))


@decolor.command(short_help="Measure how much of a picture's contrast its gray version kept.")
@click.argument("colour", type=_PATH)
@click.argument("gray", type=_PATH)
@click.option("--json", "as_json", is_flag=True, help="Print the scores as JSON.")
@click.option("--lost-contrast", type=_PATH, help="Also save a picture with the vanished edges in magenta.")
@options.page_option
@options.force_option
@options.reading_options
def score(
    colour: str,
    gray: str,
    as_json: bool,
    lost_contrast: str | None,
    page: int | None,
    force: bool,
    **flags: Any,
) -> None:
    """Measure how much of the contrast in COLOUR survives in GRAY, which any program may have made."""
    if "-" in (lost_contrast, colour if colour == gray else None):
        raise click.UsageError("Only one of COLOUR and GRAY can be `-`, and --lost-contrast needs a file.")

    from . import scoring
    from .inputs import Reader

    scoring.run(colour, gray, as_json, lost_contrast, page, force, Reader.from_flags(flags))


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
@options.reading_options
def fit(
    inputs: tuple[str, ...],
    output: str,
    method: str | None,
    size: int,
    recursive: bool,
    force: bool,
    quiet: bool,
    **flags: Any,
) -> int:
    """Fit one map from colour to gray on all the INPUTs, and save it.

    MAP.json is for `decolor convert --map` and for Python. LUT.cube is for video and photo tools.
    """
    choice = options.choose(method, flags, needs_map="A map")

    from . import maps
    from .inputs import Reader

    reporter = Reporter(quiet)
    maps.run(inputs, output, choice, size, recursive, force, Reader.from_flags(flags), reporter)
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


@decolor.command("install-plugins", add_help_option=False, context_settings={"ignore_unknown_options": True})
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def install_plugins(arguments: tuple[str, ...]) -> int:
    """Install, check or remove the GIMP and Krita plug-ins."""
    from .process import hand_over

    return hand_over(Path(__file__).parents[1] / "decolor_install" / "__main__.py", arguments)
