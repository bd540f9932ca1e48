"""A driver team's job: shards, files shared with other suites, and one verdict."""

import copy
import json
from xml.etree import ElementTree

import pytest
from helpers import ROOT, cli, results

CHOSEN = ["es/errors", "core/mask/clear-is-blocked/d16*", "core/mask/raw-byte-lets*", "--exclude", "*-face*"]
BLOCKED = "core/mask/clear-is-blocked"
FIXED = "core/mask/raw-byte-lets-clears-write/2-d24s8"
THEIRS = "# piglit\nglx@some-test -pixmap,Crash\nspec@a@b c,Flake\ndEQP-GLES3.x,Missing\n\n# depth\n"
FILES = {
    "common.txt": f"KHR-GL45.a,Warn\n{BLOCKED}/d16-mip,Fail\n",
    "fails.txt": f"{THEIRS}{BLOCKED}/d16,Fail\n{FIXED},Fail\ncompat/mask/starts-on,Crash\n",
    "skips.txt": "# slow\nglx@.*\nd16-lay\n",
    "flakes.txt": "d16-.*4x\n",
}
EXPECTED = [
    "--baseline",
    "common.txt",
    "--baseline",
    "fails.txt",
    "--skips",
    "skips.txt",
    "--flakes",
    "flakes.txt",
]
SHARDS = ["1.json", "2.json", "3.json"]
SCISSORED = ["core/mask", "--exclude", "*raw*"]


@pytest.fixture(scope="module")
def job(tmp_path_factory, broken_driver):
    folder = tmp_path_factory.mktemp("job")
    for name, text in FILES.items():
        (folder / name).write_text(text)

    def check(name, *more, **env):
        stuck = broken_driver("mask-stuck-on", **env)
        return cli("check", *CHOSEN, "--jobs", 1, "--json", name, *more, cwd=folder, env=stuck)

    assert check("whole.json", *EXPECTED, "--results-csv", "whole.csv").returncode == 1
    for index, name in enumerate(SHARDS, 1):
        check(name, *EXPECTED, "--shard", f"{index}/3")
    return folder, check


def verdicts(path):
    return [(x["id"], x["status"], x["known"], x["unexpected"], x["message"]) for x in results(path).values()]


@pytest.mark.parametrize("again", [[], EXPECTED], ids=["as-judged", "judged-again"])
def test_three_shards_merge_into_the_whole_run(job, again):
    folder, _ = job
    files = ["--json", "m.json", "--junit", "m.xml", "--html", "m.html", "--results-csv", "m.csv"]
    assert cli("merge", *SHARDS[::-1], *files, *again, cwd=folder).returncode == 1
    assert verdicts(folder / "m.json") == verdicts(folder / "whole.json")
    rows, whole = (
        [x.split(",")[:2] for x in (folder / name).read_text().split()] for name in ("m.csv", "whole.csv")
    )
    assert rows == whole
    assert {x[1] for x in rows} == {
        "Pass",
        "Fail",
        "Skip",
        "Flake",
        "ExpectedFail",
        "UnexpectedImprovement(Pass)",
    }
    assert not [x for x in rows if "face" in x[0]]
    assert len(list(ElementTree.parse(folder / "m.xml").iter("testcase"))) == len(rows)
    causes = json.loads((folder / "m.json").read_text())["causes"]
    assert sorted(x for cause in causes for x in cause["ids"]) == sorted(
        x[0] for x in verdicts(folder / "m.json") if x[3]
    )


def test_a_merged_baseline_drops_what_was_fixed_and_keeps_the_rest(job, tmp_path):
    folder, _ = job
    (path := tmp_path / "fails.txt").write_text(FILES["fails.txt"])
    listed = ["--baseline", "common.txt", "--baseline", path]
    assert cli("merge", *SHARDS, *listed, "--write-baseline", path, cwd=folder).returncode == 1
    assert path.read_text().startswith(f"{THEIRS}{BLOCKED}/d16,Fail\ncompat/mask/starts-on,Crash\n\n# ")
    assert not any(words in path.read_text() for words in (FIXED, "4x,Fail", "d16-mip,Fail"))
    assert cli("merge", *SHARDS, *listed, cwd=folder).returncode == 0


