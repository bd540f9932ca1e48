"""Rounding, and the other freedoms that the specification leaves to arithmetic and rasterisation."""

import ctypes
import math

import scene
from injection import Draws, Queries, Rewriting, at, floats, intercepts
from injection.clears import BUFFER_CLEARS
from injection.enums import D16, D32F, DEPTH, DRAW, FLOATS
from injection.shaders import VERTEX, with_main
from OpenGL import GL

from .difference import Answers, Desktop, Difference, conformant

_DRAWS = ("range", "test/*", "precision/*drawn*", "precision/test-*", "mask/draw-is-blocked/d32f*", "random")
_CLEARS = ("precision", "clear/*value*", "test/compares", "test/cleared-*")
_LINES = (GL.GL_LINES, GL.GL_LINE_STRIP, GL.GL_LINE_LOOP)


class AfterVertexShader(Rewriting, Difference):
    stages = (VERTEX,)
    declarations = epilogue = ""

    def rewrite(self, source):
        return with_main(source, f"inner_main(); {self.epilogue}", self.declarations)


@conformant("core", *_DRAWS)
class ViewportTransformTwoMillionthsLow(Draws, Difference):
    """2.3.4.1 asks for 1 part in 100,000. No GPU is known to use that much of it."""

    def drawing(self, mode):
        yield self.ranged(*(end * (1 - 2e-6) for end in self.get(GL.GL_DEPTH_RANGE, 2)))

    def witness(self, gl):
        return 1.5e-6 < 1 - scene.drawn(gl, D32F, 0.75) / 0.75 < 2.5e-6


@conformant("core", *_DRAWS)
class PerspectiveDivisionTwoMillionthsHigh(AfterVertexShader):
    """2.3.4.1 again, on the z of 13.8. Division follows clipping, so what was inside the volume stays so."""

    epilogue = """
        highp float z = gl_Position.z * 1.000002, w = gl_Position.w;
        gl_Position.z = abs(gl_Position.z) <= w ? clamp(z, -w, w) : z;"""

    def witness(self, gl):
        return 1.5e-6 < (2 * scene.drawn(gl, D32F, 0.875) - 1) / 0.75 - 1 < 2.5e-6


@conformant(
    "core", "test/*slope*", "range/*slope*", "mask/holds-for-primitive", "mask/holds-at-every-size", "random"
)
class FourSubpixelBits(AfterVertexShader, Draws, Answers):
    """The least SUBPIXEL_BITS of table 23.54, and of the CTS's es3fImplementationLimitTests.cpp. ANGLE
    passes on the GPU's figure in renderer/vulkan/vk_caps_utils.cpp. Fixed-function vertices are not
    snapped."""

    declarations = "uniform highp vec2 conformant_grid;"
    epilogue = """
        if (gl_Position.w > 0.0 && conformant_grid.x * conformant_grid.y > 0.0) {
            highp vec2 snapped = floor(gl_Position.xy / gl_Position.w * conformant_grid + 0.5);
            gl_Position.xy = snapped / conformant_grid * gl_Position.w;
        }"""

    def drawing(self, mode):
        self.set_uniform("conformant_grid", "2f", *(8 * side for side in self.get(GL.GL_VIEWPORT, 4)[2:]))

    def answer(self, name, value):
        return 4 if name == GL.GL_SUBPIXEL_BITS else value

    def witness(self, gl):
        scene.small_target(gl, D32F)
        scene.band(gl, 0.5, left=2.52)  # snaps onto the pixel's centre, which a left edge owns
        return scene.depths(gl)[1, 2] == 0.5 and Queries(gl).integer(GL.GL_SUBPIXEL_BITS) == 4


@conformant("core", "range/*slope*", "range/perspective-*", "combined/draw/d16-4x-*")
class SubpixelsRoundDown(FourSubpixelBits):
    """14.6.1 and SUBPIXEL_BITS name no way to round a vertex. One just short of a pixel's edge loses 1/16."""

    epilogue = FourSubpixelBits.epilogue.replace(" + 0.5", "")

    def witness(self, gl):
        scene.small_target(gl, D32F)
        scene.band(gl, 0.5, left=2.56)
        return scene.depths(gl)[1, 2] == 0.5


class DisplacedLines(Draws, Difference):
    shift = (0, 0)

    def drawing(self, mode):
        if mode in _LINES and not self.get(GL.GL_SAMPLE_BUFFERS):
            yield self.shifted(*self.shift)

    def witness(self, gl):
        scene.small_target(gl, D32F)
        scene.primitives(gl, GL.GL_LINES, (2.25, 3.5, 0.5), (5.25, 3.5, 0.5))
        rows, columns = (scene.depths(gl) < 1).nonzero()
        return (columns.min() - 2, *set(rows - 3)) == self.shift


@conformant("core", "*lines*", "random")
class LinesOnePixelUp(DisplacedLines):
    """Rule 1 of 14.5.1. ANGLE has diamond-exit lines only where Vulkan offers them: see
    bresenham_line_rasterization in include/platform/vk_features.json."""

    shift = (0, 1)


@conformant("compat", "*lines*", "random")
class LinesOnePixelLeftAndDown(DisplacedLines):
    """As LinesOnePixelUp, in both coordinates."""

    shift = (-1, -1)


class OffsetUnit(Draws, Difference):
    """Only fixed-point buffers leave the unit to the driver. llvmpipe's is two steps."""

    steps = 2

    def drawing(self, mode):
        factor, units = self.offsets()
        if units and self.fixed_point_bits():
            yield self.offset(factor, units * self.steps / 2)

    def witness(self, gl):
        gl.glEnable(GL.GL_POLYGON_OFFSET_FILL)
        gl.glPolygonOffset(0, 100)
        return round((scene.drawn(gl, D16, 0.5) - 0.5) * 0xFFFF / 100) == self.steps


