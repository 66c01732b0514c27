"""What stays, what gets a note, and what is refused."""

import errno
import io
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pikepdf
import pytest
from pikepdf import Dictionary, Name, String
from PIL import Image

from decolor_files.documents.document import Limits
from decolor_files.documents.pdf.document import PdfDocument
from decolor_files.documents.pdf.file import saving
from decolor_files.documents.recipe import Recipe
from decolor_files.problem import Problem
from support import pdfs
from support.pdf_sources import SOURCES, SPOT, annotate, axial, encoded, picture, shade, show
from support.pdfs import Builder, bars, chart, convert, render

RGB = "/ColorSpace /DeviceRGB "


def opened(data, **options):
    return pikepdf.open(io.BytesIO(data), **options)


def coloured():
    b = Builder()
    b.page(bars(["red", "green"]))
    return b


def noise(seed, side=64):
    return np.random.default_rng(seed).integers(256, size=(side, side, 3), dtype=np.uint8)


def test_only_colour_operators_change():
    before = b"/P <</MCID 0>> BDC BT /F 9 Tf%b (1 0 0 rg \\051) Tj [(k) -1.50 <6b>] TJ ET EMC %% 0 1 0 rg\n"
    b = Builder()
    b.page(before % b" 1 0 0 rg")
    with opened(convert(b.save(), "luma")[0]) as pdf:
        assert pdf.pages[0].Contents[0].read_bytes() == before % b" 0.298 g"


def test_the_structure_is_untouched():
    b = coloured()
    kept = {
        "/Outlines": "<< /Count 1 /First << /Title (One) /C [1 0 0] >> >>",
        "/StructTreeRoot": "<< /Type /StructTreeRoot /K << /S /Figure /Alt (A chart) /K 0 >> >>",
        "/OCProperties": "<< /OCGs [<< /Type /OCG /Name (Layer) >>] /D << /BaseState /OFF >> >>",
        "/AcroForm": "<< /Fields [<< /FT /Tx /T (name) /V (Ada) >>] >>",
    }
    for key, text in kept.items():
        b.pdf.Root[key] = b.object(text)
    b.pdf.attachments["colour.pdf"] = attached = chart(["red"])
    b.pdf.docinfo.Title = "Report"
    gray, notes = convert(b.save())
    with opened(gray) as pdf:
        assert all(pdf.Root[key] == b.pdf.Root[key] for key in kept)
        assert pdf.attachments["colour.pdf"].get_file().read_bytes() == attached
        assert pdf.docinfo.Title == "Report"
    assert notes == []


def test_strip_drops_the_metadata():
    b = coloured()
    with b.pdf.open_metadata() as metadata:
        metadata["dc:title"] = "Report"
    with opened(convert(b.save(), strip=True)[0]) as pdf:
        assert "/Info" not in pdf.trailer
        assert "/Metadata" not in pdf.Root


def test_what_no_page_draws_is_gray_too():
    b = Builder()
    for name in ("shading_pattern", "jpeg", "type_3", "lab", "soft_mask"):
        SOURCES[name](b)
        b.pdf.pages[-1].Contents = b.stream("")
    b.pdf.pages[0].Thumb = b.stream(picture().tobytes(), RGB + "/Width 24 /Height 24 /BitsPerComponent 8")
    assert pdfs.colour_spaces(convert(b.save())[0]) == set()


