"""A cause's sentence says what its experiments showed, and no more."""

import ctypes
from dataclasses import replace

from faults import FAULTS
from finding_causes import both, causes_under, search
from injection import Fault, injected
from OpenGL import GL

from gl_depth.conformance.cases import catalog
from gl_depth.conformance.causes import finding
from gl_depth.conformance.causes.events import events
from gl_depth.conformance.causes.examining import Bucket
from gl_depth.conformance.causes.finding import shortest_case
from gl_depth.conformance.causes.runner import FailingCase
from gl_depth.conformance.causes.triggers import Trigger
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.verdicts.symptoms import symptom_of


def test_a_buffer_that_is_wrong_is_not_called_a_broken_read(session):
    found = causes_under(
        session,
        "WrittenDepthClampedToRange",
        "core/combined/draw/*depth*upper-left*",
        "core/range/*shader*",
    )
    assert found
    for cause in found:
        assert "finds the right" not in cause.summary
        assert "gl_FragDepth" in cause.summary
    assert "as if GL_DEPTH_CLAMP were on" in found[0].summary


def test_no_step_is_blamed_if_whatever_is_written_reads_back_wrong(session):
    class HalvesAllThatIsWritten(FAULTS["clear_halves_its_value"]):
        def glDrawArrays(self, *arguments):
            near, far = self.get(GL.GL_DEPTH_RANGE, 2)
            self.gl.glDepthRange(near / 2, far / 2)
            self.gl.glDrawArrays(*arguments)
            self.gl.glDepthRange(near, far)

    patterns = "core/mask/*-is-blocked/d16", "core/mask/every-clear-is-blocked/*-d16"
    (cause,) = causes_under(session, HalvesAllThatIsWritten, *patterns)
    assert "after a plain clear, and after a plain draw too" in cause.summary
    (cause,) = causes_under(session, "clear_halves_its_value", patterns[0])
    assert cause.summary.startswith("glClear leaves the wrong depth")


def test_one_cause_names_each_function_that_shows_it(session):
    fault = both("glClear_ignores_mask_on_d16", "glDrawArrays_ignores_mask_on_d16")
    (cause,) = causes_under(session, fault, "core/mask/*-is-blocked/d16")
    assert cause.summary.startswith("A draw writes depth though the mask is off")
    assert "It also shows with glClear while the mask is off" in cause.summary


def test_a_cause_does_not_also_show_with_its_own_step():
    def bucket(*steps):
        case = replace(catalog.find("core/mask/clear-is-blocked/d16"), steps=steps)
        return Bucket(FailingCase(case, None), Trigger(tuple(events(steps))))

    twice = bucket(s.Draw(0.75), s.Draw(0.25))
    twice.take_in(bucket(s.Draw(0.5)))
    twice.take_in(bucket(s.Clear(s.COLOR)))
    assert [x.split()[0] for x in twice.others] == ["glClear(GL_COLOR_BUFFER_BIT)"]


def test_no_limit_leaves_out_a_case_of_its_cause(session):
    class ByApi(Fault):
        """On ES it shows only with multisampling."""

        def glClear(self, bits):
            is_es = b" ES " in ctypes.string_at(self.gl.glGetString(GL.GL_VERSION))
            with self.mask(self.get(GL.GL_DEPTH_WRITEMASK) or bool(self.get(GL.GL_SAMPLES)) == is_es):
                self.gl.glClear(bits)

    desktop, es = sorted(causes_under(session, ByApi, "mask/clear-is-blocked/d16*"), key=lambda x: x.ids[0])
    assert "not on es, not with multisampling" in desktop.summary
    assert not [x for x in desktop.ids if x.startswith("es/") or x.endswith("4x")]
    assert "only with multisampling" in es.summary
    assert all(x.startswith("es/") and x.endswith("4x") for x in es.ids)


def test_shrinking_does_not_slide_into_a_commoner_fault(session, monkeypatch):
    fault = both("disabled_test_still_writes", "clear_keeps_20_bits")
    case = catalog.find("core/test/disabled-writes-nothing/mask-on-d16")
    with injected(fault, monkeypatch):
        result = session.run(case)
        shrunk, summary = shortest_case(FailingCase(case, result), session.attempt)
        session.close()
    assert shrunk.symptom == symptom_of(result)
    assert summary.startswith("A draw writes depth though the depth test is off")


