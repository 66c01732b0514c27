"""Signatures, claims of conformance and metadata: what a file says about itself."""

from typing import Any

import pikepdf
from pikepdf import Dictionary, Stream

from ....problem import Remark
from ..objects import discard, entry

_CLAIMS = {
    "PDF/A": "{http://www.aiim.org/pdfa/ns/id/}",
    "PDF/X": "{http://www.npes.org/pdfx/ns/id/}",
}
_OLD_PDFX = "{http://ns.adobe.com/pdfx/1.3/}GTS_PDFX"


def withdraw_claims(pdf: pikepdf.Pdf) -> list[str]:
    """Remove what vouches for the colour file, and return notes on it."""
    notes = []
    if any(isinstance(item, Dictionary) and _is_signed(item) for item in pdf.objects) or "/Perms" in pdf.Root:
        notes.append("the file was signed; the signature does not hold for the gray copy")
    notes += left_in_colour(pdf)
    claims = _withdraw_from_metadata(pdf)
    if entry(pdf.trailer, "/Info", "/GTS_PDFXVersion") is not None:
        claims.add("PDF/X")
        discard(pdf.trailer.Info, "/GTS_PDFXVersion", "/GTS_PDFXConformance")
    for holder in (pdf.Root, *(page.obj for page in pdf.pages)):
        discard(holder, "/OutputIntents")  # a printer would mix the grays from the inks of that profile
    return notes + [f"the {claim} claim no longer holds, and was removed" for claim in sorted(claims)]


def left_in_colour(pdf: pikepdf.Pdf) -> list[str]:
    notes: list[str] = []
    if entry(pdf.Root, "/AcroForm", "/XFA") is not None:
        notes.append(Remark("its XFA form is left as it is, so Adobe Reader may draw the fields in colour"))
    if "/Collection" in pdf.Root:
        notes.append(Remark("it is a portfolio; the files within are attachments, and stay in colour"))
    return notes


def strip_metadata(pdf: pikepdf.Pdf) -> None:
    discard(pdf.trailer, "/Info")
    for item in pdf.objects:
        if isinstance(entry(item, "/Metadata"), Stream):
            del item["/Metadata"]


def _is_signed(item: Any) -> bool:
    return "/ByteRange" in item or entry(item, "/V", "/ByteRange") is not None


def _withdraw_from_metadata(pdf: pikepdf.Pdf) -> set[str]:
    if not isinstance(stream := pdf.Root.get("/Metadata"), Stream):
        return set()
    try:
        packet = stream.read_bytes()
    except pikepdf.PdfError:
        return set()
    if b"pdfa/ns/id" not in packet and b"GTS_PDFX" not in packet:
        return set()
    claims = set()
    with pdf.open_metadata(set_pikepdf_as_editor=False, update_docinfo=False) as metadata:
        for key in list(metadata):
            for claim, start in (*_CLAIMS.items(), ("PDF/X", _OLD_PDFX)):
                if key.startswith(start):
                    claims.add(claim)
                    del metadata[key]
    return claims