def test_fields_and_comments_are_redrawn_in_gray():
    b = Builder()
    rich = '<p style="color:#FF0000">color: red</p>'
    annotate(
        b, f"/Subtype /FreeText /DA (/F 9 Tf 1 0 0 rg) /DS (color: rgb(0,0,255); font: 9pt) /RC ({rich})"
    )
    annotate(
        b, "/Subtype /Widget /MK << /BC [0 0 1] /BG [0 0 0 .2] >>", Parent=b.object("<< /DA (0 1 0 rg) >>")
    )
    b.pdf.Root.AcroForm = Dictionary(Fields=[b.pdf.pages[1].Annots[0].Parent], DA=String("0 0 1 rg /F 0 Tf"))
    with opened(convert(b.save(), "luma")[0]) as pdf:
        comment, field = (page.Annots[0] for page in pdf.pages)
        assert (comment.DA, comment.DS) == ("/F 9 Tf 0.298 g", "color: #1d1d1d; font: 9pt")
        assert comment.RC == '<p style="color:#4c4c4c">color: red</p>'
        assert [list(map(float, colour)) for colour in (field.MK.BC, field.MK.BG)] == [[0.114], [0.8]]
        assert (field.Parent.DA, pdf.Root.AcroForm.DA) == ("0.588 g", "0.114 g /F 0 Tf")


@pytest.mark.parametrize(
    "kind", ["Text", "Text /Rect [50 50 52 52]", "Highlight /QuadPoints [10 90 110 90 10 30 110 30]"]
)
def test_viewers_own_colours_are_overruled(kind):
    b = Builder()
    annotate(b, "")
    for key, value in b.object(f"<< /Subtype /{kind} >>").items():
        b.pdf.pages[0].Annots[0][key] = value
    before, after = render(b.save())[0], render(convert(b.save())[0])[0]
    assert np.ptp(before, axis=2).max() > 100
    assert np.ptp(after, axis=2).max() == 0
    assert np.count_nonzero(after[..., 0] < 250) > 100


def test_pictures_keep_their_kind_and_do_not_grow():
    b = Builder()
    smooth = np.array(Image.fromarray(noise(0, 16)).resize((256, 256), Image.BICUBIC))
    jpeg = encoded(smooth, "JPEG", quality=40, optimize=True)
    show(b, b.image(jpeg, 256, 256, RGB + "/Filter /DCTDecode"))
    show(b, b.image(zlib.compress(smooth.tobytes()), 256, 256, RGB + "/Filter /FlateDecode"))
    with opened(convert(b.save(), "luma")[0]) as pdf, opened(convert(b.save(), quality=95)[0]) as better:
        lossy, lossless = (page.Resources.XObject.I for page in pdf.pages)
        assert lossy.Filter == Name.DCTDecode
        assert lossy.Length <= len(jpeg) < better.pages[0].Resources.XObject.I.Length
        gray = np.frombuffer(lossless.read_bytes(), np.uint8).reshape(256, 256)
        assert np.abs(gray - smooth @ (0.299, 0.587, 0.114)).max() <= 0.51


def test_many_gradients_do_not_swell_the_file():
    b = Builder()
    ramp = "<< /FunctionType 2 /Domain [0 1] /N 1 /C0 [{} {} {}] /C1 [{} {} {}] >>".format
    ends = np.random.default_rng(0).random((120, 6)).round(2)
    shadings = {f"S{number}": b.object(axial(ramp(*row))) for number, row in enumerate(ends)}
    b.page("".join(f"q 0 {number} 120 1 re W n /S{number} sh Q " for number in range(120)), Shading=shadings)
    data = b.save(object_stream_mode=pikepdf.ObjectStreamMode.generate)
    assert len(convert(data)[0]) <= 1.1 * len(data) + 2048


def test_streams_that_waited_on_disk_come_out_alike(monkeypatch):
    b = Builder()
    for seed in range(3):
        show(b, b.image(noise(seed).tobytes(), 64, 64, RGB))
    show(b, b.image(encoded(noise(3), "JPEG"), 64, 64, RGB + "/Filter /DCTDecode"))
    in_memory, _ = convert(b.save(), "luma")
    monkeypatch.setattr(saving, "IN_MEMORY", 5000)
    spooled, _ = convert(b.save(), "luma")
    assert np.array_equal(render(spooled), render(in_memory))
    with opened(spooled) as pdf:
        assert pdf.get_warnings() == []
        assert not any("/DecolorSpool" in item for item in pdf.objects if isinstance(item, pikepdf.Stream))


