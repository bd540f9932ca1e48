import json
import os

import pytest
from helpers import ROOT, cli
from hypothesis import given
from hypothesis import strategies as st

from gl_depth.conformance.reports import files, json_report
from gl_depth.conformance.user_input import UsageError
from gl_depth.conformance.verdicts.results import STATUSES, Identity, Report, Result

V1 = ROOT / "tests/fixtures/v1-report.json"
text = st.text(max_size=8)
reports = st.builds(
    Report,
    st.lists(st.builds(Identity, text, text, text, text, st.booleans(), text, text), max_size=2),
    st.lists(
        st.builds(
            Result,
            text,
            text,
            st.sampled_from(STATUSES),
            text,
            st.booleans(),
            st.booleans(),
            stderr=text,
            steps=st.tuples(text),
        ),
        max_size=4,
        unique_by=lambda result: result.id,
    ),
    st.dictionaries(text, text, max_size=2),
    st.booleans(),
)
values = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | text,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(text, inner, max_size=2),
    max_leaves=4,
)


@given(reports)
def test_what_is_written_reads_back(report):
    assert json_report.parse(json_report.render(report), "") == report


@given(st.integers(1, len(V1.read_text()) - 2))
def test_any_truncation_is_named(length):
    with pytest.raises(UsageError, match="truncated"):
        json_report.parse(V1.read_text()[:length], "")


@given(st.data(), values)
def test_any_changed_value_is_usable_or_refused(data, value):
    whole = json.loads(V1.read_text())
    part = data.draw(st.sampled_from([whole, whole["drivers"][0], *whole["results"]]))
    part[data.draw(st.sampled_from(sorted(part)))] = value
    try:
        usable = json_report.render(json_report.parse(json.dumps(whole), "r.json")).startswith("{")
    except UsageError as error:
        usable = "r.json" in str(error)
    assert usable


def test_the_version_1_report_opens_whole():
    assert (
        json.loads(json_report.render(json_report.read(V1)))["results"]
        == json.loads(V1.read_text())["results"]
    )
    assert json_report.read(V1).counts == {"pass": 8, "known": 4, "crash": 3}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("<testsuites/>", "not JSON"),
        ("[" * 100_000, "not JSON"),
        ('{"name": "x"}', "not a gl_depth report"),
        ('{"schema_version": 2}', "Upgrade gl_depth"),
        ('{"schema_version": 1, "drivers": [], "results": [{}]}', "result 1"),
    ],
    ids=range(6),
)
def test_compare_refuses(tmp_path, content, words):
    (tmp_path / "r.json").write_text(content)
    done = cli("compare", V1, tmp_path / "r.json")
    assert done.returncode == 2
    assert words in done.stderr


def test_compare(tmp_path):
    changed = json.loads(V1.read_text())
    changed["results"][0]["status"] = "fail"
    dropped = changed["results"].pop(1)
    (tmp_path / "new.json").write_text(json.dumps(changed), "utf-16")
    done = cli("compare", V1, tmp_path / "new.json")
    rows = [line.split() for line in done.stdout.splitlines() if line.startswith("core/")]
    assert rows == [[changed["results"][0]["id"], "pass", "fail"], [dropped["id"], "pass", "-"]]
    assert done.returncode == 0
    assert cli("compare", V1, tmp_path / "new.json", "--exit-code").returncode == 1
    assert "No differences" in cli("compare", V1, V1, "--exit-code").stdout


def test_a_failed_write_leaves_the_old_report(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "r.json").write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(UsageError, match="No space"):
        files.write_atomically(path, "new")
    assert [(x, x.read_text()) for x in tmp_path.iterdir()] == [(path, "old")]


def test_links_and_pipes_are_written_through(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    files.write_atomically(tmp_path / "link", "new")
    assert (tmp_path / "real").read_text() == "new"
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    files.write_atomically(pipe, "new")
    assert os.read(reader, 9) == b"new"
    os.close(reader)


def test_compare_folds_random_ids(tmp_path):
    for name, status in (("a", "pass"), ("b", "fail")):
        results = [
            Result(f"core/{topic}/0-{n}", "", status) for topic in ("random", "search") for n in range(9)
        ]
        (tmp_path / f"{name}.json").write_text(json_report.render(Report([], results)))
    rows = [
        x
        for x in cli("compare", tmp_path / "a.json", tmp_path / "b.json").stdout.splitlines()
        if "core/" in x
    ]
    assert [row.split()[:4] for row in rows] == [
        [f"core/{x}/0-0", "and", "8", "more"] for x in ("random", "search")
    ]
