"""PDF and SVG files under the command's flags. What happens inside them is tested in tests/documents."""

import gzip
import json
import os
import re
from pathlib import Path

import numpy as np
import pikepdf
import pypdfium2
import pytest
from PIL import ImageColor

from cli.helper import after, decolor, files, load, save
from cli.systems import full_disk, on_posix
from decolor_core import GrayMap
from documents.svg_helper import drawn, svg

RED, GREEN, BLUE = "#e00000", "#008a00", "#5060ff"  # about equally light


def write_pdf(name, colours, **options):
    """A page for each colour, with that on its right and red on its left."""
    Path(name).parent.mkdir(exist_ok=True)
    with pikepdf.new() as pdf:
        for colour in colours:
            left, right = (" ".join(f"{v / 255:.4f}" for v in ImageColor.getrgb(c)) for c in (RED, colour))
            content = f"{left} rg 0 0 20 40 re f {right} rg 20 0 20 40 re f"
            pdf.add_blank_page(page_size=(40, 40)).Contents = pdf.make_stream(content.encode())
        pdf.save(name, **options)
    return name


def write_svg(name, colour=GREEN):
    Path(name).parent.mkdir(exist_ok=True)
    data = svg(f'<path d="M0 0h20v40H0" fill="{RED}"/><path d="M20 0h20v40H20" fill="{colour}"/>')
    Path(name).write_bytes(gzip.compress(data) if name.endswith("z") else data)
    return name


def halves(name, page=0, password=None):
    """The grays on the left and on the right."""
    if name.endswith(".pdf"):
        with pypdfium2.PdfDocument(name, password) as pdf:
            pixels = np.asarray(pdf[page].render().to_pil().convert("RGB"))
    else:
        data = Path(name).read_bytes()
        pixels = drawn(gzip.decompress(data) if name.endswith("z") else data)
    assert np.ptp(pixels, axis=2).max() == 0
    return pixels[20, 10::20, 0].tolist()


@pytest.mark.slow
def test_a_folder_of_pictures_and_documents():
    write_pdf("in/a.pdf", [GREEN])
    write_svg("in/a.svg")
    write_svg("in/b.svgz")
    save("in/a.png")
    Path("in/bad.svg").write_text("<svg")
    Path("in/bad.pdf").write_text("Not found")
    Path("in/page.html").write_text("<html><svg/></html>")
    before = files("in")
    *notes, summary = decolor("convert", "in").lines
    assert sorted(line.split(": ")[1] for line in notes) == [
        "passed over in/bad.pdf",
        "passed over in/bad.svg",
    ]
    assert summary == "Converted 4 files."
    assert sorted({*files("in")} - {*before}) == ["a-gray.pdf", "a-gray.png", "a-gray.svg", "b-gray.svgz"]
    for name in ("a-gray.pdf", "a-gray.svg", "b-gray.svgz"):
        assert np.ptp(halves(f"in/{name}")) > 20
    assert decolor("convert", "in", "--skip-existing").lines[-1] == (
        "Converted 0 files; skipped 4 done before; passed over 4 earlier outputs."
    )


@pytest.mark.slow
@pytest.mark.parametrize("words", [["convert", "-o", "out", "--shared"], ["fit", "-o", "map.json"]])
def test_a_locked_document_fails_only_if_it_is_named_or_has_no_pictures_beside_it(words):
    write_pdf("in/a.pdf", [GREEN], encryption=pikepdf.Encryption(user="secret", owner="other"))
    assert decolor(*words, "in", status=1).lines[0].startswith("error: in/a.pdf: ")
    save("in/b.png")
    (note,) = decolor(*words, "in").notes
    assert re.match("note: passed over in/a.pdf: .*--password", note)
    assert decolor(*words, "in", "in/a.pdf", "--force", status=1).lines[0].startswith("error: in/a.pdf: ")


@on_posix
@pytest.mark.slow
def test_names_pipes_and_in_place():
    for name in (write_pdf("a.pdf", [GREEN]), write_svg("a.svg")):
        Path(piped := "piped" + name).write_bytes(
            decolor("convert", "-", input=Path(name).read_bytes()).stdout
        )
        (line,) = decolor("convert", name, "-o", "b.png", status=1).lines
        assert (
            line == f"error: b.png: the input stays {name[2:].upper()}, so this name must end in {name[1:]}"
        )
        Path(name).chmod(0o640)
        os.utime(name, (10**9, 10**9))
        decolor("convert", name, "--in-place", "--keep-times")
        assert halves(name) == halves(piped)
        assert (Path(name).stat().st_mode & 0o777, Path(name).stat().st_mtime) == (0o640, 10**9)
    decolor("convert", write_svg("c.svg"), "-o", "c.svgz")
    assert halves("c.svgz") == halves("a.svg")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (["-m", "sharpen"], "a local method"),
        (["--grays", 4], "--grays is for"),
        (["--format", "tiff"], "stays"),
    ],
)
def test_flags_for_pictures_refuse_a_named_document_and_pass_over_a_found_one(words, reason):
    save("in/a.png")
    (line,) = decolor("convert", write_svg("in/b.svg"), *words, status=1).lines
    assert re.match(f"error: in/b.svg: .*{reason}", line)
    (note,) = decolor("convert", "in", "-o", "out", *words).notes
    assert re.match(f"note: passed over in/b.svg: .*{reason}", note)
    assert len(files("out")) == 1


