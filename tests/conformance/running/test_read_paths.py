"""A broken read path fails its own cases, and no others."""

from dataclasses import replace

import pytest
from conformant.difference import Answers, Difference
from faults import FAULTS
from finding_causes import both
from helpers import python
from injection import Fault, at, injected, intercepts
from judges.bare_drivers import bare, recording
from OpenGL import GL

from gl_depth._driver.enums import GL as Enum
from gl_depth.conformance.cases import catalog
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import fill
from gl_depth.conformance.language.target import Rect, Target
from gl_depth.conformance.playback.repro import Destination, failure_reproducer

BAD_BITS = 0x8
KINDS = ["d16", "d32f", "d24s8", "d24s8-texture", "d24s8-face-40x40", "d24s8-4x", "d16-no-color", "window"]


class RefusesDepthBlits(Fault):
    def glBlitFramebuffer(self, *arguments):
        *corners, bits, filter = arguments
        is_probe = corners[2] == 1  # which finds a window's format
        refused = bits & GL.GL_DEPTH_BUFFER_BIT and not is_probe
        self.gl.glBlitFramebuffer(*corners, bits | BAD_BITS if refused else bits, filter)


class ReadsUpsideDown(Fault):
    def glReadPixels(self, x, y, width, height, layout, kind, address):
        self.gl.glReadPixels(x, y, width, height, layout, kind, address)
        if layout in (GL.GL_DEPTH_COMPONENT, GL.GL_STENCIL_INDEX):
            words = at(address, count=width * height)
            words[:] = words[::-1]


class OneClearIsOff(Fault):
    @intercepts("glClearDepth", "glClearDepthf")
    def set(self, function, depth):
        self.call(function, depth + 1e-4 * (abs(depth - 0.3) < 0.01))


class BlitsLikeADraw(Fault):
    def glBlitFramebuffer(self, *arguments):
        in_the_way = (GL.GL_DEPTH_TEST, GL.GL_STENCIL_TEST, GL.GL_POLYGON_OFFSET_FILL)
        is_neutral = self.get(GL.GL_DEPTH_WRITEMASK) and self.get(GL.GL_DEPTH_RANGE, 2) == [0, 1]
        if is_neutral and not any(map(self.get, in_the_way)):
            self.gl.glBlitFramebuffer(*arguments)


@pytest.fixture
def under(session, monkeypatch):
    def run(fault, *cases):
        with injected(fault, monkeypatch):
            results = [session.run(catalog.find(x) if isinstance(x, str) else x) for x in cases]
            session.close()
        return results

    return run


@pytest.mark.parametrize(
    ("fault", "api", "path"), [(RefusesDepthBlits, "es", "copy"), (ReadsUpsideDown, "core", "direct")]
)
def test_other_cases_read_another_way(fault, api, path, under):
    ids = [f"{api}/mask/{name}/{x}" for name in ("clear-is-blocked", "draw-is-blocked") for x in KINDS]
    own, *others = under(fault, f"{api}/read/depth-by-{path}/d16", *filter(catalog.look_up, ids))
    assert own.is_unexcused
    assert len(others) > 12
    assert {x.status for x in others} == {"pass"}
    assert own.id in others[0].message


@pytest.mark.parametrize("kind", ["d16", "d24s8-4x", "window"])
def test_the_other_read_path_still_catches_a_fault(kind, under):
    fault = both(RefusesDepthBlits, "clear_halves_its_value")
    (result,) = under(fault, f"es/mask/clear-is-blocked/{kind}")
    assert result.is_unexcused


def test_tested_draws_find_the_value_and_so_does_their_program(under):
    fault = both(RefusesDepthBlits, "glClearBufferfv_ignores_mask")
    steps = (*fill(Target("d32f")), s.DepthMask(False), s.ClearBuffer(0.3), s.ExpectDepth())
    case = replace(catalog.find("es/read/depth-by-test/d32f"), steps=steps)
    (result,) = under(fault, case)
    assert result.difference.subject.tested
    assert result.difference.seen == pytest.approx(0.3, rel=1e-7)
    code = failure_reproducer(case, result, "", "python", Destination("egl"))
    assert "gl_FragDepth" in code
    assert python(code)[0] == "PASS"


@pytest.mark.parametrize("driver", [bare("compat", (1, 1)), bare("es", (2, 0))], ids=lambda x: x.version)
def test_quads_stand_in_for_a_broken_read_and_hide_no_wrong_depth(driver, under):
    blocked = f"{driver.api}/mask/draw-is-blocked/window"
    steps = (*fill(Target()), s.Enable(Enum.DEPTH_TEST), s.Draw(0.125, Rect(3, 5, 1, 1)), s.ClearDepth(0.3))
    steps += (
        s.Enable(Enum.SCISSOR_TEST),
        s.Scissor(Rect(7, 2, 1, 1)),
        s.Clear(s.DEPTH),
        s.ExpectDepthBy(path="test"),
    )
    case = replace(catalog.find(blocked), steps=steps)
    with recording(driver):
        assert [x.status for x in under(ReadsUpsideDown, blocked, case)] == ["pass"] * 2
        (wrong,) = under(OneClearIsOff, case)
    assert "wrong at 1 of 960 pixels. At (7, 2)" in wrong.message
    assert wrong.difference.seen == pytest.approx(0.3001, abs=1e-6)
    assert python(failure_reproducer(case, wrong, "", "python", Destination("egl")))[0] == "PASS"


