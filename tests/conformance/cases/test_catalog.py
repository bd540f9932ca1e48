"""Choosing cases by pattern."""

import pytest
from helpers import python

from gl_depth.conformance.cases import catalog


@pytest.mark.parametrize(
    "pattern",
    [
        "core/mask/starts-on",
        "/mask/starts-on/",
        "clear-is-blocked/d16",
        "clear-is-blocked/*",
        "es/mask",
        "es/clear-obeys-mask",
        "es/*/d16",
        "mask/clear-is-blocke?/d16",
        "compat/[bm]*/d32",
        "co*/blit",
        "*/obeys-scissor/*",
        "d16-mip",
        "read",
    ],
)
def test_a_pattern_gets_every_id_that_it_matches(pattern):
    assert catalog.select([pattern]) == [x for x in catalog.select() if catalog.matches(x, pattern)]


def test_choosing_a_few_cases_builds_no_others():
    program = """
        from gl_depth.conformance.cases import catalog
        catalog.RECIPES["blit/obeys-scissor"] = None
        print(*catalog.select(["core/mask/starts-on", "es/blit/ignores-mask/d16"]))
    """
    assert python(program) == ["core/mask/starts-on", "es/blit/ignores-mask/d16"]
