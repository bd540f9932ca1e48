import pytest
from helpers import ROOT
from hypothesis import given
from hypothesis import strategies as st

from gl_depth.conformance.cases import catalog
from gl_depth.conformance.user_input import MAX_FILE_BYTES, UsageError
from gl_depth.conformance.verdicts import baseline
from gl_depth.conformance.verdicts.results import Identity, Report, Result

ids = st.from_regex(r"(core|es)/[a-z]{1,5}/[a-z0-9-]{1,9}", fullmatch=True)
listings = st.dictionaries(ids, st.sampled_from(["fail", "crash", "timeout"]), max_size=6)


@given(
    listings,
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n", "\n,\n"]),
    st.sampled_from([str.title, str.upper, str.lower]),
    st.sampled_from(["{},{}", "  {} ,\t{}  ", '"{}","{}"', "{},{} # why, é", "{},{},0.25", "{},{},"]),
)
def test_every_way_of_saving_reads_the_same(tmp_path_factory, listed, encoding, newline, case, line):
    path = tmp_path_factory.getbasetemp() / "baseline.csv"
    lines = ["# café, closed", *(line.format(name, case(status)) for name, status in listed.items())]
    path.write_bytes(newline.join(lines).encode(encoding))
    assert {name: entry.status for name, entry in baseline.read(path).items()} == listed


@given(st.binary() | st.text().map(str.encode))
def test_any_file_is_read_or_refused_by_line(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "baseline.csv"
    path.write_bytes(data)
    try:
        outcome = {entry.status for entry in baseline.read(path).values()} <= {"fail", "crash", "timeout"}
    except UsageError as error:
        outcome = ", line " in str(error)
    assert outcome


@given(listings, st.text(), st.text())
def test_what_is_written_reads_back(listed, renderer, reason):
    results = [Result(name, "", status, reason=reason) for name, status in listed.items()]
    text = baseline.render(Report([Identity("core", "", renderer, "", True, "", "")], results), {})
    assert {name: entry.status for name, entry in baseline.parse(text, "").items()} == listed


@pytest.mark.parametrize(
    "bad", ["core/b", "core/b,Flail", "core/b;Fail", ",Fail", "core/b,Fail,core/c", "core/a,Crash"]
)
def test_a_bad_line_is_named(bad):
    with pytest.raises(UsageError, match="b.csv, line 4"):  # noqa: RUF043
        baseline.parse(f"# comment\r\n\r\ncore/a,Fail\r\n{bad}\r\n", "b.csv")


def test_comments_stay_with_their_entries():
    entries = baseline.parse(
        "# bug 1\n# still open\na,Fail\nb,Fail\n# bug 2\nc,Crash\n\nd,Fail\ne,Fail # bug 3", ""
    )
    assert [x.comment for x in entries.values()] == ["bug 1\nstill open"] * 2 + ["bug 2", "", "bug 3"]
    assert baseline.parse(baseline.render(Report([]), entries), "") == entries


def test_an_oversize_file_is_refused(tmp_path):
    with (tmp_path / "big").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(UsageError, match="over 256 MB"):
        baseline.read(tmp_path / "big")


def test_the_version_1_baseline_opens():
    entries = baseline.read(ROOT / "tests/fixtures/v1-baseline.csv")
    assert [entry.status for entry in entries.values()].count("fail") == 4
    assert entries["core/mask/raw-byte-reads-as-true/128"].status == "crash"
    assert all(map(catalog.find, entries))
