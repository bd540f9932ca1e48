"""The generated cases cover what they claim to."""

import runpy

import pytest
from helpers import ROOT

from gl_depth._driver.enums import GL
from gl_depth.conformance.cases import catalog
from gl_depth.conformance.cases.combined import FAMILIES
from gl_depth.conformance.cases.named.pairs import ACTIONS
from gl_depth.conformance.language import steps as s

GENERATOR = runpy.run_path(ROOT / "ci/generate_combinations.py")


@pytest.mark.parametrize("apis", GENERATOR["GROUPS"], ids="-".join)
@pytest.mark.parametrize("name", FAMILIES)
def test_every_two_values_that_can_meet_do_so_by_default(name, apis):
    family = FAMILIES[name]
    possible = GENERATOR["possible_pairs"](family, apis[-1])
    choices = [family.choice(x.split("/")[3]) for x in catalog.select([f"combined/{name}"], apis)]
    met = set().union(*map(GENERATOR["pairs_in"], choices))
    assert possible.keys() <= met, "run ci/generate_combinations.py"
    if "compat" in apis:  # which has every feature, so no value may be ruled out altogether
        values = {(feature, label) for feature, labels in family.features.items() for label in labels}
        assert set().union(*possible) == values


def test_an_id_spells_its_case_and_need_not_be_a_default():
    case_id = "core/combined/draw/d32f-mip-lines-inverts-depth-discard-greater-then-mask-off"
    assert case_id not in catalog.select()
    assert catalog.select([case_id]) == [case_id]
    case = catalog.find(case_id)
    assert case.target.label == "d32f-mip"
    assert s.DepthFunc(GL.GREATER) in case.steps
    assert {(x.primitive, x.shader, x.kill) for x in case.steps[-2:]} == {
        ("lines", "inverts-depth", "discard-stripes")
    }


@pytest.mark.parametrize(
    "variant",
    [
        "es/combined/draw/d16-bitmap",
        "core/combined/draw/lines-d16",
        "core/combined/draw/d16-sample-mask",
        "core/combined/x/d16",
    ],
)
def test_what_cannot_be_is_no_case(variant):
    assert catalog.look_up(variant) is None


def test_every_default_id_is_a_case_once():
    ids = [x for family in FAMILIES.values() for x in family.default_ids]
    assert [catalog.find(x).id for x in ids] == list(dict.fromkeys(ids))


@pytest.mark.parametrize("first", ACTIONS)
def test_each_action_directly_follows_each_other(first):
    steps = catalog.find(f"es/order/each-action-after/{first}-d24s8-80x72").steps
    for second, _ in ACTIONS.values():
        pair = (*ACTIONS[first][0], *second)
        assert any(steps[start : start + len(pair)] == pair for start in range(len(steps)))
