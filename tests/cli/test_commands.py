"""The help, the method flags, `methods`, `fit`, `score` and `compare`."""

import json
import re
import shlex
from dataclasses import asdict, replace
from pathlib import Path

import click
import numpy as np
import pytest

from cli.batch.test_documents import write_pdf
from cli.helper import after, as_bytes, decolor, ffmpeg, files, load, save, scene, tool
from decolor_cli import app, options
from decolor_cli.reports import sheet
from decolor_core import DEFAULT_METHOD, METHODS, GrayMap, __version__, decolorize, fit
from decolor_core.color import gray_to_lightness
from decolor_core.metrics import score
from documents.svg_helper import BOX, svg
from support.needs import CHECKOUT, shared


def two_fills():
    colour = np.zeros((40, 60, 3), np.uint8)
    colour[:, :30], colour[:, 30:] = (255, 0, 0), (0, 130, 0)
    return colour


@pytest.mark.slow
def test_version():
    assert decolor("--version").stdout.decode() == f"decolor {__version__}\n"


@pytest.mark.parametrize("words", [["--help"], ["convert", "-h"], ["methods"]])
def test_help_loads_no_heavy_library(words):
    watched = after("import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))")
    done = decolor(*words, command=watched, env={"PYTHONIOENCODING": "cp1252"})
    assert b"gray" in done.stdout
    assert "click" in done.stderr.split()
    assert not {"numpy", "PIL", "rich", "tifffile", "imagecodecs", "lxml", "pikepdf"} & set(
        done.stderr.split()
    )


@pytest.mark.slow
def test_help_and_methods_come_from_the_declarations():
    text = "".join(decolor("convert", "--help").stdout.decode().split())
    listing = "".join(decolor("methods").stdout.decode().split())
    declared = json.loads(decolor("methods", "--json").stdout)
    assert [each["name"] for each in declared] == list(METHODS)
    assert [each["name"] for each in declared if each["default"]] == [DEFAULT_METHOD]
    for method in METHODS.values():
        assert method.name + "".join(method.summary.split()) in listing
        for parameter in method.parameters:
            assert options.flag(parameter) in text
            assert "".join(parameter.help.split()) in text
    described = "".join(decolor("methods", "grundland").stdout.decode().split())
    assert "".join(METHODS["grundland"].citation.split()) in described


def test_no_parameter_takes_the_name_of_a_commands_own_flag():
    for command in app.decolor.commands.values():
        flags = [flag for option in command.params for flag in option.opts + option.secondary_opts]
        assert len(flags) == len(set(flags))


@pytest.mark.parametrize(
    ("words", "given"), [([], {}), (["--no-unfold"], {"unfold": False}), (["--unfold"], {"unfold": True})]
)
def test_a_switch_that_is_on_by_default_can_be_turned_off(words, given):
    switch = next(each for each in METHODS["auto"].parameters if each.type is bool)
    option = options.ParameterOption(replace(switch, name="unfold", default=True), ["auto"])
    assert (
        options.given_parameters(click.Command("a", params=[option]).make_context("a", words).params) == given
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", METHODS)
def test_every_method_and_parameter_reaches_the_core(name):
    given, words = {}, []
    for parameter in METHODS[name].parameters:
        if any(each.only_when and each.only_when[0] == parameter.name for each in METHODS[name].parameters):
            continue
        if parameter.type is bool:
            given[parameter.name] = not parameter.default
            words.append(options.flag(parameter).replace("--", "--no-" if parameter.default else "--"))
            continue
        if parameter.name == "pins":
            continue  # free text, which has tests of its own
        low, high = parameter.slider or (0, 0)
        value = parameter.choices[-1][0] if parameter.choices else parameter.type(low + 0.7 * (high - low))
        given[parameter.name] = value
        words += [options.flag(parameter), value]
    decolor("convert", save("a.png"), "-m", name, *words)
    assert np.array_equal(load("a-gray.png"), decolorize(as_bytes(scene()), name, **given))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("convert a.png -m luma --enhancement 0.3", "--enhancement belongs to -m grundland"),
        ("convert a.png -m grundland --enhancement nan", "--enhancement must be a number from 0 to 1"),
        ("convert a.png -m mixer --preset red --blue 1", "--blue has no effect unless --preset is custom"),
        ("convert a.png -m nope", "'luminance'"),
        ("convert a.png -m poisson --shared", "poisson looks at neighbouring pixels"),
        ("convert a.png --map m.json -m luma", "--map already settles"),
        ("convert a.png a.png -o b.png", "A batch needs a folder"),
        ("convert . -o -", "cannot be part of a batch"),
        ("convert a.png -o b.png --format jpeg", "named as PNG"),
        ("convert a.png --background blurple", "'blurple'"),
        ("convert a.png --max-pixels lots", "'lots' is not a count"),
        ("convert a.png --in-place -o b.png", "--in-place keeps names and formats"),
        ("convert a.png --skip-existing --force", "choose one"),
        ("convert a.png --dither", "--dither needs the number of levels"),
        ("convert a.png --white-level nan", "nan is not a number above 0"),
        ("convert a.png --red 1", "not to auto. Did you mean --reds?"),
        ("convert a.png --reds 51", "--reds must be a number from -50 to 50"),
        ("convert a.png --blues 5 -m luma", "--blues belongs to -m auto"),
        ("convert a.png --pins #f00", "--pins must each be a colour and its L*"),
        ("convert a.png --pins #f00=40,#777=20", "--pins: pin '#777=20' is on a gray"),
        ("convert a.png --pins #f00=20,#fe0000=80", "--pins #ff0000=20 and #fe0000=80 cannot both hold"),
        ("fit a.png -o m.json -m retinex", "retinex looks at neighbouring pixels"),
        ("fit a.png -o m.png", "must end in .json, .cube or .icc"),
    ],
)
def test_mistaken_usage(words, complaint):
    save("a.png")
    assert complaint in decolor(*words.split(), status=2).stderr
    assert files() == ["a.png"]