def test_results_csv_is_a_baseline(job):
    _, check = job
    assert check("again.json", "--baseline", "whole.csv", *EXPECTED[4:]).returncode == 0


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (["1.json", "3.json"], "shard 2/3 is missing"),
        ([*SHARDS, "2.json"], "both shard 2/3"),
        ([*SHARDS, "whole.json"], "number of shards"),
        (["1.json", ROOT / "tests/fixtures/v1-report.json"], "which shard"),
        ([*SHARDS, "--json", "1.json"], "same file"),
    ],
)
def test_what_is_not_one_run_is_refused(job, given, words):
    done = cli("merge", *given, cwd=job[0])
    assert (done.returncode, words in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("more", "env", "words"),
    [
        (["--seed", 5], {}, "seed"),
        (["--exclude", "es/errors"], {}, "exclude"),
        ([], {"RENDERER": "GPU"}, "driver"),
    ],
)
def test_a_foreign_shard_is_refused(job, more, env, words):
    folder, check = job
    check("other.json", *EXPECTED, "--shard", "3/3", *more, **env)
    done = cli("merge", *SHARDS[:2], "other.json", cwd=folder)
    assert (done.returncode, f"its {words} is" in done.stderr) == (2, True)


@pytest.mark.parametrize("change", [{"interrupted": True}, {"results": []}])
def test_a_shard_that_lost_results_is_refused(job, change):
    folder, _ = job
    (folder / "short.json").write_text(json.dumps(json.loads((folder / "3.json").read_text()) | change))
    done = cli("merge", *SHARDS[:2], "short.json", cwd=folder)
    assert (done.returncode, "lacks" in done.stderr) == (2, True)


def test_a_version_1_report_merges_alone(tmp_path):
    old = ROOT / "tests/fixtures/v1-report.json"
    done = cli("merge", old, "--json", "-", "--html", tmp_path / "r.html", "--junit", tmp_path / "r.xml")
    assert done.returncode == 1
    assert json.loads(done.stdout)["results"] == json.loads(old.read_text())["results"]


@pytest.fixture(scope="module")
def one_fault(tmp_path_factory, broken_driver):
    """Three shards' reports, in which each shard has shrunk another case and so seen other values."""
    folder, stuck = tmp_path_factory.mktemp("one-fault"), broken_driver("scissor-defeats-mask")
    for index, name in enumerate(SHARDS, 1):
        cli("check", *SCISSORED, "--jobs", 1, "--json", name, "--shard", f"{index}/3", cwd=folder, env=stuck)
    reports = [json.loads((folder / name).read_text()) for name in SHARDS]
    assert len({cause["summary"] for x in reports for cause in x["causes"]}) > 1
    return reports


@pytest.mark.parametrize("keyless", [0, 1, 3])
def test_one_cause_in_three_shards_is_one_cause(one_fault, keyless, tmp_path):
    reports = copy.deepcopy(one_fault)
    for cause in (cause for x in reports[:keyless] for cause in x["causes"]):
        del cause["key"], cause["reason"]
    for name, report in zip(SHARDS, reports, strict=True):
        (tmp_path / name).write_text(json.dumps(report))
    (cause,) = json.loads(cli("merge", *SHARDS, "--json", "-", cwd=tmp_path).stdout)["causes"]
    assert cause["explained"]
    assert sorted(cause["ids"]) == sorted(x["id"] for y in reports for x in y["results"] if x["unexpected"])


def test_the_notes_of_every_shard_are_kept_once(job, tmp_path):
    folder, _ = job
    for name in SHARDS:
        shard = json.loads((folder / name).read_text()) | {"notes": ["In all.", f"In {name}."]}
        (tmp_path / name).write_text(json.dumps(shard))
    log = cli("merge", *SHARDS, "--json", "m.json", cwd=tmp_path).stdout
    notes = json.loads((tmp_path / "m.json").read_text())["notes"]
    assert notes == ["In all.", "In 1.json.", "In 2.json.", "In 3.json."]
    assert "Note: In 3.json." in log
