"""The recipes, in their real libraries. ci/recipes installs those and runs this."""

import math
import sys

import pytest
from helpers import ROOT, run

RECIPES = ROOT / "examples/recipes"
OSMESA = {"VTK_DEFAULT_OPENGL_WINDOW": "vtkOSOpenGLRenderWindow"}


@pytest.mark.parametrize(
    ("name", "env", "away"),
    [
        *((x.stem, {}, 5) for x in sorted(RECIPES.glob("*.py")) if x.stem != "in_moderngl"),
        ("in_vtk", OSMESA, 5),
        ("in_mujoco", {}, 300),
    ],
)
def test_the_distance_and_the_point_are_true(name, env, away):
    done = run(sys.executable, RECIPES / f"{name}.py", away, env=env)
    assert done.returncode == 0, done.stderr
    # Each looks straight at the plane z = 0, through a pixel 12.5 from the middle of 100 that span 45°.
    aside = away * math.tan(math.radians(22.5)) * 12.5 / 50
    printed = [float(x) for x in done.stdout.splitlines()[-1].split()]
    assert printed == pytest.approx([away, aside, aside, 0], abs=away * 1e-5)
