"""`--quick`, by itself and with the other ways of choosing cases."""

import json

from helpers import cli, listed, results

from gl_depth._driver.features import APIS
from gl_depth.conformance.cases import catalog

NO_CORE = {"MESA_GL_VERSION_OVERRIDE": "2.1"}
TOPIC = "errors"


def test_the_quick_run(tmp_path):
    done = cli("check", "--quick", "--json", tmp_path / "r.json", own_process=True)
    assert done.returncode == 0, done.stdout
    found = results(tmp_path / "r.json")
    assert list(found) == listed("--quick")
    assert [x["status"] for x in found.values()].count("pass") > 1000
    assert "\x1b" not in done.stdout
    assert sum(len(line) // 81 + 1 for line in done.stdout.splitlines()) <= 20


def test_it_is_a_part_of_the_default_run_with_every_rule_and_api():
    quick, default = catalog.quick_ids(), catalog.select()
    assert len(set(quick)) == len(quick) < len(default) / 5
    assert set(quick) <= set(default)
    assert min(len(catalog.select(apis=[api], quick=True)) for api in APIS) > 150
    assert set(map(catalog.rule_of, quick)) == set(map(catalog.rule_of, default)), "run ci/choose_quick.py"


def test_other_options_choose_within_it():
    options, quick = ("mask", "--api", "es", "--exclude", "d16"), listed("--quick")
    within = listed("--quick", *options)
    assert set(within) == set(listed(*options)) & set(quick) != set()
    assert listed("--quick", "--shard", "2/3") == quick[1::3]


def test_its_shards_merge_only_with_each_other(tmp_path):
    for name, options in {
        "a": ["--quick", "--shard", "1/2"],
        "b": ["--quick", "--shard", "2/2"],
        "c": ["--shard", "2/2"],
    }.items():
        assert cli("check", TOPIC, *options, "--json", name, cwd=tmp_path).returncode == 0
    merged = json.loads(cli("merge", "b", "a", "--json", "-", cwd=tmp_path).stdout)
    assert merged["selection"]["quick"] is True
    assert [x["id"] for x in merged["results"]] == listed(TOPIC, "--quick")
    mixed = cli("merge", "a", "c", cwd=tmp_path)
    assert (mixed.returncode, "its quick is False, not True" in mixed.stderr) == (2, True)


def test_a_baseline_keeps_its_lines_for_the_other_cases(tmp_path):
    other = next(x for x in listed(TOPIC, "--api", "core") if x not in catalog.quick_ids())
    baseline, line = tmp_path / "b.csv", f"{other},Fail\n"
    baseline.write_text(line)
    options = "--baseline", baseline, "--write-baseline", baseline
    for env in ({}, NO_CORE):  # in a whole run, it would be an unexpected pass, and then missing
        done = cli("check", TOPIC, "--quick", "--json", tmp_path / "r.json", *options, env=env)
        assert (done.returncode, "name no case" in done.stdout) == (0, False)
        assert cli("merge", tmp_path / "r.json", *options).returncode == 0
        assert baseline.read_text() == line
