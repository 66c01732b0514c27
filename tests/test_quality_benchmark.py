"""The quality benchmark is how a stranger checks the README's figures, on any folder."""

import re

import pytest
from PIL import Image

from benchmarks import quality
from support.pictures import fills


def test_scores_the_pictures_of_a_folder_and_names_the_unreadable(tmp_path, capsys):
    (tmp_path / "charts").mkdir()
    red, green = (255, 0, 0, 255), (0, 148, 0, 255)
    Image.fromarray(fills((0, 148, 0, 0), red, green)).save(tmp_path / "charts/on-transparent.png")
    Image.fromarray(fills(red, green)).save(tmp_path / "flag.png")
    for name in "broken.png", "notes.txt":
        (tmp_path / name).write_text("no picture")
    quality.main([str(tmp_path)])
    printed = capsys.readouterr().out
    assert re.findall(r"Left out .*?(\w+\.\w+)'", printed) == ["broken.png"]
    assert ": 2 pictures | rescued | harmed | crushed | series |" in printed
    assert "| `luminance` | 0.000 | 0.000 | - | 0.000 |" in printed
    assert "| rescued | . | charts |" in printed


def test_a_folder_without_pictures_is_an_error(tmp_path):
    with pytest.raises(SystemExit, match="no picture"):
        quality.main([str(tmp_path)])
