"""Our own bugs are told apart from bad input, and --debug shows where either arose."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

from cli.helper import COMMAND, ENVIRONMENT, TIMEOUT, after, decolor, files, save
from decolor_core import GrayMap
from decolor_files.picture import to_depth
from decolor_files.problem import InternalError, Problem, about

BUGS = {
    "in a writer": "from decolor_files.formats import png; png._EFFORT = png._join = None",
    "in a reader": "from decolor_files.formats import png; del png._checksum",
    "before any file": "from decolor_cli.batch import plan; plan.Plan = None",
}


@pytest.mark.slow
@pytest.mark.parametrize("bug", BUGS.values(), ids=BUGS)
def test_a_bug_does_not_blame_the_file(bug):
    (line,) = decolor("convert", save("a.png"), command=after(bug), status=1).lines
    assert "internal error in Decolor" in line
    assert "decolor --debug" in line
    assert files() == ["a.png"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "words", "place"),
    [
        (after(BUGS["in a reader"]), ["--debug", "convert", "a.png"], "in _chunks"),
        (COMMAND, ["convert", "cut.png", "--debug"], "in _decode"),
    ],
)
def test_debug_gives_versions_and_the_traceback(command, words, place):
    Path("cut.png").write_bytes(save("a.png").read_bytes()[:200])
    done = subprocess.run(
        [*command, *words], capture_output=True, text=True, env=ENVIRONMENT, timeout=TIMEOUT
    )
    assert done.returncode == 1
    assert f"numpy {np.__version__}" in done.stderr
    assert place in done.stderr
    assert done.stderr.splitlines()[-1].startswith("error: ")


@pytest.mark.parametrize(
    ("action", "blamed"),
    [
        (lambda: GrayMap.from_json("{}"), Problem),
        (Path("missing").read_bytes, Problem),
        (lambda: to_depth(np.zeros((2, 2, 2)), np.uint8, np.ones(1)[:, None] * [1, 2]), InternalError),
        (lambda: {}["key"], InternalError),
    ],
)
def test_who_is_blamed(action, blamed):
    with pytest.raises(Problem) as caught, about("a.png"):
        action()
    assert type(caught.value) is blamed
