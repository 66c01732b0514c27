import os
from types import SimpleNamespace

import pytest

from decolor_core._shared import tiling


@pytest.mark.parametrize(("cores", "threads"), [(1, 1), (3, 3), (64, 8)])
def test_there_is_a_thread_for_each_core_up_to_eight(monkeypatch, cores, threads):
    monkeypatch.delenv("DECOLOR_THREADS", raising=False)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(cores), raising=False)
    assert tiling.thread_count() == threads


@pytest.mark.parametrize("setting", ["0", "-1", "many"])
def test_a_bad_thread_count_is_named(monkeypatch, setting):
    monkeypatch.setenv("DECOLOR_THREADS", setting)
    with pytest.raises(ValueError, match=f"DECOLOR_THREADS.*got '{setting}'"):
        tiling.thread_count()


def test_progress_is_the_share_of_pieces_done(monkeypatch):
    monkeypatch.setenv("DECOLOR_THREADS", "1")
    monkeypatch.setattr(tiling, "REPORT_SECONDS", 0)
    done, reports = [], []
    tiling.run(done.append, "abcd", tiling.portion(reports.append, 0.2, 0.6))
    assert done == list("abcd")
    assert reports == pytest.approx([0.2, 0.2, 0.3, 0.4, 0.5, 0.6])


def test_an_unknown_number_of_cores_gives_one_thread(monkeypatch):
    monkeypatch.delenv("DECOLOR_THREADS", raising=False)
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: None)
    assert tiling.thread_count() == 1


def test_a_step_ends_exactly_where_the_next_begins():
    assert tiling.portion(float, 0.3, 0.9)(1) == 0.9 != 0.3 + (0.9 - 0.3)


def test_reports_do_not_flood_the_caller(monkeypatch):
    monkeypatch.setenv("DECOLOR_THREADS", "1")
    done, reports = [], []
    clock = SimpleNamespace(monotonic=lambda: len(done) * 0.4 * tiling.REPORT_SECONDS)
    monkeypatch.setattr(tiling, "time", clock)
    tiling.run(done.append, range(10), reports.append)
    assert reports == [0, 0.3, 0.6, 0.9, 1]