@conformant("core", "range/*offset*", "random")
class OffsetUnitOfFourSteps(OffsetUnit):
    """14.6.5. Mesa's radeonsi/si_state.c multiplies the units by 4 on 16-bit buffers."""

    steps = 4


@conformant("core", "range/*offset*", "random")
class OffsetUnitOfOneStep(OffsetUnit):
    """14.6.5. Vulkan drivers differ by this factor: see double_depth_bias_constant_factor in ANGLE's
    include/platform/vk_features.json."""

    steps = 1


class ConvertedBufferClears(Difference):
    """glClearBuffer writes `convert(value)`, which runs with the cleared framebuffer bound."""

    @intercepts(BUFFER_CLEARS)
    def clear(self, function, *arguments):
        arguments, named = list(arguments), "Named" in function
        with self.bound(DRAW, arguments[0] if named else self.framebuffer()):
            if function.endswith("fi"):
                arguments[-2] = self.convert(arguments[-2])
            elif arguments[named] == GL.GL_DEPTH:
                arguments[-1] = floats(self.convert(at(arguments[-1], ctypes.c_float)[0]))
        self.call(function, *arguments)


class ConvertedClears(ConvertedBufferClears):
    """So does glClear."""

    def glClear(self, bits):
        if not bits & DEPTH or self.is_compiling():
            return self.gl.glClear(bits)
        if self.is_es():
            return self.clear_to(bits, self.convert)
        self.gl.glGetDoublev(GL.GL_DEPTH_CLEAR_VALUE, before := (ctypes.c_double * 1)())
        self.gl.glClearDepth(self.convert(before[0]))
        self.gl.glClear(bits)
        return self.gl.glClearDepth(before[0])


@conformant("core", *_CLEARS)
class ClearsRoundDown(ConvertedClears):
    """2.3.5.2 allows either neighbour, and only prefers the nearer. From the specification alone."""

    rounded, fraction = math.floor, 0.9

    def convert(self, value):
        bits = self.fixed_point_bits()
        # Mesa draws a partial clear, which rounds again: by up to a step of 24 bits, too much on top of this.
        drawn = self.get(GL.GL_SCISSOR_TEST) or ~self.integer(GL.GL_STENCIL_WRITEMASK) & 0xFF
        if not (0 < bits <= (16 if drawn else 24) and 0 < value < 1):
            return value
        return self.rounded(value * (2**bits - 1)) / (2**bits - 1)

    def witness(self, gl):
        value = 100 + self.fraction
        return round(scene.cleared(gl, D16, value / 0xFFFF) * 0xFFFF) == self.rounded(value)


@conformant("core", *_CLEARS)
class ClearsRoundUp(ClearsRoundDown):
    """The other neighbour of 2.3.5.2."""

    rounded, fraction = math.ceil, 0.1


@conformant("core", "precision/*d32f*", "errors")
class ClearsFlushDenormals(ConvertedClears):
    """2.3.4.1 leaves the result of a denormalised input unspecified. From the specification alone."""

    def convert(self, value):
        return 0.0 if abs(value) < 2.0**-126 else value

    def witness(self, gl):
        scene.cleared(gl, D32F, 1e-40)
        words = (ctypes.c_uint * (scene.SMALL * scene.SMALL))()
        gl.glReadPixels(0, 0, scene.SMALL, scene.SMALL, *FLOATS, words)
        return words[0] == 0


@conformant("core", *_CLEARS)
class ClearValueInSinglePrecision(Desktop):
    """ANGLE's State.h keeps it as a float. 2.3.4.1 asks for no more."""

    def glClearDepth(self, value):
        self.gl.glClearDepth(ctypes.c_float(value).value)

    def witness(self, gl):
        gl.glClearDepth(0.1)
        gl.glGetDoublev(GL.GL_DEPTH_CLEAR_VALUE, value := (ctypes.c_double * 1)())
        return value[0] == ctypes.c_float(0.1).value


@conformant("core", "*reported*", "*starts*", "clear/*clamped*", "random")
class IntegerQueriesHigh(Difference):
    """The CTS allows 1023 either way (FLOAT_EXPANSION_E in es3fFloatStateQueryTests.cpp) in the conversion of
    2.2.2, which is within 2.3.4.1."""

    error = 1023

    @intercepts("glGetIntegerv", "glGetInteger64v")
    def query(self, function, name, address):
        count = {GL.GL_DEPTH_CLEAR_VALUE: 1, GL.GL_DEPTH_RANGE: 2}.get(name)
        self.call(function, name, address)
        if count:
            exact = (ctypes.c_float * count)(*[math.nan] * count)  # stays so if the query is refused
            self.gl.glGetFloatv(name, exact)
            answers = at(address, ctypes.c_int64 if "64" in function else ctypes.c_int, count)
            for index, value in enumerate(exact):
                if 0 <= value <= 1:
                    scaled = value * (2**31 - 1)
                    nearer = math.floor(scaled) if self.error > 0 else math.ceil(scaled)
                    answers[index] = min(nearer + self.error, 2**31 - 1)

    def witness(self, gl):
        gl.glClearDepthf(0.5)
        return abs(Queries(gl).integer(GL.GL_DEPTH_CLEAR_VALUE) - 2**30 - self.error) <= 1


@conformant("es", "*reported*", "*starts*", "clear/*clamped*", "random")
class IntegerQueriesLow(IntegerQueriesHigh):
    """The other end of what the CTS allows in 2.2.2."""

    error = -1023
