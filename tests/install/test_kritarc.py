from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from decolor_install.finding import kritarc

ON = b"enable_decolor_krita=true"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (b"", b"[python]\n%s\n"),
        (b"a=1", b"a=1\n[python]\n%s\n"),
        (b"\xef\xbb\xbfa=\xff\r\n", b"\xef\xbb\xbfa=\xff\r\n[python]\r\n%s\r\n"),
        (b"[python]\nb=2\n[z]\n", b"[python]\n%s\nb=2\n[z]\n"),
        (b" [python] \nenable_decolor_krita = false\r\nb=2", b" [python] \n%s\r\nb=2"),
        (b"[python]\nenable_decolor_krita=true\nenable_decolor_krita=false", b"[python]\n%s\n%s"),
        (b"[python][sub]\n", b"[python][sub]\n[python]\n%s\n"),
        (b"[z]\nenable_decolor_krita=true\n", b"[z]\n%s\n[python]\n%s\n"),
        (b"[python]\n#enable_decolor_krita=true\n", b"[python]\n%s\n#%s\n"),
        (b"[python]\nenable_decolor_krita = True\n", b"[python]\nenable_decolor_krita = True\n"),
    ],
)
def test_enabling(before, after):
    assert kritarc.enable(before) == after.replace(b"%s", ON)


PIECES = [b"[python]", b"[z]", b"a=1", b"\n", b"\r\n", b"\r", b" ", b"#", b"\xff", b"\x0b"]


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map(b"".join))
def test_disabling_gives_back_every_byte(before):
    after = kritarc.enable(before)
    assert kritarc.is_enabled(after)
    assert not kritarc.is_enabled(before)
    assert kritarc.disable(after, after[len(before) :] if after.startswith(before) else b"") == before


@pytest.mark.parametrize(
    ("text", "folder"),
    [
        ("ResourceDirectory=/art/é = 1/\r\n", "/art/é = 1"),
        ("ResourceDirectory=C:\\\\art\\s\\xc3\\xa9\n", "C:\\art é"),
        ("ResourceDirectory[$e]=$HOME/a/${USER}\n", "/home/z/a/z"),
        ("ResourceDirectory=/$HOME\n", "/$HOME"),
        ("ResourceDirectory=\n", None),
        ("[z]\nResourceDirectory=/art\n", None),
    ],
)
def test_the_resource_folder(text, folder):
    found = kritarc.resource_folder(text.encode(), {"HOME": "/home/z", "USER": "z"})
    assert found == (folder and Path(folder))
