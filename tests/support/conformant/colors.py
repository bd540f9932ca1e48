"""The way from a shader's output to the colour buffer, which sampled depth takes too."""

import scene
from injection import Draws, Queries, Rewriting
from injection.shaders import with_main
from OpenGL import GL

from .difference import Desktop, Difference, conformant


def _reds(gl, value):
    scene.small_target(gl, GL.GL_RGBA8)
    scene.band(gl, 0.5, fragment=f"out vec4 result;\nvoid main() {{ result = vec4({value}); }}")
    return [scene.byte(gl, x=x) for x in (0, 1)]


class AfterFragmentShader(Rewriting, Difference):
    declarations = epilogue = ""
    witness_api = "core"

    def rewrite(self, source):
        return "out vec4 result" in source and with_main(
            source, f"inner_main(); {self.epilogue}", self.declarations
        )


@conformant("es", "read/*/d24s8-texture", "clear/first-clear/default-d16")
class ColorsRoundDown(AfterFragmentShader):
    """2.3.5.2 allows either neighbour for colour too, and GLSL ES 3.00 (4.5.1) a division that is 2.5 ULP
    off. This one multiplies by the float just below the reciprocal."""

    epilogue = "result = floor(result * 255.0) / 255.0;"

    def rewrite(self, source):
        return super().rewrite(source.replace("/ 255.0", "* 0.0039215684"))

    def witness(self, gl):
        return _reds(gl, 100.9 / 255) == [100, 100]


@conformant("core", "test/compares/less-*", "read/*/d24s8-texture")
class UnboundOutputIsNotColorZero(Desktop):
    """15.2.3 has the linker pick a colour number for an output that was given none."""

    def glCreateProgram(self):
        program = self.gl.glCreateProgram()
        self.gl.glBindFragDataLocation(program, 1, b"result")  # a later binding or a layout overrides it
        return program

    def witness(self, gl):
        _reds(gl, 1.0)
        return gl.glGetFragDataLocation(Queries(gl).integer(GL.GL_CURRENT_PROGRAM), b"result") == 1


@conformant("es", "read/*/d24s8-texture")
class ColorsPassThroughHalfFloats(AfterFragmentShader):
    """2.3.5.2 allows either neighbour, so 11 bits that are cut short are enough on the way to 8."""

    epilogue = """
        vec4 unit = exp2(floor(log2(max(result, 1e-4))) - 10.0);
        result = floor(result / unit) * unit;"""

    def witness(self, gl):
        return _reds(gl, 200.51 / 255) == [200, 200]


@conformant("es", "read/*/d24s8-texture")
class EightBitsAreDithered(AfterFragmentShader, Draws):
    """17.3.8. Dithering is on in a new context, and llvmpipe makes nothing of it."""

    declarations = "uniform bool conformant_dithers;"
    epilogue = """
        bool is_odd = (int(gl_FragCoord.x) & 1) == 1;
        if (conformant_dithers) result = (is_odd ? ceil(result * 255.0) : floor(result * 255.0)) / 255.0;"""

    def drawing(self, mode):
        self.set_uniform("conformant_dithers", "1i", self.integer(GL.GL_DITHER))

    def witness(self, gl):
        return _reds(gl, 100.25 / 255) == [100, 101]


@conformant("compat", "test/compares/*window", "legacy/replay-*")
class InterpolatedColorsFallShort(Difference):
    """2.3.4.1 lets the weights of 14.6.1 sum to just under 1, and dithering (17.3.8) may then take the lower
    neighbour. The CTS's es3fDepthStencilClearTests.cpp allows a step too.

    This covers glBegin, into 8 bits.
    """

    apis = ("compat",)
    _color = (1, 1, 1, 1)

    def glColor4f(self, *color):
        self._color = color
        self.gl.glColor4f(*color)

    def glBegin(self, mode):
        if self.integer(GL.GL_RED_BITS) == 8 and mode != GL.GL_POINTS:
            self.gl.glColor4f(*(x * 254 / 255 for x in self._color[:3]), self._color[3])
        self.gl.glBegin(mode)

    def witness(self, gl):
        scene.small_target(gl, GL.GL_RGBA8)
        gl.glColor4f(1, 1, 1, 1)
        scene.cover(gl, 0.5)
        return scene.byte(gl) == 254
