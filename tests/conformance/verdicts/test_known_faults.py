"""A known fault excuses its own symptom, on its own drivers and releases, and nothing else."""

import faults  # noqa: F401
import pytest
from injection import FAULTS, injected

from gl_depth.conformance.cases import catalog
from gl_depth.conformance.verdicts import known


def listed(renderer, version):
    return {fault.name for fault in known.affecting(renderer, version)}


@pytest.mark.parametrize(
    "renderer", ["AMD Radeon RX 6800", "Apple M1 (G13G B1)", "FD630", "zink (RADV NAVI21)"]
)
def test_a_gpu_gets_only_its_own_faults_and_those_in_shared_code(renderer):
    names = listed(renderer, "4.6 (Core Profile) Mesa 26.2.6")
    assert {"mesa-mask-byte", "mesa-scissored-clear-rounds"} <= names
    assert {name.partition("-")[0] for name in names} - {"mesa"} == ({"apple"} if "M1" in renderer else set())
    assert listed(renderer, "4.6.0 NVIDIA 580.1") == set()


def test_a_release_that_is_free_of_a_fault_is_not_excused():
    name = "llvmpipe-multisample-scissor"
    assert name in listed("llvmpipe (LLVM 19.1.7, 256 bits)", "4.5 (Core Profile) Mesa 25.0.7-2")
    assert name not in listed("llvmpipe (LLVM 21.1.0, 256 bits)", "4.5 (Core Profile) Mesa 26.2.6-1")


@pytest.mark.parametrize(
    ("case_id", "name"),
    [
        ("core/precision/partial-clear-near-zero/d32f", "clear_ignores_scissor"),
        ("core/mask/raw-byte-lets-draws-write/2-d24s8", "clear_halves_its_value"),
        ("core/test/draw-obeys-scissor/d24s8-texture-4x", "draw_ignores_scissor"),
    ],
)
def test_another_fault_in_the_same_case_is_not_excused(case_id, name, session, monkeypatch):
    case = catalog.find(case_id)
    assert not session.run(case).breaks_the_rules
    session.close()
    with injected(FAULTS[name][0], monkeypatch):
        assert session.run(case).breaks_the_rules
        session.close()
