"""Writing the file, without holding all its new streams in memory."""

import io
import os
import tempfile
from contextlib import ExitStack, closing
from typing import Any, BinaryIO, cast

import pikepdf
from pikepdf import Dictionary, Name, Stream

from ..objects import copy_into, discard, entry, listed

IN_MEMORY = 4 << 20  # bytes of new streams; the rest wait on disk
_SMALL = 1 << 10
_PLACE = "/DecolorSpool"


class StreamStore:
    """qpdf keeps changed streams in memory until it saves, but reads unchanged ones as it goes.

    So late streams are left empty in a draft, and added to it as an update; the result is a copy of that.
    """

    def __init__(self, pdf: pikepdf.Pdf, quality: int | None) -> None:
        self.pdf, self.quality = pdf, quality
        self._held = 0
        self._files = ExitStack()
        self._spool: BinaryIO | None = None

    def put(
        self, stream: Stream, data: bytes, encoding: Name = Name.FlateDecode, details: Any = None
    ) -> None:
        """Give `stream` data that is encoded already."""
        self._held += len(data)
        # What was encrypted never lies on disk in the clear.
        if self._held > IN_MEMORY and len(data) > _SMALL and not self.pdf.is_encrypted:
            self._spool = self._spool or self._temporary()
            stream[_PLACE] = [self._spool.seek(0, os.SEEK_END), len(data)]
            self._spool.write(data)
            data = b" "  # qpdf drops the filter of an empty stream
        stream.write(data, filter=encoding, decode_parms=details)
        discard(stream, "/DL")

    def save(self, out: BinaryIO) -> None:
        pdf = self.pdf if self._spool is None else self._with_spool(self._spool)
        _save(
            pdf,
            out,
            encryption=pdf.is_encrypted,
            deterministic_id=not pdf.is_encrypted,
            object_stream_mode=pikepdf.ObjectStreamMode.generate,
        )

    def one_page(self, page: dict[str, Any]) -> bytes:
        """A file that has only a page of these entries, in their present state."""
        with pikepdf.new() as scratch:
            copy = scratch.make_indirect(copy_into(scratch, page | {"/Type": Name.Page}))
            scratch.Root.Pages.Kids, scratch.Root.Pages.Count = [copy], 1
            scratch.Root.OCProperties = copy_into(scratch, self.pdf.Root.get("/OCProperties", {}))
            for item in scratch.objects if self._spool else ():
                if isinstance(item, Stream) and _PLACE in item and self._spool:
                    start, length = map(int, listed(item[_PLACE]))
                    self._spool.seek(start)
                    data = self._spool.read(length)
                    item.write(data, filter=entry(item, "/Filter"), decode_parms=entry(item, "/DecodeParms"))
            saved = io.BytesIO()
            scratch.save(saved, compress_streams=False, stream_decode_level=pikepdf.StreamDecodeLevel.none)
        return saved.getvalue()

    def close(self) -> None:
        self._files.close()

    def _temporary(self) -> BinaryIO:
        return self._files.enter_context(tempfile.TemporaryFile())

    def _with_spool(self, spool: BinaryIO) -> pikepdf.Pdf:
        draft = self._temporary()
        _save(self.pdf, draft, object_stream_mode=pikepdf.ObjectStreamMode.disable)
        self.pdf.close()
        draft.seek(-64, os.SEEK_END)
        earlier_table = int(draft.read().split()[-2])
        draft.seek(0)
        with closing(pikepdf.open(draft, inherit_page_attributes=False)) as opened:
            trailer = Dictionary({**opened.trailer, "/Prev": earlier_table}).unparse()
            late = [_header(item) for item in opened.objects if isinstance(item, Stream) and _PLACE in item]
        draft.seek(0, os.SEEK_END)
        table = b"xref\n0 1\n0000000000 65535 f \n"
        for number, header, start, length in late:
            table += b"%d 1\n%010d 00000 n \n" % (number, draft.tell())
            spool.seek(start)
            draft.write(
                b"%d 0 obj\n%b\nstream\n%b\nendstream\nendobj\n" % (number, header, spool.read(length))
            )
        draft.write(table + b"trailer\n%b\nstartxref\n%d\n%%%%EOF\n" % (trailer, draft.tell()))
        draft.seek(0)
        return self._files.enter_context(pikepdf.open(draft, inherit_page_attributes=False))


class _DeferringWriter(io.RawIOBase):
    """Keeps a failure for later. Raised within qpdf, a full disk would abort the process."""

    def __init__(self, out: BinaryIO) -> None:
        self._out = out
        self.failure: BaseException | None = None

    def write(self, data: Any) -> int:
        try:
            if self.failure is None:
                self._out.write(data)
        except BaseException as failure:
            self.failure = failure
        return len(data)

    def writable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True  # pikepdf asks for that, but only ever appends


def _save(pdf: pikepdf.Pdf, out: BinaryIO, **options: Any) -> None:
    writer = _DeferringWriter(out)
    pdf.save(cast(BinaryIO, writer), fix_metadata_version=False, **options)
    if writer.failure:
        raise writer.failure
    out.flush()


def _header(stream: Stream) -> tuple[int, bytes, int, int]:
    entries = dict(stream.items())
    start, length = map(int, entries.pop(_PLACE))
    return stream.objgen[0], Dictionary(entries | {"/Length": length}).unparse(), start, length
