"""Scores the search for causes on many injected faults, alone and mixed."""

import random

import pytest
from finding_causes import causes_under, compiled, explained_under, search
from helpers import causes, run
from injection import Fault
from mixes import sample, sample_for, score
from OpenGL import GL

from gl_depth.conformance.cases import catalog

# A read by tested draws fails with whatever is wrong with draws, and gets a cause of its own.
SOME_OF_EVERYTHING = catalog.select(sequences=3, exclude=["read/*-by-test"])[::29]


@pytest.mark.parametrize(
    "names",
    [
        ["clear_halves_its_value", "blit_ignores_scissor", "true_is_255"],
        ["glDepthFunc_turns_mask_on", "deferred_clear_takes_later_value"],
        ["glClear_ignores_mask_on_d16", "glClear_ignores_mask_on_multisample"],
        ["glDepthFunc_turns_mask_on", "Fixed32ScaledToZero", "partial_clear_ignores_mask"],
    ],
    ids=" and ".join,
)
def test_failures_go_to_the_fault_that_they_fail_under_alone(names):
    ids = sample(0, 60) + catalog.select(
        ["core/mask/clear-is-blocked", "es/mask/is-reported", "core/blit/obeys*/d16"]
    )
    found = score(names, list(dict.fromkeys(ids)))
    assert found.counts["wrong"] == 0
    assert found.counts["right"] >= 0.95 * found.counts.total() > 10
    assert len(found.splits) >= 2
    assert max(found.splits.values()) <= 2


@pytest.mark.parametrize(
    "name",
    [
        "DrawsToFirstImage",  # which spoils colour too
        "OnlyFirstSampleCleared",  # in every form of clear
        "glFramebufferRenderbuffer_turns_mask_on",  # which several steps call on their way
        "SixteenBitRowsReadWide",
    ],
)
def test_a_fault_with_many_symptoms_is_not_split(name):
    found = score([name], sample_for(name, 60))
    assert found.splits == {name: 1}
    assert found.counts["right"] == found.counts.total() > 1


def ranges_fail(when):
    def glDrawArrays(self, *arguments):
        if not when(*self.get(GL.GL_DEPTH_RANGE, 2)):
            self.gl.glDrawArrays(*arguments)

    return type("ranges_fail", (Fault,), {"glDrawArrays": glDrawArrays})


@pytest.mark.parametrize(
    ("fault", "pattern", "words"),
    [
        (
            ranges_fail(lambda near, far: near > far),
            "core/range/maps-depth/*d16",
            "When near is above far, a draw",
        ),
        (
            ranges_fail(lambda near, far: near == far),
            "core/range/maps-depth/*d16",
            "When near equals far, a draw",
        ),
        ("clear_to_zero_ignores_mask", "core/mask/*/*d16", "When the clear value is 0, glClear writes depth"),
        ("less_is_lequal", "core/test/ties-within-one-pass/d16", "passes GL_LESS on equal depth"),
        (
            "stencil_clear_takes_depth",
            "core/clear/*/d24s8",
            "glClear(GL_STENCIL_BUFFER_BIT) clears depth too",
        ),
        ("DepthNotRestored", "core/order/*/*d24s8*", "After a read, a draw leaves the wrong depth"),
    ],
)
def test_the_sentence_says_what_is_special(fault, pattern, words, session):
    assert any(words in x.summary for x in causes_under(session, fault, pattern))


@pytest.mark.parametrize(
    ("fault", "pattern", "words"),
    [
        ("glDrawArrays_ignores_mask_on_float", "core/read/depth-by-test/d32f", "though the mask is off"),
        ("glBindFramebuffer_turns_mask_on", "core/read/depth-by-test/d16", "and then glBindFramebuffer"),
        ("PackedResolveLosesDepth", "es/read/depth-by-copy/window-4x", "glBlitFramebuffer"),
        ("BlitNeedsColorBuffer", "core/past/*/*deleted*", "glBlitFramebuffer"),
        ("depth_is_not_stored_when_a_pass_is_left", "es/order/*/d16", "to another framebuffer and back"),
    ],
)
def test_a_fault_inside_the_suites_own_read_is_named(fault, pattern, words, session):
    found = causes_under(session, fault, pattern)
    assert words in found[0].summary
    assert not [x for x in found if "glClear leaves" in x.summary and words not in x.summary]


