"""`decolor compare`."""

from typing import Any

import click

from .. import options
from ..options import PATH, MethodCommand
from ..terminal import Reporter


@click.command(cls=MethodCommand, short_help="Show every method on one labelled sheet, with scores.")
@click.argument("picture", metavar="INPUT", type=PATH)
@click.option(
    "-o",
    "--output",
    type=options.OutputPath(),
    help="The sheet. [default: NAME-compare.png beside the input]",
)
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

    from ..batch.inputs import Reader
    from ..reports import sheet

    sheet.run(picture, output, choices, page, force, Reader.from_flags(flags), Reporter(quiet))
