"""Faults in the depth that a fragment shader reads or writes."""

import re

import scene
from injection import Draws, Programs, Rewriting, floats
from injection.enums import D24, D32F, DEPTH, MASK
from injection.shaders import with_declarations, with_main
from OpenGL import GL

from .makers import miscompile
from .registry import from_closed, from_mesa


def after_depth(source, *main):
    """`with_main`, for a shader whose depth counts."""
    writes = re.search(r"\bgl_FragDepth\s*[-+*/]?=(?!=)", source)
    return with_main(source, *main) if writes and "early_fragment_tests" not in source else None


@from_mesa("freedreno/a4xx: frag-depth fixes")
class WrittenDepthIgnored(Rewriting):
    """The interpolated depth is tested and stored in place of the shader's."""

    def rewrite(self, source):
        return after_depth(source, "inner_main(); gl_FragDepth = gl_FragCoord.z;")

    def witness(self, gl):
        scene.shade(gl, "gl_FragDepth = 0.75;")
        return scene.draw_is_wrong(gl, 0.75)


@from_mesa("handle frag progs that write Z")
class WrittenDepthNotHandled(WrittenDepthIgnored):
    """The interpolated depth is used whatever the shader writes."""


@from_closed("iTwin.js: pull requests 440 and 2669, requiresEarlyZWorkaround (Intel)")
class WrittenDepthNeedsDiscard(WrittenDepthIgnored):
    """A shader that writes depth and has no discard is tested early, with the interpolated depth."""

    def rewrite(self, source):
        return None if re.search(r"\bdiscard\b", source) else super().rewrite(source)


@from_mesa("r600g: fix input/output Z export mixup for evergreen.")
class FragDepthNotExported(Rewriting):
    """gl_FragDepth is ignored unless the shader also reads gl_FragCoord."""

    def rewrite(self, source):
        if "gl_FragDepth" not in source or "gl_FragCoord" in source:
            return None
        source = re.sub(r"(layout\s*\([^)]*\)\s*)?out\s+(\w+\s+)?float\s+gl_FragDepth\s*;", "", source)
        source = re.sub(r"\bgl_FragDepth\b", "lost_depth", source)
        return with_declarations(source, f"{'highp ' * self.is_es()}float lost_depth;")

    def witness(self, gl):
        scene.start(gl, 1, GL.GL_ALWAYS)
        scene.shade(gl, "gl_FragDepth = 0.25;")
        scene.cover(gl, 0.5)
        return scene.differs(gl, 0.25)


@from_mesa("gallium/swr: Fix depth values for blit scenario")
class WrittenDepthClampedToRange(Rewriting):
    """A shader's depth is clamped to the depth range although depth clamping is off."""

    def rewrite(self, source):
        ends = "gl_DepthRange.near, gl_DepthRange.far"
        inside = f"min({ends}) > 0.0 || max({ends}) < 1.0"
        clamp = f"gl_FragDepth = clamp(gl_FragDepth, min({ends}), max({ends}));"
        return after_depth(source, f"inner_main(); if ({inside}) {clamp}")

    def witness(self, gl):
        scene.shade(gl, "gl_FragDepth = 0.75;")
        gl.glDepthRange(0, 0.5)
        return scene.draw_is_wrong(gl, 0.75)


@from_closed(
    "ANGLE: expectation 42266528, DepthWriteTest Reduced_Clipped_VInside (Intel on Windows and macOS)"
)
class WrittenDepthKeptInReducedRange(WrittenDepthClampedToRange):
    """With depth clamping off, a shader's depth outside a reduced depth range is clamped to it."""


@from_closed("ANGLE: clamp_frag_depth")
class WrittenDepthTestedUnclamped(Draws, Rewriting):
    """In a float buffer, a shader's depth beyond 0 or 1 is not clamped for tests that equality passes."""

    # The driver also stored the unclamped value, which llvmpipe cannot be made to do.
    def rewrite(self, source):
        beyond = "unclamped_ends.x && gl_FragDepth < 0.0 || unclamped_ends.y && gl_FragDepth > 1.0"
        return after_depth(source, f"inner_main(); if ({beyond}) discard;", "uniform bvec2 unclamped_ends;")

    def drawing(self, mode):
        function = self.tests_depth() and self.is_float() and self.integer(GL.GL_DEPTH_FUNC)
        self.set_uniform(
            "unclamped_ends", "2i", *(function in (GL.GL_EQUAL, x) for x in (GL.GL_GEQUAL, GL.GL_LEQUAL))
        )

    def witness(self, gl):
        scene.target(gl, D32F)
        scene.shade(gl, "gl_FragDepth = 1.5;")
        return not scene.samples_passed(gl, scene.quad, 0.5, GL.GL_LEQUAL)


@from_mesa("llvmpipe/fs: fix multisample depth/stencil fs writes.")
class LastSampleDepthForAll(Rewriting):
    """Every sample gets the depth that the shader wrote for the last one."""

    def rewrite(self, source):
        if "gl_SampleID" not in source or re.search(r"imageStore|[aA]tomic|\bbuffer\b", source):
            return None
        source = with_declarations(source.replace("gl_SampleID", "inner_sample"), "highp int inner_sample;")
        return after_depth(
            source,
            "inner_sample = max(gl_NumSamples - 1, 0); inner_main(); highp float last = gl_FragDepth;"
            "inner_sample = gl_SampleID; inner_main(); gl_FragDepth = last;",
        )

    def witness(self, gl):
        scene.target(gl, D24, samples=4)
        scene.shade(gl, "gl_FragDepth = gl_SampleID == 0 ? 0.25 : 0.75;")
        scene.quad(gl, 0.5)
        return scene.lookup_is_wrong(gl, 0.25, "texelFetch(t, ivec2(1), 0).r", "sampler2DMS")


