import pytest
from hypothesis import given
from hypothesis import strategies as st

from gl_depth.conformance.user_input import UsageError
from gl_depth.conformance.verdicts import patterns

IDS = ["core/mask/a/d16", "es/mask/a/d24s8", "es/clear/b/d16", "compat/clear/b/d32f"]


def matched(path):
    found = patterns.read([path], "skips file")
    return [x for x in IDS if patterns.any_match(found, x)]


@given(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n", "\n \t\n", "\n,\n"]),
    st.sampled_from(["{}", "  {}\t", '"{}"', "{} # why, é", "{},"]),
)
def test_every_way_of_saving_reads_the_same(tmp_path_factory, encoding, newline, line):
    path = tmp_path_factory.getbasetemp() / "skips.txt"
    lines = ["# café (closed", *map(line.format, ("^es/mask", "glx@a -b", r"d3\d{1,2}f$")), ""]
    path.write_bytes(newline.join(lines).encode(encoding))
    assert matched(path) == IDS[1::2]


@pytest.mark.parametrize("line", [r"a/d[[:digit:]]{2}\z", "(?<api>core)/", "(?i)CORE", "more.txt"])
def test_deqp_runners_spellings(tmp_path, line):
    (tmp_path / "more.txt").write_text("core\nskips.txt")
    (tmp_path / "skips.txt").write_text(line)
    assert matched(tmp_path / "skips.txt") == IDS[:1]


@pytest.mark.parametrize("bad", ["core/(mask", "*-4x", "a{99999999999999999999}", "core/mask/a,Fail"])
def test_a_bad_line_is_named(tmp_path, bad):
    (tmp_path / "s.txt").write_text(f"# comment\n\nfine\n{bad}\n")
    with pytest.raises(UsageError, match=r"s\.txt, line 4"):
        matched(tmp_path / "s.txt")
