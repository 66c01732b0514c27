"""Files from many programs."""

import io
from collections import Counter
from contextlib import closing

import pikepdf
import pypdfium2
import pytest

from support import pdfs
from support.needs import shared


def facts(data):
    with closing(pypdfium2.PdfDocument(data)) as document, pikepdf.open(io.BytesIO(data)) as pdf:
        return {
            "text": [page.get_textpage().get_text_range() for page in document],
            "objects": [Counter(item.type for item in page.get_objects()) for page in document],
            "bookmarks": len(list(document.get_toc())),
            "annotations": [len(page.get("/Annots", ())) for page in pdf.pages],
            "catalog": set(pdf.Root.keys()) - {"/OutputIntents"},
        }


@pytest.mark.slow
def test_public_files_take_black_ink_alone_and_keep_the_rest(tmp_path):
    paths = sorted(shared("data/documents/pdf").iterdir())
    assert paths
    for path in paths:
        gray, notes = pdfs.convert(path)
        (tmp_path / path.name).write_bytes(gray)
        before = facts(path.read_bytes())
        assert facts(gray) == before, path.name
        assert pdfs.coloured_ink(tmp_path / path.name) == [0] * len(before["text"]), path.name
        assert pdfs.colour_spaces(gray) == set(), path.name
        assert len(gray) <= 1.1 * path.stat().st_size, path.name
        assert not any(note.startswith("page") for note in notes), path.name