@pytest.mark.parametrize(
    ("fault", "pattern", "untrue"),
    [
        (
            "MultisampleClearLost",
            "core/clear/writes-the-value/d24s8-4x every-way-in/*layer-4x",
            "layers and",
        ),
        ("UnitsNegated", "core/range/*offset*/*d16", "d32"),
        ("RenderbufferKeepsItsSize", "core/order/grows-while-attached/d16", "136 x 72"),
        ("AnySamplesIgnoresDepthTest", "es/test/*quer*", "only on es,"),
        ("named_attachment_of_a_cube_face_is_refused", "core/spelling/images*/*face*named", "d32"),
    ],
)
def test_a_try_that_could_not_show_the_fault_sets_no_limit(fault, pattern, untrue, session):
    found = causes_under(session, fault, *pattern.split())
    assert found
    assert not [x.summary for x in found if untrue in x.summary]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        (
            "partial_clear_ignores_mask",
            "When the scissor is on, glClear writes depth though the mask is off (",
        ),
        (
            "glClear_ignores_mask_on_d16",
            "is right), only on d16",
        ),
        ("glDrawArrays_ignores_mask_on_multisample", "only with multisampling"),
        ("glBindFramebuffer_turns_mask_on", "glGetFloatv(GL_DEPTH_WRITEMASK) is wrong"),
        ("depth_clear_takes_stencil", "glClear clears stencil too"),
    ],
)
def test_one_fault_is_one_cause(name, words, session, tmp_path):
    (cause,) = explained_under(session, name, SOME_OF_EVERYTHING)
    assert words in cause.summary
    assert len(cause.steps) <= 9
    assert cause.reproducer.count("\n") <= 120
    assert run(compiled(cause.reproducer, tmp_path)).returncode == 0


class ReadsLow(Fault):
    def glReadPixels(self, x, y, width, height, layout, kind, address):
        self.gl.glReadPixels(x, y, width, height, layout, kind, address)
        if (layout, kind) == (GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT) and address:
            (GL.GLfloat * 1).from_address(address)[0] *= 0.999


class RendersNothing(Fault):
    def glClear(self, bits):
        pass

    def glDrawArrays(self, *arguments):
        pass


class SometimesIgnoresMask(Fault):
    chance = random.Random(1)

    def glClear(self, bits):
        with self.mask(self.get(GL.GL_DEPTH_WRITEMASK) or self.chance.random() < 0.3):
            self.gl.glClear(bits)


class WearsOut(Fault):
    """Clears fail from a context's twelfth framebuffer on."""

    def glGenFramebuffers(self, count, address):
        self.gl.glGenFramebuffers(count, address)
        self.gl.glLineStipple(int(self.get(GL.GL_LINE_STIPPLE_REPEAT)) + 1, 0xFFFF)

    def glClear(self, bits):
        with self.mask(self.get(GL.GL_DEPTH_WRITEMASK) or self.get(GL.GL_LINE_STIPPLE_REPEAT) > 12):
            self.gl.glClear(bits)


@pytest.mark.parametrize(
    ("fault", "pattern", "words"),
    [
        (ReadsLow, "core/read/depth-by-direct", "glReadPixels gives the wrong depth"),
        (RendersNothing, "core/clear/writes-the-value", "Depth is wrong (0 where"),
        (SometimesIgnoresMask, "core/mask/clear-is-blocked", "Only sometimes"),
        (WearsOut, "compat/mask/clear-is-blocked", "Only after earlier cases"),
    ],
)
def test_other_kinds_of_trouble_are_named(fault, pattern, words, session):
    assert explained_under(session, fault, catalog.select([pattern]))[0].summary.startswith(words)


class ReadsJunk(WearsOut):
    """With the mask off, the first pixel reads as junk that depends on what the context did before."""

    def glClear(self, bits):
        self.gl.glClear(bits)

    def glReadPixels(self, x, y, width, height, layout, kind, address):
        self.gl.glReadPixels(x, y, width, height, layout, kind, address)
        if (layout, kind) == (GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT) and not self.get(GL.GL_DEPTH_WRITEMASK):
            is_worn = self.get(GL.GL_LINE_STIPPLE_REPEAT) > 12
            (GL.GLfloat * 1).from_address(address)[0] = 90 if is_worn else 0.123


def test_a_case_that_fails_differently_in_a_new_context_is_not_said_to_pass_there(session):
    found = causes_under(session, ReadsJunk, "compat/mask/clear-is-blocked")
    assert found
    assert not [x.summary for x in found if "new context" in x.summary]


def test_a_failure_that_needs_hundreds_of_steps_is_given_up(session):
    _, (left,) = search(session, "every_256th_unread_clear_is_lost", ["core/order/hundreds-of-clears/d24s8"])
    assert not left.explained
    assert "when shrinking gave up" in left.reason


def test_a_hang_is_shrunk_and_names_its_call(broken_driver):
    ids = [f"core/mask/raw-byte-lets-{x}-write/128-d24s8" for x in ("clears", "draws")]
    (cause,) = causes(*ids, "--timeout", "2", env=broken_driver("hang"))
    assert cause["summary"].startswith("The driver hangs in glDepthMask(128)")
    assert (sorted(cause["ids"]), cause["steps"]) == (ids, ["glDepthMask(128)"])


def test_an_api_that_the_driver_lacks_is_no_condition(broken_driver):
    env = broken_driver("crash", MESA_GL_VERSION_OVERRIDE="3.0", MESA_GLES_VERSION_OVERRIDE="2.0")
    (cause,) = causes("compat/mask/raw-byte-lets-clears-write/128-d24s8", env=env)
    assert "SIGSEGV" in cause["summary"]
    assert "API" not in cause["summary"]
    assert "glDepthMask(128)" in cause["steps"]