def test_a_full_disk_is_an_ordinary_error():
    class Full(io.BytesIO):
        def write(self, data):
            raise OSError(errno.ENOSPC, "No space left")

    with closing(PdfDocument(chart(["red"]), Limits())) as document, pytest.raises(OSError, match="No space"):
        document.convert(Recipe("luma"), Full())


def test_results_repeat_also_on_threads():
    data = chart(["red", "green"], ["blue", "green"])
    with ThreadPoolExecutor(3) as pool:
        assert len({gray for gray, _ in pool.map(convert, [data] * 3)}) == 1


def test_progress_rises_to_one_and_can_cancel():
    seen = []
    convert(chart(["red"], ["blue"]), "luma", progress=seen.append)
    assert seen == sorted(seen)
    assert len(set(seen)) > 3
    assert seen[-1] == 1
    with pytest.raises(ZeroDivisionError):
        convert(chart(["red"]), progress=lambda fraction: fraction > 0.3 and 1 / 0)


@pytest.mark.parametrize("revision", [4, 6])
def test_an_encrypted_file_needs_its_password_and_keeps_it(revision):
    rights = pikepdf.Permissions(extract=False)
    data = coloured().save(
        encryption=pikepdf.Encryption(user="usér", owner="owner", R=revision, allow=rights)
    )
    with pytest.raises(Problem, match="encrypted; give its --password"):
        convert(data)
    with pytest.raises(Problem, match="--password is wrong"):
        convert(data, password="guess")
    gray, _ = convert(data, password="usér")
    with pytest.raises(pikepdf.PasswordError):
        opened(gray)
    with opened(gray, password="owner") as pdf:
        assert (pdf.encryption.R, pdf.allow.extract) == (revision, False)
    assert np.ptp(render(gray, password="owner")[0], axis=2).max() == 0


@pytest.mark.parametrize("password", [None, "for another file"])
def test_a_file_that_opens_without_a_password_stays_encrypted(password):
    data = coloured().save(encryption=pikepdf.Encryption(user="", owner="owner"))
    with opened(convert(data, password=password)[0]) as pdf:
        assert pdf.is_encrypted


def test_a_signature_gets_a_note():
    b = coloured()
    b.pdf.Root.AcroForm = Dictionary(Fields=[b.object("<< /FT /Sig /T (s) >>")])
    assert convert(b.save(), "luma")[1] == []
    b.pdf.Root.AcroForm.Fields[0].V = b.object("<< /Type /Sig /ByteRange [0 1 2 3] /Contents <00> >>")
    assert convert(b.save(), "luma")[1] == [
        "the file was signed; the signature does not hold for the gray copy"
    ]


def test_claims_of_conformance_are_withdrawn():
    b = coloured()
    with b.pdf.open_metadata() as metadata:
        metadata["pdfaid:part"], metadata["pdfaid:conformance"], metadata["dc:title"] = "1", "B", "Report"
    b.pdf.docinfo.GTS_PDFXVersion = "PDF/X-3:2002"
    b.pdf.Root.OutputIntents = [b.object("<< /S /GTS_PDFX >>")]
    gray, notes = convert(b.save(), "luma")
    assert notes == [f"the PDF/{letter} claim no longer holds, and was removed" for letter in "AX"]
    with opened(gray) as pdf:
        assert (pdf.open_metadata().pdfa_status, pdf.open_metadata()["dc:title"]) == ("", "Report")
        assert "/OutputIntents" not in pdf.Root


def sharp_shading(b):
    function = b.stream("{ gt {1} {0} ifelse }", "/FunctionType 4 /Domain [0 1 0 1] /Range [0 1]")
    shade(
        b, b.object(f"<< /ShadingType 1 /ColorSpace {SPOT} /Matrix [120 0 0 120 0 0] >>", Function=function)
    )