def test_no_read_path_is_blamed_for_a_wrong_buffer(under):
    (result,) = under(FAULTS["clear_halves_its_value"], "core/mask/clear-is-blocked/d16")
    assert result.is_unexcused
    assert not result.failure.broken


def test_an_error_names_its_call_and_step(under):
    read, blit = under(RefusesDepthBlits, "es/read/depth-by-copy/d16", "core/blit/obeys-scissor/d16")
    assert read.message.endswith("saw GL_INVALID_VALUE, raised by glBlitFramebuffer")
    assert "raised by glBlitFramebuffer at step" in blit.message


def test_reads_do_not_run_under_the_state_of_the_case(under):
    ids = catalog.select(["es/mask/*-is-blocked/*d24s8", "es/range/*/*d24s8", "core/mask/*/d24s8-4x"])
    blit, *others = under(BlitsLikeADraw, "es/blit/ignores-mask/d16", *ids)
    assert blit.is_unexcused
    assert len(others) > 10
    assert [x.id for x in others if x.is_unexcused] == []


class CallsItIncomplete(Difference):
    def glCheckFramebufferStatus(self, target):
        status = self.gl.glCheckFramebufferStatus(target)
        return GL.GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE if self.integer(GL.GL_SAMPLES) else status


@pytest.mark.parametrize("kind", ["d24s8-4x", "d24s8-texture-4x"])
def test_equal_sample_counts_are_no_reason_to_skip(kind, under):
    (result,) = under(CallsItIncomplete, f"core/mask/clear-is-blocked/{kind}")
    assert result.is_unexcused
    assert "though all are 4" in result.message


def test_unequal_sample_counts_are_given_in_the_skip(under):
    class RoundsColorUp(CallsItIncomplete):
        def glGetRenderbufferParameteriv(self, target, name, address):
            at(address)[0] = 8

    (result,) = under(RoundsColorUp, "core/mask/clear-is-blocked/d24s8-texture-4x")
    assert (result.status, result.message) == ("skip", "colour is given 8 samples and depth 4")


class SmallFramebuffers(Answers):
    def answer(self, name, value):
        return 2048 if name == GL.GL_MAX_FRAMEBUFFER_HEIGHT else value


class FewColorSamples(Difference):
    @intercepts("glGetInternalformativ")
    def most(self, function, target, format, name, count, address):
        self.call(function, target, format, name, count, address)
        if format == GL.GL_RGBA16F:
            at(address)[0] = 2


def test_the_limits_of_framebuffers_and_of_colour_are_kept(under):
    wide, tall = under(
        SmallFramebuffers, *(f"es/clear/writes-at-every-size/d16-{x}" for x in ("4099x3", "3x4099"))
    )
    assert (wide.status, tall.status, tall.message) == (
        "pass",
        "skip",
        "the driver allows 16384 x 2048 pixels",
    )
    plain, floats = under(
        FewColorSamples, "core/combined/draw/d16-4x", "core/combined/draw/d16-4x-float-color"
    )
    assert (plain.status, floats.message) == ("pass", "the driver has no 4x multisampling in GL_RGBA16F")


def test_an_attached_texture_is_sampled_after_a_barrier(under):
    class StaleWithoutBarrier(Difference):
        """Section 9.3.1 leaves such a draw undefined, so it may as well not happen."""

        is_stale = False

        def glClear(self, bits):
            self.is_stale = True
            self.gl.glClear(bits)

        def glTextureBarrier(self):
            self.is_stale = False

        def glDrawArrays(self, *arguments):
            is_loop = 0 < self.attachment("OBJECT_NAME") == self.integer(GL.GL_TEXTURE_BINDING_2D)
            if not (is_loop and self.is_stale and not self.get(GL.GL_DEPTH_WRITEMASK)):
                self.gl.glDrawArrays(*arguments)

    class BarrierDoesNothing(StaleWithoutBarrier):
        def glTextureBarrier(self):
            pass

    case_id = "core/sampling/sampling-state-applies/attached-d16-texture"
    assert [under(x, case_id)[0].status for x in (StaleWithoutBarrier, BarrierDoesNothing)] == [
        "pass",
        "fail",
    ]


@pytest.mark.parametrize("case_id", catalog.select(["past/held-by"]))
def test_probing_finds_the_image_that_took_the_renderbuffers_place(case_id, session):
    case = catalog.find(case_id)
    probed = session.attempt(replace(case, steps=(*case.steps, s.ExpectDepthBy(path="test"))))
    assert probed.status == "pass", probed.message