@from_mesa("i965/fs: Properly handle explicit depth in SIMD16 with dual-source blend")
class DualSourceRepeatsDepth(Rewriting):
    """With two blend sources, the upper half of each 4 x 4 block gets the depths of the lower half."""

    def rewrite(self, source):
        is_hit = not self.is_es() and "gl_FragDepth" in source and re.search(r"\bindex\s*=\s*1\b", source)
        step = "step(2.0, mod(gl_FragCoord.y, 4.0)) * 2.0 * dFdy(gl_FragDepth)"
        return is_hit and with_main(source, f"inner_main(); gl_FragDepth -= {step};")

    def witness(self, gl):
        gl.glEnable(GL.GL_BLEND)
        gl.glBlendFunc(GL.GL_SRC1_COLOR, GL.GL_ZERO)
        outputs = "layout(location = 0, index = 0) out vec4 a; layout(location = 0, index = 1) out vec4 b;"
        scene.shade(gl, "a = b = vec4(1); gl_FragDepth = gl_FragCoord.y / 64.0;", outputs)
        scene.quad(gl, 0.5)
        return scene.differs(gl, 34.5 / 64, y=34)


@from_closed("Flycast: pull request 752, workaround for Intel driver bug when depth write is disabled")
class ReadOnlyWrittenDepthFails(Programs):
    """With depth writes off, a shader that sets gl_FragDepth always fails the depth test."""

    def drawing(self, mode):
        if not self.get(MASK) and "gl_FragDepth" in self.source():
            yield self.compared(GL.GL_NEVER)

    def witness(self, gl):
        gl.glClear(GL.GL_COLOR_BUFFER_BIT | DEPTH)
        scene.shade(gl, "gl_FragColor = vec4(1); gl_FragDepth = 0.5;")
        gl.glDepthMask(False)
        scene.quad(gl, 0.5, GL.GL_LESS)
        return not scene.byte(gl)


@from_closed("displaz: report 50, gl_FragDepth corrupts gl_PointSize (Intel)")
class WrittenDepthSpoilsPointSize(Programs):
    """The size that a vertex shader gives a point is lost when the fragment shader writes depth."""

    def drawing(self, mode):
        if "gl_FragDepth" in self.source() and not self.is_es():
            yield self.switched(GL.GL_PROGRAM_POINT_SIZE, False)

    def witness(self, gl):
        scene.start(gl)
        vertex = "void main() { gl_Position = gl_Vertex; gl_PointSize = 16.0; }"
        scene.use(gl, vertex=vertex, fragment="void main() { gl_FragDepth = 0.5; }")
        gl.glEnable(GL.GL_PROGRAM_POINT_SIZE)
        scene.dot(gl, 32, 32)
        return scene.differs(gl, 0.5, 36, 36)


@from_mesa("freedreno/a4xx: fix fragcoord.z + fragdepth")
class FragCoordZLost(Rewriting):
    """gl_FragCoord.z is zero in a shader that writes gl_FragDepth."""

    def rewrite(self, source):
        flat = "vec4(gl_FragCoord.xy, 0.0, gl_FragCoord.w)"
        return "gl_FragDepth" in source and re.sub(r"(?<!vec4 )\bgl_FragCoord\b", flat, source)

    def witness(self, gl):
        scene.start(gl, 1, GL.GL_ALWAYS)
        scene.shade(gl, "gl_FragDepth = gl_FragCoord.z * 0.5;")
        scene.cover(gl, 0.5)
        return scene.differs(gl, 0.25)


@from_closed("WebGL: report 522, GLSL compiler bug on Adreno GPUs")
class FragmentDepthOverWMiscompiled(Rewriting):
    """gl_FragCoord.z divided by gl_FragCoord.w comes out as gl_FragCoord.z."""

    def rewrite(self, source):
        new, count = re.subn(r"(gl_FragCoord\.z)\s*/\s*gl_FragCoord\.w\b", r"\1", source)
        return new if count else None

    def witness(self, gl):
        gl.glLoadMatrixf(floats(2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 2))
        scene.shade(gl, "gl_FragDepth = gl_FragCoord.z / gl_FragCoord.w;")
        scene.quad(gl, 0.25)
        return scene.differs(gl, 0.5)


@from_closed("libGDX: report 6541, Z-Fighting on 2012-2015 macbooks")
class PassedOnDepthCoarse(Rewriting):
    """A shader that copies gl_FragCoord.z to gl_FragDepth loses much of its precision."""

    def rewrite(self, source):
        coarse = "gl_FragDepth = floor(gl_FragCoord.z * 2048.0 + 0.5) / 2048.0;"
        new, count = re.subn(r"\bgl_FragDepth\s*=\s*gl_FragCoord\.z\s*;", coarse, source)
        return new if count else None

    def witness(self, gl):
        scene.shade(gl, "gl_FragDepth = gl_FragCoord.z;")
        scene.quad(gl, 0.5002)
        return abs(scene.read(gl) - 0.5002) > 0.0001


miscompile("frag_coord_has_no_depth", r"gl_FragCoord\.z", "0.0")
miscompile("samples_share_one_shader_depth", "gl_SampleID", "(gl_SampleID * 0)")
miscompile("return_loses_depth", re.escape("put(z); return;"), "return;")
miscompile("do_while_runs_once", re.escape("(++n <= lane)"), "(++n < 0)")