@pytest.mark.parametrize(
    ("draw", "note"),
    [
        (lambda b: show(b, b.image(b"no JPEG", 8, 8, RGB + "/Filter /DCTDecode")), "a picture is damaged"),
        (lambda b: b.page("BI /W 8 /H 8 /BPC 8 /CS /RGB /F /DCT ID none EI"), "an inline picture is damaged"),
        (lambda b: shade(b, axial("<< /FunctionType 9 >>")), "a gradient is damaged"),
        (lambda b: shade(b, b.stream(b"", RGB + "/ShadingType 4")), "a mesh is damaged"),
        (lambda b: b.page(b.stream(b"not deflated", "/Filter /FlateDecode")), "its content is damaged"),
        (lambda b: annotate(b, "/Subtype /3D"), "still plays in colour"),
        (lambda b: annotate(b, "/Subtype /Stamp"), "viewers may draw it in colour"),
        (sharp_shading, "is now sampled"),
    ],
)
def test_what_is_left_or_sampled_gets_a_note_with_its_page(draw, note):
    b = coloured()
    draw(b)
    gray, (found,) = convert(b.save(), "luma")
    assert found.startswith("page 2: ")
    assert note in found
    assert np.ptp(render(gray)[0], axis=2).max() == 0


def nested(depth, fan=1):
    b = Builder()
    form = b.form("1 0 0 rg 0 0 9 9 re f")
    for _ in range(depth):
        form = b.form("/X Do " * fan, XObject={"X": form})
    b.page("/X Do", XObject={"X": form})
    return b.save()


def packed(data, times=1):
    b = Builder()
    for _ in range(times):
        data = zlib.compress(data)
    b.page(b.stream(data, f"/Filter [{'/FlateDecode ' * times}]"))
    return b.save(stream_decode_level=pikepdf.StreamDecodeLevel.none, compress_streams=False)


def huge_picture():
    b = Builder()
    show(b, b.image(b"", 100_000, 100_000, RGB))
    return b.save()


@pytest.mark.parametrize(
    ("make", "limits", "message"),
    [
        (lambda: b"Not found", Limits(), "no PDF file"),
        (lambda: b"%PDF-1.7\nnothing\nstartxref\n9\n%%EOF", Limits(), "the PDF is damaged"),
        (lambda: chart(["red"], ["blue"])[:-400], Limits(), "the PDF is cut short"),
        (lambda: Builder().save(), Limits(), "no pages"),
        (lambda: chart(["red"], ["blue"]), Limits(pages=1), "2 pages exceed the limit of 1"),
        (lambda: nested(150), Limits(), "nested deeper than the limit of 100"),
        (lambda: nested(12, fan=10), Limits(), "more than the limit of 5,000,000 nested objects"),
        (lambda: packed(b" " * 2_000_000), Limits(decoded=1_000_000), "unpacks to more than"),
        (lambda: packed(b" " * 2_000_000, 2), Limits(decoded=1_000_000), "unpacks to more than"),
        (huge_picture, Limits(), "10,000,000,000 pixels exceed"),
    ],
)
def test_bad_files_are_refused_before_they_are_drawn(make, limits, message):
    data = make()
    with pytest.raises(Problem, match=message):
        convert(data, limits=limits)
    with pytest.raises(Problem, match=message), closing(PdfDocument(data, limits)) as document:
        list(document.pages())


def test_a_wrong_index_is_repaired_with_a_note():
    data = chart(["red"])
    gray, notes = convert(data[: data.rindex(b"startxref")] + b"startxref\n7\n%%EOF\n", "luma")
    assert notes == ["the file is damaged; the gray copy has all that could be read"]
    assert pdfs.bar_levels(render(gray)[0], 1) == [76]


def test_a_form_that_draws_itself_is_converted_once():
    b = Builder()
    form = b.form(bars(["red"]) + "/X Do")
    form.Resources.XObject = Dictionary(X=form)
    b.page("/X Do", XObject={"X": form})
    assert pdfs.bar_levels(render(convert(b.save(), "luma")[0])[0], 1) == [76]
