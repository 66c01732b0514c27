"""`decolor score`."""

from typing import Any

import click

from .. import options
from ..options import PATH


@click.command(short_help="Measure how much of a picture's contrast its gray version kept.")
@click.argument("colour", type=PATH)
@click.argument("gray", type=PATH)
@click.option("--json", "as_json", is_flag=True, help="Print the scores as JSON.")
@click.option("--lost-contrast", type=PATH, help="Also save a picture with the vanished edges in magenta.")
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

    from ..batch.inputs import Reader
    from ..reports import scoring

    scoring.run(colour, gray, as_json, lost_contrast, page, force, Reader.from_flags(flags))
