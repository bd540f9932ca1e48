"""Faults in draws and shaders."""

import re

from OpenGL import GL

from ..batch3.shaders import Rewriting, WrittenDepthClampedToRange
from ..closed import scene
from ..closed.base import Draws, Targets


class DepthTestLiftsColourMask(Targets):
    """With the depth test on, a mask that turns off red, green and blue does not keep them."""

    fix = "PPSSPP: COLORWRITEMASK_BROKEN_WITH_DEPTHTEST"

    def changes(self):
        if self.tests_depth():
            yield self.coloured(lambda mask: mask if any(mask[:3]) else [1] * 4)

    @staticmethod
    def witness(gl):
        gl.glClear(GL.GL_COLOR_BUFFER_BIT)
        gl.glColorMask(0, 0, 0, 0)
        scene.quad(gl, 0.5)
        return scene.byte(gl, GL.GL_RED)


class WrittenDepthKeptInReducedRange(WrittenDepthClampedToRange):
    """With depth clamping off, a shader's depth outside a reduced depth range is clamped to it."""

    fix = "ANGLE: expectation 42266528, DepthWriteTest Reduced_Clipped_VInside (Intel on Windows and macOS)"


class ReversedRangePutInOrder(Draws):
    """A depth range whose near end is the greater is used with its ends exchanged."""

    fix = "Dolphin: BUG_BROKEN_REVERSED_DEPTH_RANGE"

    def changes(self):
        near, far = self.depth_range()
        if near > far:
            yield self.ranged(far, near)

    @staticmethod
    def witness(gl):
        gl.glDepthRange(1, 0)
        scene.quad(gl, 0.25)
        return scene.differs(gl, 0.75)


class EarlyTestedDiscardShows(Rewriting):
    """Fragments that a shader with early tests discards reach the colour buffer."""

    fix = "Dolphin: BUG_BROKEN_DISCARD_WITH_EARLY_Z"

    def rewrite(self, source):
        new, count = re.subn(r"\bdiscard\s*;", "{}", source)
        return new if count and "early_fragment_tests" in source else None

    @staticmethod
    def witness(gl):
        gl.glClear(GL.GL_COLOR_BUFFER_BIT)
        main = "void main() { gl_FragColor = vec4(1); if (gl_FragCoord.x < 32.0) discard; }"
        scene.use(gl, GL.GL_FRAGMENT_SHADER, f"layout(early_fragment_tests) in; {main}")
        scene.quad(gl, 0.5)
        return scene.byte(gl, GL.GL_RED)