@pytest.mark.slow
def test_a_saved_map_is_applied_however_an_editor_saved_it_again():
    save("a.png")
    save("b.png", two_fills() / 255)
    decolor("fit", "a.png", "b.png", "-o", "map.json")
    gray_map, text = fit([as_bytes(scene()), two_fills()]), Path("map.json").read_text()
    assert GrayMap.from_json(text) == gray_map
    assert decolor("fit", "a.png", "b.png", "-o", "-").stdout.decode() == text
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        Path("again.json").write_bytes(text.replace("\n", "\r\n").encode(encoding))
        decolor("convert", "b.png", "--map", "again.json", "--force")
        assert np.array_equal(load("b-gray.png"), gray_map.apply(two_fills()))


@pytest.mark.slow
def test_hand_controls_reach_pictures_stored_maps_and_luts():
    save("a.png", two_fills() / 255)
    words, given = ["--greens", -20, "--pins", "#f00=70"], {"greens": -20, "pins": "#f00=70"}
    wanted = decolorize(two_fills(), **given)
    assert gray_to_lightness(wanted[0, 0] / 255) == pytest.approx(70, abs=1.5)
    decolor("convert", "a.png", "-o", "direct.png", *words)
    for name in ("map.json", "look.cube"):
        decolor("fit", "a.png", "-o", name, *words)
    assert given.items() <= GrayMap.from_json(Path("map.json").read_text()).parameters.items()
    decolor("convert", "a.png", "-o", "stored.png", "--map", "map.json")
    ffmpeg("-i", "a.png", "-vf", "format=rgb24,lut3d=look.cube", "lut.png")
    assert np.array_equal(load("direct.png"), wanted)
    assert np.array_equal(load("stored.png"), wanted)
    assert np.abs(load("lut.png")[..., 0].astype(int) - wanted).max() <= 2
    panel = sheet._panel(two_fills(), options.MethodChoice(METHODS["auto"], {**given, "opposite": True}))
    assert panel.details[0] == "-m auto --opposite --greens -20 --pins '#f00=70'"


@pytest.mark.slow
def test_a_damaged_map():
    text = fit(two_fills()).to_json()
    save("a.png")
    for content, cause in (
        (None, "no such file"),
        ("", "empty"),
        (text[:40], "invalid JSON"),
        (json.dumps({**json.loads(text), "version": 99}), "newer Decolor"),
    ):
        if content is not None:
            Path("map.json").write_text(content)
        (line,) = decolor("convert", "a.png", "--map", "map.json", status=1).lines
        assert line.startswith("error: map.json: ")
        assert cause in line


@pytest.mark.slow
@pytest.mark.parametrize(
    ("picture", "method"),
    [
        (each, DEFAULT_METHOD)
        for each in ("data/photos/23.png", "data/cadik/2.png", "cases/bars-10.png", "cases/thin-lines.png")
    ]
    + [("data/photos/03.png", each) for each in ("grundland", "cog", "luminance")],
)
def test_ffmpeg_agrees_with_our_gray_through_the_lut(picture, method):
    source = shared(picture)
    decolor("fit", source, "-m", method, "-o", "look.cube")
    decolor("convert", source, "-m", method, "-o", "ours.png")
    ffmpeg("-i", source, "-vf", "format=rgb24,lut3d=look.cube", "theirs.png")
    ours = np.atleast_3d(load("ours.png"))[..., :1].astype(int)
    assert np.mean(np.abs(load("theirs.png") - ours) <= 2) >= 0.99


def test_lut_size():
    decolor("fit", save("a.png"), "-m", "luma", "-o", "look.CUBE", "--size", 2)
    lines = Path("look.CUBE").read_text().splitlines()
    assert lines[1] == "LUT_3D_SIZE 2"
    grays = [float(line.split()[0]) for line in lines[2:]]
    assert grays == pytest.approx([0, 0.299, 0.587, 0.886, 0.114, 0.413, 0.701, 1])


