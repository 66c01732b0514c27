"""`decolor score`."""

import json
import math
from dataclasses import asdict, replace

import click
import numpy as np

from decolor_core.metrics import mark_lost_contrast, score, score_separation
from decolor_files import formats
from decolor_files.picture import Pixels, strips, to_depth
from decolor_files.problem import Problem, about
from decolor_files.raster.writing import encode_colour, flatten
from decolor_files.source import Source

from ..batch import sources
from ..batch.inputs import Reader, document_kind
from ..batch.plan import format_for
from ..batch.saving import Saver
from ..terminal import Reporter, table_console

_ROWS = (
    ("ccpr_near", "Edges kept", "1 is best; the share of visible colour edges that show in gray"),
    ("ccfr_near", "Edges true", "1 is best; the share of gray edges that the colour has too"),
    ("e_near", "Edges, overall", "1 is best; the E-score of those two"),
    ("ccpr_far", "Regions kept", "1 is best; the same, between distant pixels"),
    ("ccfr_far", "Regions true", "1 is best"),
    ("e_far", "Regions, overall", "1 is best"),
    ("e_wide", "Regions, wide", "1 is best; also asks strong differences to stay strong"),
    ("drift", "Tone drift", "0 is most natural; the mean change of lightness, in L*"),
    ("flips", "Order flips", "0 is best; the share of light and dark pairs that swapped"),
    ("mean", "Mean", "of the gray, from 0 to 255"),
    ("deviation", "Deviation", "of the gray, in levels"),
    ("entropy", "Entropy", "of the gray, in bits"),
    ("rescued", "Hues apart", "1 is best; the share of borders between equally light colours that show"),
    ("harmed", "Borders lost", "0 is best; the share of other colour borders that lost half their step"),
    ("crushed", "Texture lost", "0 is best; the same, between neighbouring coloured pixels"),
    ("series", "Series apart", "1 if all of a graphic's 3 to 10 flat colours can be told apart, else 0"),
    ("burnt", "Highlights lost", "1 if over a tenth of the light colours turned white, else 0"),
)
_ROUNDING = 2  # pixels by which two renderers may differ on a page's size
_COLOURFUL = 0.05  # a spread between channels that no lossy codec leaves in a gray picture


def run(
    colour_word: str,
    gray_word: str,
    as_json: bool,
    marked: str | None,
    page: int | None,
    force: bool,
    reader: Reader,
) -> None:
    reporter, saver = Reporter(), Saver(force)
    target = sources.as_path(marked) if marked else None
    kind = format_for(target) or formats.PNG
    if target:
        saver.check(target)
    colour_source, gray_source = sources.source_named(colour_word), sources.source_named(gray_word)
    colour, gray = _on_paper(colour_source, gray_source, page, reader, reporter)
    with about(gray_source):
        if colour.shape[:2] != gray.shape[:2]:
            raise Problem(f"{_size(gray)} pixels, but {colour_source} has {_size(colour)}")
        if any(np.ptp(to_depth(gray[rows], np.float32), axis=2).max() > _COLOURFUL for rows in strips(gray)):
            raise Problem("not a gray picture; name the colour one first and the gray one second")
        scores = asdict(score(colour, gray)) | asdict(score_separation(colour, gray))
        if target:
            saver.save(target, encode_colour(mark_lost_contrast(colour, gray), kind))
    reporter.tell_notes()
    if as_json:
        click.echo(
            json.dumps({key: None if math.isnan(value) else value for key, value in scores.items()}, indent=2)
        )
    else:
        _print_table(scores)
    if target:
        reporter.say(f"Wrote {target}; magenta marks the edges that vanished")


def _on_paper(
    colour: Source, gray: Source, page: int | None, reader: Reader, reporter: Reporter
) -> list[Pixels]:
    """Both images, flattened on white. A document that is paired with a picture is rendered at its size."""
    pair = [(colour, reader), (gray, replace(reader, white_level=None))]
    is_document = [bool(document_kind(source)) for source, _ in pair]
    if is_document[0] == is_document[1]:
        return [flatten(opener.page(source, page, reporter)) for source, opener in pair]
    (document, _), (source, opener) = pair if is_document[0] else pair[::-1]
    picture = flatten(opener.page(source, None, reporter))
    rendered = reader.page(document, page, reporter, side=max(picture.shape[:2]))
    if np.abs(np.subtract(picture.shape[:2], rendered.shape[:2])).max() <= _ROUNDING:
        height, width = np.minimum(picture.shape[:2], rendered.shape[:2])
        picture, rendered = picture[:height, :width], rendered[:height, :width]
    return [rendered, picture] if is_document[0] else [picture, rendered]


def _size(pixels: Pixels) -> str:
    return f"{pixels.shape[1]} x {pixels.shape[0]}"


def _print_table(scores: dict[str, float]) -> None:
    from rich.table import Column, Table

    columns = Column("Measure", no_wrap=True), Column("Key", style="dim", no_wrap=True)
    table = Table(
        *columns, Column("Score", justify="right", no_wrap=True), "Meaning", box=None, pad_edge=False
    )
    for key, label, meaning in _ROWS:
        if math.isnan(scores[key]):
            table.add_row(label, key, "-", "does not apply to this picture")
        else:
            table.add_row(label, key, f"{scores[key]:.3f}", meaning)
    table_console().print(table)
