"""Flags that several commands share, and those made from the method declarations."""

import math
import shlex
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import click

from decolor_core import DEFAULT_METHOD, METHODS, GrayMap, Method, Parameter, __version__
from decolor_core.host import accepts_like, settings_like

from .limits import MAX_FRAMES, MAX_PIXELS
from .terminal import Reporter

Function = TypeVar("Function", bound=Callable[..., Any])

PATH = click.Path(readable=False)  # for completion only: a bad file must not stop the batch

_LIBRARIES = ("numpy", "pillow", "imagecodecs", "tifffile", "pikepdf", "pypdfium2", "lxml", "click")
_STANDARD_OUTPUT = ("/dev/stdout", "/dev/fd/1", "/proc/self/fd/1")
_PREFIX = "parameter_"
_METAVARS = {float: "NUMBER", int: "INTEGER", str: "TEXT"}
_MULTIPLES = {"k": 10**3, "m": 10**6, "g": 10**9}


@dataclass(frozen=True)
class MethodChoice:
    """A method, those of its parameters that the user set, and the earlier map of --like."""

    method: Method
    given: dict[str, Any]
    like: GrayMap | None = None

    @property
    def keywords(self) -> dict[str, Any]:
        """What `fit` and `decolorize` take after the method's name."""
        return {**self.given, "like": self.like}


class ParameterOption(click.Option):
    def __init__(self, parameter: Parameter, owners: list[str]) -> None:
        names = flag(parameter) + (f"/--no-{flag(parameter)[2:]}" if parameter.type is bool else "")
        kind: Any = click.Choice(list(dict(parameter.choices))) if parameter.choices else parameter.type
        super().__init__(
            [names, _PREFIX + parameter.name],
            type=kind,
            default=None,
            metavar="NAME" if parameter.choices else _METAVARS.get(parameter.type),
            help=f"{', '.join(owners)}: {parameter.help} [{allowed(parameter)}]",
        )


