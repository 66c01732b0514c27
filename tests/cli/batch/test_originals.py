"""An original is replaced only if nothing but its colour is lost."""

import re
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pikepdf
import pytest
import tifffile
from PIL import Image

from cli.batch.test_documents import GREEN, halves, write_pdf, write_svg
from cli.helper import as_bytes, decolor, exiftool, files, load, save, scene
from cli.systems import on_posix
from documents.svg_helper import svg
from support.needs import shared


def contents(folder="."):
    return {name: Path(folder, name).read_bytes() for name in files(folder)}


def changed(before, folder="."):
    return [name for name, data in contents(folder).items() if before.get(name) != data]


def with_video(name):
    Path(name).write_bytes(save(name).read_bytes() + b"\0\0\0\x18ftypmp42" + bytes(range(256)))


@pytest.mark.slow
def test_the_public_cases():
    shutil.copytree(shared("cases/in-place"), "in", copy_function=shutil.copyfile)
    Path("in").chmod(0o755)
    before = contents("in")
    said = decolor("convert", "in", "--in-place", status=1).stderr
    assert changed(before, "in") == ["photo.jpg", "shirt-gray.png", "shirt.png"]
    assert [name for name in before if f"in/{name}" not in re.split(r"[\s,:]+", said)] == changed(
        before, "in"
    )


@pytest.mark.slow
@pytest.mark.parametrize("words", [["--in-place"], ["-o", "a.jpg"]])
def test_a_loss_is_named_first_and_takes_force(words):
    with_video("a.jpg")
    before = contents()
    assert decolor("convert", "a.jpg", *words, status=1).lines == [
        "error: a.jpg: left as it is, since its gray would lose more than colour "
        "(only the picture was kept, not the video appended to it); --force replaces it anyway"
    ]
    assert changed(before) == []
    assert "video" in decolor("convert", "a.jpg", *words, "--force").notes[0]
    assert load("a.jpg").ndim == 2


@pytest.mark.slow
def test_a_note_that_tells_of_no_loss_does_not_stop_it():
    Path("a.jpg").write_bytes(save("a.jpg").read_bytes()[:-2])
    assert "no end mark" in decolor("convert", "a.jpg", "--in-place").notes[0]
    assert load("a.jpg").ndim == 2


@pytest.mark.slow
@on_posix
def test_read_only_files_backups_and_raw_files_take_force():
    save("a.png").chmod(0o444)
    Path(write_svg("b.svg")).chmod(0o444)
    save("c.jpg.bak", format="JPEG")
    save("d.mef", format="TIFF")
    before = contents()
    *errors, _ = decolor("convert", *before, "--in-place", "-j", 1, status=1).lines
    reasons = ["read-only", "read-only", "a backup", "a camera raw file"]
    assert [reason in line for reason, line in zip(reasons, errors, strict=True)] == [True] * 4
    assert changed(before) == []
    decolor("convert", *before, "--in-place", "--force")
    assert changed(before) == list(before)


@on_posix
def test_a_backup_is_not_replaced_through_a_link():
    Path("a.jpg").symlink_to(save("a.jpg.bak", format="JPEG"))
    before = contents()
    assert "links to is named as a backup" in decolor("convert", "a.jpg", "--in-place", status=1).lines[0]
    assert changed(before) == []


@pytest.mark.slow
def test_a_file_with_no_colour_is_not_rewritten():
    gray = scene()[..., [0, 0, 0]]
    save("rgb.jpg", gray)
    Image.fromarray(gray[..., 0] > 0.5).save("fax.tif", compression="group4")
    tifffile.imwrite("heights.tif", np.float32(gray[..., 0] * 900))
    tifffile.imwrite("black-ink.tif", as_bytes(np.dstack([0 * gray, gray[..., 0]])), photometric="separated")
    Path("line.svg").write_bytes(svg('<path d="M0 0h20v40H0" fill="gray"/>'))
    before = contents()
    for force in ([], ["--force"]):
        assert decolor("convert", ".", "--in-place", *force).notes == [
            f"note: passed over {', '.join(before)}: no colour to convert"
        ]
        assert changed(before) == []