def test_a_failure_that_never_comes_again_gets_no_cause(session):
    class Once(Fault):
        is_spent = False

        def glClear(self, bits):
            is_masked = not self.get(GL.GL_DEPTH_WRITEMASK)
            with self.mask(not is_masked or not self.is_spent):
                self.gl.glClear(bits)
            self.is_spent |= is_masked

    _, (rest,) = search(session, Once, ["core/mask/clear-is-blocked/d16"])
    assert not rest.explained
    assert "did not fail reliably in a new context" in rest.reason
    assert "ran out" not in rest.reason


def test_a_search_that_runs_out_of_experiments_says_so(session, monkeypatch):
    monkeypatch.setattr(finding, "_LEAST_BUDGET", 1)
    fault = both("glClear_ignores_mask_on_d16", "disabled_test_still_writes")
    ids = ["core/mask/clear-is-blocked/d16", "core/test/disabled-writes-nothing/mask-on-d16"]
    _, (cause, rest) = search(session, fault, ids)
    assert len(cause.ids) == 1
    assert "ran out of experiments" in rest.reason
    assert "new context" not in rest.reason


def test_steps_are_gl_calls_and_numbers_are_short(session):
    (cause,) = causes_under(session, "partial_clear_ignores_mask", "core/mask/holds-under/scissor*")
    assert {"glDepthMask(GL_FALSE)", "glEnable(GL_SCISSOR_TEST)", "glClear(GL_DEPTH_BUFFER_BIT)"} <= set(
        cause.steps
    )
    assert max(len(word) for word in cause.summary.split() if word.strip("(")[0].isdigit()) <= 6


def test_a_fault_in_one_spelling_names_it_and_blames_no_sound_step(session):
    (draw,) = causes_under(
        session, "multi_draw_ignores_mask", "core/spelling/draws*/*multi-draw-elements-indirect"
    )
    assert "with glMultiDrawElementsIndirect but not with the usual calls" in draw.summary
    (resolve,) = causes_under(
        session, "named_blit_is_dropped", "core/spelling/images-hold-depth/d24s8-4x-named"
    )
    assert resolve.summary.startswith("glBlitNamedFramebuffer leaves")


def test_a_lookup_is_cut_down_to_the_function_that_fails(session):
    (cause,) = causes_under(session, "cube_shadow_ignores_gradients", "core/sampling/*/*cube*")
    assert cause.summary.startswith("textureGrad() on a samplerCubeShadow of an uploaded depth texture")


def test_a_failure_that_needs_an_earlier_case_gets_that_cases_step(session):
    class NeverForgetsTheScissor(Fault):
        """It keeps its memory in state that the suite does not reset."""

        def glEnable(self, capability):
            self.gl.glEnable(capability)
            if capability == GL.GL_SCISSOR_TEST:
                self.gl.glLineWidth(0.5)

        def glClearBufferfv(self, *arguments):
            if self.get(GL.GL_LINE_WIDTH) == 1:
                self.gl.glClearBufferfv(*arguments)

    (cause,) = causes_under(
        session,
        NeverForgetsTheScissor,
        "core/clear/obeys-scissor/*d16",
        "core/clear/buffer-value-is-clamped/fv-d16",
    )
    assert "glEnable(GL_SCISSOR_TEST)" in cause.steps
    assert "glClearBufferfv leaves depth unwritten" in cause.summary


def test_a_key_depends_on_the_fault_and_not_on_the_case(session):
    def key(fault, pattern):
        (cause,) = causes_under(session, fault, pattern)
        return cause.key

    on_d16 = key("glClear_ignores_mask_on_d16", "core/mask/clear-is-blocked/d16")
    assert on_d16 == key("glClear_ignores_mask_on_d16", "es/mask/clear-is-blocked/d16-texture")
    assert on_d16 != key("glClear_ignores_mask_on_multisample", "core/mask/clear-is-blocked/d16-4x")


def test_a_step_is_not_said_to_ignore_a_call_that_was_undone_before_it(session):
    class CopiesDepthWhileTheTestIsOff(Fault):
        def glCopyPixels(self, *arguments):
            self.gl.glPushAttrib(GL.GL_DEPTH_BUFFER_BIT)
            if not self.get(GL.GL_DEPTH_TEST):
                self.gl.glEnable(GL.GL_DEPTH_TEST)
                self.gl.glDepthFunc(GL.GL_ALWAYS)
            self.gl.glCopyPixels(*arguments)
            self.gl.glPopAttrib()

    case = "compat/legacy/copied-pixels-are-fragments/untested-d16"
    (cause,) = causes_under(session, CopiesDepthWhileTheTestIsOff, case)
    assert "glCopyPixels of depth changes depth that it must leave alone" in cause.summary
