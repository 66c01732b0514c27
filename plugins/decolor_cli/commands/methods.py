"""`decolor methods`."""

import json
from typing import Any

import click

from decolor_core import DEFAULT_METHOD, METHODS, Method

from ..options import allowed, flag


@click.command(short_help="List the methods, or describe one.")
@click.argument(
    "name", metavar="[NAME]", required=False, type=click.Choice(list(METHODS), case_sensitive=False)
)
@click.option("--json", "as_json", is_flag=True, help="Print the declarations as JSON.")
def methods(name: str | None, as_json: bool) -> None:
    """List the methods, or give one's parameters and source."""
    if as_json:
        click.echo(
            json.dumps(
                _declaration(METHODS[name]) if name else list(map(_declaration, METHODS.values())), indent=2
            )
        )
        return
    page = click.HelpFormatter(max_width=110)
    if name:
        _describe(METHODS[name], page)
    else:
        _list(page)
    click.echo(page.getvalue(), nl=False)


def _list(page: click.HelpFormatter) -> None:
    for title, is_global in (
        ("Global methods, which give each colour one gray", True),
        ("Local methods, which also look at neighbouring pixels", False),
    ):
        with page.section(title):
            page.write_dl([_row(method) for method in METHODS.values() if method.is_global == is_global])
    page.write_paragraph()
    page.write_text("Choose one with -m NAME. `decolor methods NAME` gives its parameters and source.")


def _row(method: Method) -> tuple[str, str]:
    return method.name, method.summary + (" (default)" if method.name == DEFAULT_METHOD else "")


def _describe(method: Method, page: click.HelpFormatter) -> None:
    page.write_text(f"{method.name}: {method.label}, a {'global' if method.is_global else 'local'} method")
    page.write_text(method.summary)
    if method.parameters:
        with page.section("Parameters"):
            page.write_dl([(flag(each), f"{each.help} [{allowed(each)}]") for each in method.parameters])
    with page.section("Source"):
        page.write_text(method.citation)


def _declaration(method: Method) -> dict[str, Any]:
    return {
        "name": method.name,
        "label": method.label,
        "summary": method.summary,
        "citation": method.citation,
        "global": method.is_global,
        "default": method.name == DEFAULT_METHOD,
        "parameters": [
            {
                "name": each.name,
                "flag": flag(each),
                "type": each.type.__name__,
                "default": each.default,
                "limits": each.limits,
                "choices": list(dict(each.choices)),
                "unit": each.unit,
                "help": each.help,
            }
            for each in method.parameters
        ],
    }