@pytest.mark.slow
def test_strip_and_grays_still_apply_to_a_gray_file():
    save("a.jpg", scene()[..., 0], comment="private")
    decolor("convert", "a.jpg", "--in-place", "--strip")
    assert "File:Comment" not in exiftool("a.jpg")
    assert "no colour" in decolor("convert", "a.jpg", "--in-place", "--strip").stderr
    decolor("convert", save("b.png", scene()[..., 0]), "--in-place", "--grays", 2)
    assert len(np.unique(load("b.png"))) == 2


@pytest.mark.slow
def test_what_a_folder_passes_over_is_named():
    for name in ("a.png", "a.png~", "scan.001"):
        save(f"in/{name}", format="PNG")
    for name in ("b.mp4", "c.cbz", "notes.txt"):
        Path("in", name).write_text("something")
    decolor("convert", "in", "-o", "out")
    assert files("out") == ["a.png", "scan.001.png"]
    before = contents("in")
    notes = decolor("convert", "in", "--in-place").notes
    assert changed(before, "in") == ["a.png"]
    assert [note.split()[3] for note in notes] == ["in/a.png~:", "in/b.mp4:", "in/c.cbz:", "in/scan.001:"]


@pytest.mark.slow
def test_a_colour_picture_is_no_earlier_output():
    save("shirt.png")
    original = save("shirt-gray.png").read_bytes()
    done = decolor("convert", ".", "--force", status=1)
    assert (
        done.lines[0]
        == "error: shirt.png: its output shirt-gray.png is also an input; write elsewhere with -o FOLDER"
    )
    assert Path("shirt-gray.png").read_bytes() == original
    assert load("shirt-gray-gray.png").ndim == 2


@pytest.mark.slow
def test_a_document_that_would_lose_a_claim_takes_force():
    with pikepdf.open(write_pdf("a.pdf", [GREEN]), allow_overwriting_input=True) as pdf:
        signature = pikepdf.Dictionary(Type=pikepdf.Name.Sig, ByteRange=[0, 1, 2, 3], Contents=b"0")
        field = pdf.make_indirect(pikepdf.Dictionary(FT=pikepdf.Name.Sig, T="name", V=signature))
        pdf.Root.AcroForm = pikepdf.Dictionary(Fields=[field], SigFlags=3)
        pdf.save()
    before = contents()
    assert "signature" in decolor("convert", "a.pdf", "--in-place", status=1).lines[0]
    assert contents() == before
    decolor("convert", "a.pdf", "--in-place", "--force")
    assert np.ptp(halves("a.pdf")) > 0


@pytest.mark.slow
def test_colour_that_no_rendering_shows_is_converted_or_named():
    Path("icons.svg").write_bytes(svg('<symbol id="a"><path d="M0 0h9v9" fill="red"/></symbol>'))
    Path("linked.svg").write_bytes(svg('<image href="a.png" width="9" height="9"/>'))
    before = contents()
    assert decolor("convert", ".", "--in-place").notes == [
        "note: passed over linked.svg: linked files are not loaded, and stay in colour: a.png"
    ]
    assert changed(before) == ["icons.svg"]
    decolor("convert", ".")
    assert decolor("convert", ".", "--force").lines[-1].endswith("passed over 2 earlier outputs.")


@pytest.mark.slow
@on_posix
@pytest.mark.parametrize("words", [[], ["--strip"]])
def test_a_locked_document_among_pictures_gets_a_note_even_if_read_only(words):
    Path(write_pdf("a.pdf", [GREEN], encryption=pikepdf.Encryption(user="a", owner="b"))).chmod(0o444)
    save("b.png")
    assert decolor("convert", ".", "--in-place", *words).notes == [
        "note: passed over a.pdf: the PDF is encrypted; give its --password"
    ]


@pytest.mark.slow
def test_a_pdf_with_an_archive_appended_takes_force():
    with zipfile.ZipFile(write_pdf("a.pdf", [GREEN]), "a") as archive:
        archive.writestr("data.csv", "1,2")
    before = contents()
    assert "appended" in decolor("convert", "a.pdf", "--in-place", status=1).lines[0]
    assert contents() == before
    assert "appended" in decolor("convert", "a.pdf", "--in-place", "--force").notes[0]
