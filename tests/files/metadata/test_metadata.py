"""EXIF, XMP, IPTC and text, written and read back by exiftool."""

import struct
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image, PngImagePlugin

from cli.helper import as_bytes, decolor, exiftool, levels, load, luminance, save, scene, tool

KEPT = {
    "EXIF:Artist": "Zoë",
    "EXIF:Model": "Box 3",
    "EXIF:Software": "Darkroom",
    "EXIF:ImageDescription": "Dunes at noon",
    "EXIF:DateTimeOriginal": "2020:02:03 04:05:06",
    "EXIF:ExposureTime": 0.004,
    "EXIF:GPSLatitude": 51.5,
    "XMP:Title": "砂丘",
    "XMP:Rating": 4,
}
STALE = {"EXIF:Orientation": 6, "XMP:Orientation": 6, "XMP:ICCProfileName": "Adobe RGB", "XMP:ColorMode": 3}


def tag(path, tags, *words):
    tool(
        "exiftool",
        "-overwrite_original",
        "-n",
        *words,
        *(f"-{name}={value}" for name, value in tags.items()),
        path,
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "target"),
    [("jpg", each) for each in ("jpg", "png", "tif", "webp", "avif")]
    + [(each, "jpg") for each in ("png", "tif", "webp")]
    + [("tif", "tif")],
)
def test_metadata_is_kept_and_orientation_applied_once(source, target):
    tag(save(f"a.{source}"), KEPT | STALE | {"EXIF:ExifImageWidth": 64})
    assert not decolor("convert", f"a.{source}", "-m", "luminance", "-o", f"b.{target}").notes
    tags = exiftool(f"b.{target}")
    assert {name: tags.get(name) for name in KEPT} == KEPT
    assert not {*STALE, "ExifTool:Warning"} & set(tags)
    assert tags["EXIF:ExifImageWidth"] == 48
    gray = np.atleast_3d(load(f"b.{target}"))[..., 0]
    assert levels(gray / 255, np.rot90(luminance(scene()), -1)).mean() < 2


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["tif", "avif"])
def test_orientation_in_the_container(suffix):
    turns = {
        2: np.fliplr,
        3: lambda a: a[::-1, ::-1],
        5: np.transpose,
        6: lambda a: np.rot90(a, -1),
        8: np.rot90,
    }
    for number in turns:
        exif = Image.Exif()
        exif[274] = number
        save(f"{number}.{suffix}", exif=exif)
    decolor("convert", ".", "-m", "luminance")
    for number, turn in turns.items():
        with Image.open(f"{number}-gray.{suffix}") as image:
            assert image.getexif().get(274, 1) == 1
            assert levels(np.asarray(image.convert("L")) / 255, turn(luminance(scene()))).mean() < 2


@pytest.mark.slow
def test_orientation_in_imagemagicks_png_text():
    exif, info = Image.Exif(), PngImagePlugin.PngInfo()
    exif.update({274: 6, 315: "Ann"})
    info.add_text(
        "Raw profile type exif", f"\nexif\n{len(exif.tobytes())}\n{exif.tobytes().hex()}\n", zip=True
    )
    save("a.png", pnginfo=info)
    decolor("convert", "a.png")
    tags = exiftool("a-gray.png")
    assert (tags["PNG:ImageWidth"], tags["EXIF:Artist"], tags.get("EXIF:Orientation")) == (48, "Ann", None)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "webp"])
def test_strip(suffix):
    tag(save(f"a.{suffix}"), KEPT | STALE | {"IPTC:By-line": "Zoë", "Comment": "Zoë"})
    assert not decolor("convert", f"a.{suffix}", "--strip").notes
    assert not set(KEPT) & set(exiftool(f"a-gray.{suffix}"))
    assert "Zoë".encode() not in Path(f"a-gray.{suffix}").read_bytes()
    assert load(f"a-gray.{suffix}").shape[:2] == (64, 48)