@pytest.mark.slow
def test_one_map_for_a_batch_stored_or_shared():
    write_pdf("in/a.pdf", [GREEN, BLUE])
    write_svg("in/b.svg", BLUE)
    decolor("fit", "in", "-o", "map.json", "--pins", f"{RED}=30")
    colours = np.array([[ImageColor.getrgb(each) for each in (RED, BLUE)]], np.uint8)
    wanted = GrayMap.from_json(Path("map.json").read_text()).apply(colours)[0].tolist()
    for folder, words in (("stored", ["--map", "map.json"]), ("shared", ["--shared", "--pins", f"{RED}=30"])):
        decolor("convert", "in", "-o", folder, *words)
        assert halves(f"{folder}/a.pdf", page=1) == pytest.approx(wanted, abs=1)
        assert halves(f"{folder}/b.svg") == pytest.approx(wanted, abs=1)
    decolor("convert", "in/a.pdf", "--shared")
    assert halves("in/a-gray.pdf", 0)[0] == halves("in/a-gray.pdf", 1)[0]


@pytest.mark.slow
def test_password_and_page_limit():
    write_pdf("a.pdf", [GREEN, BLUE], encryption=pikepdf.Encryption(user="sésame", owner="other"))
    for words, flag in (([], "--password"), (["--password", "sésame", "--max-frames", 1], "--max-frames")):
        (line,) = decolor("convert", "a.pdf", "-o", "out/", *words, status=1).lines
        assert flag in line
    assert not Path("out").exists()
    decolor("convert", "a.pdf", "--password", "sésame")
    assert np.ptp(halves("a-gray.pdf", password="sésame")) > 20
    with pytest.raises(pikepdf.PasswordError):
        pikepdf.open("a-gray.pdf")
    decolor("score", "a.pdf", "a-gray.pdf", "--password", "sésame")


@pytest.mark.slow
@on_posix
def test_a_full_disk_leaves_the_documents_as_they_were():
    names = write_pdf("a.pdf", [GREEN] * 200), write_svg("a.svg")
    before = [Path(name).read_bytes() for name in names]
    done = decolor("convert", *names, "--in-place", "-m", "luma", status=1, **full_disk(100))
    assert sorted(done.lines[:-1]) == [f"error: {name}: cannot write: file too large" for name in names]
    assert [Path(name).read_bytes() for name in files()] == before


@pytest.mark.slow
def test_score_takes_a_page():
    write_pdf("a.pdf", [GREEN, "black"])
    decolor("convert", "a.pdf", "-m", "luminance")

    def kept(gray, *words):
        return json.loads(decolor("score", "a.pdf", gray, "--json", *words).stdout)["ccpr_far"]

    assert kept("a-gray.pdf") < 0.5 < kept("a-gray.pdf", "--page", 2)
    assert kept(save("print.png", np.repeat([[0.5, 0]], 50, axis=1).repeat(99, axis=0)), "--page", 2) > 0.9
    assert decolor("score", "a.pdf", "a-gray.pdf", "--page", 3, status=1).lines == [
        "error: a.pdf: --page 3 is past its 2 pages"
    ]


@pytest.mark.slow
def test_compare_takes_a_page():
    write_pdf("a.pdf", [GREEN, BLUE])
    assert decolor("compare", "a.pdf", "--page", 2).notes == []
    sheet = load("a-compare.png")
    assert [(sheet == ImageColor.getrgb(each)).all(2).any() for each in (GREEN, BLUE)] == [False, True]


@pytest.mark.slow
def test_a_picture_loads_no_document_library():
    watched = after("import atexit, sys; atexit.register(lambda: print(*sys.modules))")
    loaded = decolor("convert", save("a.png"), command=watched).stdout.decode().split()
    assert "numpy" in loaded
    assert not {"lxml", "pikepdf", "pypdfium2", "resvg_py", "tinycss2"} & set(loaded)