class MethodCommand(click.Command):
    """A command with a flag for each parameter of its methods, listed apart in its help."""

    def __init__(self, *args: Any, methods: Iterable[Method] = METHODS.values(), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        owners: dict[Parameter, list[str]] = {}
        for method in methods:
            for parameter in method.parameters:
                owners.setdefault(parameter, []).append(method.name)
        self.params += [ParameterOption(parameter, names) for parameter, names in owners.items()]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = [option for option in self.get_params(ctx) if isinstance(option, click.Option)]
        for title, wanted in (("Options", False), ("Method parameters", True)):
            records = [
                each.get_help_record(ctx) for each in options if isinstance(each, ParameterOption) == wanted
            ]
            with formatter.section(title):
                formatter.write_dl([record for record in records if record])


class OutputPath(click.Path):
    """Treats /dev/stdout as `-`. As a path, it would resolve to the shell's redirect and replace that."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return "-" if value in _STANDARD_OUTPUT else value


class Amount(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    name = "count"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        text = str(value).lower().replace("_", "")
        multiple = _MULTIPLES.get(text[-1:], 1)
        try:
            amount = int(float(text[:-1] if multiple > 1 else text) * multiple)
        except (ValueError, OverflowError):
            amount = 0
        if amount < 1:
            self.fail(f"{value!r} is not a count such as 5000, 200M or 4G.", param, ctx)
        return amount


def flag(parameter: Parameter) -> str:
    return "--" + parameter.name.replace("_", "-")


def show(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:.4g}" if isinstance(value, float) else str(value) or "none"


def as_typed(parameter: Parameter, value: Any) -> str:
    if parameter.type is bool:
        return flag(parameter) if value else "--no-" + flag(parameter)[2:]
    return f"{flag(parameter)} {shlex.quote(show(value))}"


def allowed(parameter: Parameter) -> str:
    values = ", ".join(dict(parameter.choices))
    if parameter.limits:
        values = f"{show(parameter.limits[0])} to {show(parameter.limits[1])} {parameter.unit}".strip()
    return f"{values}{'; ' if values else ''}default {show(parameter.default)}"


def method_option(methods: Iterable[Method]) -> Callable[[Function], Function]:
    names = ", ".join(method.name for method in methods)
    return click.option(
        "-m",
        "--method",
        type=click.Choice(list(METHODS), case_sensitive=False),
        metavar="NAME",
        help=f"One of {names}. [default {DEFAULT_METHOD}]",
    )


def given_parameters(flags: dict[str, Any]) -> dict[str, Any]:
    return {
        name.removeprefix(_PREFIX): value
        for name, value in flags.items()
        if name.startswith(_PREFIX) and value is not None
    }


def choose(
    name: str | None, flags: dict[str, Any], needs_map: str = "", like: GrayMap | None = None
) -> MethodChoice:
    """The checked method and parameters from the flags.

    `needs_map` names the feature that requires a global method, for the error. `like` supplies the defaults.
    """
    name = name or (like.method if like and like.method in METHODS else DEFAULT_METHOD)
    method, given = METHODS[name], given_parameters(flags)
    if like and not accepts_like(method):
        needs_map = "--like"
    if needs_map and not method.is_global:
        raise click.UsageError(
            f"{needs_map} needs one gray for each colour, but {method.name} looks at neighbouring pixels. "
            f"Use one of {', '.join(each.name for each in global_methods())}."
        )
    for key in given:
        owners = {each.name: p for each in METHODS.values() for p in each.parameters if p.name == key}
        if method.name not in owners:
            option = flag(next(iter(owners.values())))
            alike = [flag(p) for p in method.parameters if p.name.rstrip("s") == key.rstrip("s")]
            hint = f" Did you mean {alike[0]}?" if alike else ""
            raise click.UsageError(
                f"{option} belongs to -m {' or '.join(owners)}, not to {method.name}.{hint}"
            )
    return checked(method, given, like)


def choose_all(flags: dict[str, Any]) -> Iterator[MethodChoice]:
    given = given_parameters(flags)
    for method in METHODS.values():
        yield checked(method, {p.name: given[p.name] for p in method.parameters if p.name in given})


def checked(method: Method, given: dict[str, Any], like: GrayMap | None = None) -> MethodChoice:
    declared = {parameter.name: parameter for parameter in method.parameters}
    for name, value in given.items():
        try:
            declared[name].check(value)
        except ValueError as error:
            said = str(error)
            rest = said.removeprefix(name) if said.startswith(name + " ") else ": " + said
            raise click.UsageError(f"{flag(declared[name])}{rest}.") from None
    settings = settings_like(method, given, like)
    for name in given:
        if (need := declared[name].only_when) and settings[need[0]] != need[1]:
            raise click.UsageError(
                f"{flag(declared[name])} has no effect unless {flag(declared[need[0]])} is {show(need[1])}."
            )
    return MethodChoice(method, given, like)


def global_methods() -> list[Method]:
    return [method for method in METHODS.values() if method.is_global]


def _start_debugging(ctx: click.Context, param: click.Parameter, wanted: bool) -> None:
    if wanted and not Reporter.debug:
        import platform
        from importlib import metadata

        Reporter.debug = True
        installed = {str(each.name).lower(): each.version for each in metadata.distributions()}
        libraries = ", ".join(f"{name} {installed.get(name, 'missing')}" for name in _LIBRARIES)
        Reporter().say(f"decolor {__version__}, Python {platform.python_version()}, {platform.platform()}")
        Reporter().say(libraries)


recursive_option = click.option("-r", "--recursive", is_flag=True, help="Look in subfolders too.")
like_option = click.option(
    "--like",
    type=PATH,
    metavar="MAP",
    help="Keep the grays of a map saved by `decolor fit`, and fit new colours around them.",
)
force_option = click.option("-f", "--force", is_flag=True, help="Replace existing files.")
debug_option = click.option(
    "--debug",
    is_flag=True,
    expose_value=False,
    callback=_start_debugging,
    help="Print versions, and a traceback with each error.",
)
quiet_option = click.option("-q", "--quiet", is_flag=True, help="Report only errors and losses.")
page_option = click.option(
    "--page", type=click.IntRange(1), metavar="NUMBER", help="The page or frame to use. [default 1]"
)


def above_zero(ctx: click.Context, param: click.Parameter, value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise click.BadParameter(f"{value:g} is not a number above 0.")
    return value


_READING_OPTIONS = (
    click.option("--password", metavar="TEXT", help="Opens encrypted PDF files."),
    click.option(
        "--white-level",
        type=float,
        callback=above_zero,
        metavar="NUMBER",
        help="For float, signed and 32-bit samples: the value that is white, such as 255 or 4095; "
        "1 keeps floats as they are. [default: recognised]",
    ),
    click.option(
        "--max-pixels",
        type=Amount(),
        default=MAX_PIXELS,
        help=f"Refuse files with more pixels, over all frames. [default {MAX_PIXELS / 1e9:g}G]",
    ),
    click.option(
        "--max-frames",
        type=Amount(),
        default=MAX_FRAMES,
        help=f"Refuse files with more frames or pages. [default {MAX_FRAMES}]",
    ),
)


def reading_options(function: Function) -> Function:
    for option in reversed(_READING_OPTIONS):
        function = option(function)
    return function