@pytest.mark.slow
def test_iptc_and_comments_are_kept_or_their_loss_said():
    tag(save("a.jpg"), {"IPTC:By-line": "Ann", "Comment": "très bien"})
    notes = {each: decolor("convert", "a.jpg", "-o", f"b.{each}").notes for each in ("jpg", "tif", "png")}
    decolor("convert", "b.tif", "-o", "c.jpg")
    assert [exiftool(name)["IPTC:By-line"] for name in ("b.jpg", "b.tif", "c.jpg")] == ["Ann"] * 3
    assert exiftool("b.jpg")["File:Comment"] == exiftool("b.png")["PNG:Comment"] == "très bien"
    assert notes["jpg"] == []
    assert notes["tif"] == ["note: a.jpg: TIFF cannot hold the comment: left out"]
    assert "IPTC" in notes["png"][0]


@pytest.mark.slow
def test_the_colour_thumbnail_is_gone():
    thumbnail = save("small.jpg", scene(12, 16)).read_bytes()
    tag(save("a.jpg"), KEPT, "-ThumbnailImage<=small.jpg", "-Photoshop:PhotoshopThumbnail<=small.jpg")
    assert thumbnail in Path("a.jpg").read_bytes()
    decolor("convert", "a.jpg")
    assert Path("a-gray.jpg").read_bytes().count(b"\xff\xd8\xff") == 1


@pytest.mark.slow
def test_a_maker_note_that_points_by_absolute_position_still_reads():
    def directory(*entries):
        return (
            struct.pack("<H", len(entries))
            + b"".join(struct.pack("<HHII", *each) for each in entries)
            + bytes(4)
        )

    owner = b"Ann Example".ljust(32, b"\0")
    root = directory((271, 2, 6, 50), (274, 3, 1, 6), (34665, 4, 1, 56)) + b"Canon\0"
    camera = directory((37500, 7, 18 + len(owner), 74)) + directory((9, 2, len(owner), 92)) + owner
    save("a.jpg", exif=b"Exif\0\0II*\0\x08\0\0\0" + root + camera, dpi=(300, 300))
    decolor("convert", "a.jpg")
    tags = exiftool("a-gray.jpg")
    assert tags["MakerNotes:OwnerName"] == "Ann Example"
    assert "ExifTool:Warning" not in tags


@pytest.mark.slow
def test_private_tiff_tags_are_kept():
    scale = (33550, "d", 3, (30.0, 30.0, 0.0), False)  # GeoTIFF
    tifffile.imwrite("a.tif", as_bytes(scene()), byteorder=">", extratags=[scale])
    decolor("convert", "a.tif")
    with tifffile.TiffFile("a-gray.tif") as file:
        assert file.pages[0].tags[33550].value == (30.0, 30.0, 0.0)
        assert file.asarray().shape == (48, 64)


@pytest.mark.slow
def test_xmp_no_longer_promises_a_gain_map():
    xmp = (
        b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        b'<rdf:Description xmlns:hdrgm="g" xmlns:Container="c" xmlns:xmp="http://ns.adobe.com/xap/1.0/"'
        b' hdrgm:Version="1.0" xmp:Rating="5"><Container:Directory><rdf:Seq><rdf:li/></rdf:Seq>'
        b"</Container:Directory></rdf:Description></rdf:RDF></x:xmpmeta>"
    )
    save("a.jpg", xmp=xmp)
    decolor("convert", "a.jpg")
    assert exiftool("a-gray.jpg", "-XMP:all", "-Warning") == {"SourceFile": "a-gray.jpg", "XMP:Rating": 5}


@pytest.mark.slow
def test_damaged_or_oversized_metadata_costs_only_a_note():
    save("damaged.jpg", exif=b"Exif\0\0nonsense")
    save("large.webp", xmp=b"<x>" + b"a" * 70_000 + b"</x>")
    notes = sorted(decolor("convert", ".", "--format", "jpeg", "-o", "out").notes)
    assert notes == [
        "note: damaged.jpg: the EXIF data is damaged and was left out",
        "note: large.webp: JPEG cannot hold more than 64 KB of XMP data: left out",
    ]