@pytest.mark.slow
def test_score():
    colour, gray = as_bytes(scene()), decolorize(as_bytes(scene()), "luma")
    save("colour.png")
    save("gray.webp", gray / 255, lossless=True)
    wanted = asdict(score(colour, gray))
    printed = json.loads(decolor("score", "colour.png", "gray.webp", "--json").stdout)
    assert list(printed) == [*wanted, "rescued", "harmed", "crushed", "series", "burnt"]
    assert {name: printed[name] for name in wanted} == pytest.approx(wanted, abs=1e-3)
    save("gray.png", gray / 255)
    table = decolor("score", "colour.png", "gray.png").stdout.decode()
    for name, value in wanted.items():
        assert re.search(rf"\b{name} +{value:.3f}", table)
    assert "not a gray picture" in decolor("score", "gray.png", "colour.png", status=1).lines[0]
    assert decolor("score", "colour.png", save("small.png", np.zeros((2, 3))), status=1).lines == [
        "error: small.png: 3 x 2 pixels, but colour.png has 64 x 48"
    ]


@pytest.mark.slow
@pytest.mark.parametrize(("green", "series"), [(0.3, 0), (0.6, 1)])
def test_score_tells_whether_series_that_do_not_touch_merged(green, series):
    colour, gray = np.insert(two_fills(), [30] * 20, 255, axis=1), np.full((40, 80), 0.3)
    gray[:, 30:50], gray[:, 50:] = 1, green
    files = save("colour.png", colour / 255), save("gray.png", gray)
    printed = json.loads(decolor("score", *files, "--json").stdout)
    assert (printed["series"], printed["rescued"]) == (series, None)
    table = decolor("score", *files).stdout.decode()
    assert re.search(rf"series +{series}\.000", table)
    assert re.search(r"rescued +- +does not apply", table)


@pytest.mark.slow
def test_the_lost_contrast_picture_marks_the_vanished_edge():
    save("colour.png", two_fills() / 255)
    save("gray.png", np.full((40, 60), 0.3))
    decolor("score", "colour.png", "gray.png", "--lost-contrast", "lost.png")
    marked = np.ptp(load("lost.png"), axis=2) > 100
    assert (
        np.flatnonzero(marked.all(axis=0)).tolist()
        == np.flatnonzero(marked.any(axis=0)).tolist()
        == [28, 29, 30, 31]
    )


@pytest.mark.slow
def test_the_sheet_holds_the_original_and_every_methods_gray():
    colour = as_bytes(scene(200, 300))
    decolor("compare", save("a.png", colour / 255), "--amount", 1)
    page = load("a-compare.png")
    for name in [None, *METHODS]:
        settings = {"amount": 1} if name == "sharpen" else {}
        panel = np.dstack([decolorize(colour, name, **settings)] * 3) if name else colour
        starts = [found.start() // 3 for found in re.finditer(re.escape(panel[0].tobytes()), page.tobytes())]
        places = [divmod(start, page.shape[1]) for start in starts]
        assert any(np.array_equal(page[top : top + 200, left : left + 300], panel) for top, left in places), (
            name
        )
    assert "already exists" in decolor("compare", "a.png", status=1).lines[0]


def test_a_panel_is_labelled_with_its_flags_and_scores():
    panel = sheet._panel(two_fills(), options.MethodChoice(METHODS["luma"], {"standard": "601"}))
    assert panel.title == METHODS["luma"].label
    assert panel.details[0] == "-m luma --standard 601"
    assert panel.details[1].split()[:2] == ["edges", "0.000"]


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(1, 1, 3), (1, 3000, 4), (900, 2, 2)])
def test_sheets_of_odd_shapes(shape):
    decolor("compare", save("a.png", np.zeros(shape)), "-o", "sheet.jpg")
    assert max(load("sheet.jpg").shape) < 6000


@pytest.mark.slow
def test_the_manuals_examples_run():
    manual = (CHECKOUT / "docs/command.md").read_text()
    for name in ("photo.jpg", "logo.png", "chart.png", "figures/1.png", "figures/old/2.tif", "scans/1.jpg"):
        save(name)
    write_pdf("paper.pdf", ["red", "green", "blue"])
    Path("figure.svg").write_bytes(svg(f'<rect {BOX} fill="red"/>'))
    examples = [
        line for block in re.findall(r"```sh\n(.*?)```", manual, re.DOTALL) for line in block.splitlines()
    ]
    assert len(examples) > 10
    for line in examples:
        program, *words = shlex.split(line, comments=True)
        if program == "ffmpeg":
            ffmpeg("-loop", 1, "-i", "photo.jpg", "-frames:v", 2, "clip.mp4")
            ffmpeg(*words)
            assert b"yuv420p" in tool("ffprobe", "-v", "error", "-show_streams", words[-1])
        elif "<" in words:
            *words, _, source, _, target = words
            Path(target).write_bytes(decolor(*words, input=Path(source).read_bytes()).stdout)
        else:
            decolor(*words)
    for command in app.decolor.commands.values():
        own = [each for each in command.params if not isinstance(each, options.ParameterOption)]
        assert all(flag in manual for each in own for flag in each.opts if flag.startswith("--"))
