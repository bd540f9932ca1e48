"""Sample counts, and the ways to resolve depth."""

import ctypes
import re

import numpy as np
import scene
from injection import Allocations, Queries, Rewriting, ask, at, intercepts
from injection.enums import D32F, DEPTH, DRAW, READ
from injection.pixels import SIZES, extent
from injection.shaders import EVERY_STAGE
from OpenGL import GL

from .difference import Answers, Difference, conformant

_TRUE_SAMPLES = 4  # all that llvmpipe has
_CASES = ("test/*4x*", "range/*4x*", "precision/*4x*", "blit/*4x*", "mask/draw-is-blocked/*4x*")
_LIMITS = (GL.GL_MAX_SAMPLES, GL.GL_MAX_DEPTH_TEXTURE_SAMPLES, GL.GL_MAX_COLOR_TEXTURE_SAMPLES)
_GATHER = """
layout(local_size_x = 1) in;
uniform highp sampler2DMS image;
layout(std430, binding = 0) buffer Samples { highp vec4 samples[]; };
void main() {
    uvec3 at = gl_GlobalInvocationID;
    for (int i = 0; i < 4; i++)
        samples[at.y * gl_NumWorkGroups.x + at.x][i] = texelFetch(image, ivec2(at.xy), i).r;
}
"""


class Resolve(Allocations, Difference):
    """Gathers samples in a compute shader, which no drawing state or query can see."""

    _program = 0
    witness_api = "core"

    @staticmethod
    def combine(samples):
        raise NotImplementedError

    def glBlitFramebuffer(self, *arguments):
        self.gl.glBlitFramebuffer(*arguments)
        *corners, bits, filter = arguments
        multisampled = self.sample_count(READ)
        if not (multisampled and bits & DEPTH and filter == GL.GL_NEAREST) or self.get(GL.GL_SAMPLE_BUFFERS):
            return
        format, size = self.true_format(READ), extent(corners)
        if not format or format != self.true_format(DRAW) or (self.is_es() and not self.framebuffer(READ)):
            return  # nothing on ES reaches the samples of a window
        with self.staging(format, size, _TRUE_SAMPLES) as copy:
            self._copy_samples(copy, size)
            samples = self._gather(*size)
        if (samples != samples[..., :1]).any():
            self.blit_from_array(format, corners, DEPTH, self.combine(samples))

    def _copy_samples(self, copy, size):
        if not self.is_es():
            return self.copy_into(copy, size, DEPTH)
        # ES cannot blit into a multisampled buffer.
        texture = GL.GL_TEXTURE_2D_MULTISAMPLE
        kind = texture if self.attachment("OBJECT_TYPE", READ) == GL.GL_TEXTURE else GL.GL_RENDERBUFFER
        source, destination = self.attachment("OBJECT_NAME", READ), self.object_at(texture)[1]
        return self.gl.glCopyImageSubData(
            source, kind, 0, 0, 0, 0, destination, texture, 0, 0, 0, 0, *size, 1
        )

    def _gather(self, width, height):
        gl, target, length = self.gl, GL.GL_SHADER_STORAGE_BUFFER, 16 * width * height
        program, buffer = (
            self.integer(GL.GL_CURRENT_PROGRAM),
            self.integer(GL.GL_SHADER_STORAGE_BUFFER_BINDING),
        )
        if not (gl.glIsProgram(self._program) and self.label(GL.GL_PROGRAM, self._program) == b"gather"):
            source = f"#version {'310 es' if self.is_es() else 430}{_GATHER}".encode()
            self._program = gl.glCreateShaderProgramv(GL.GL_COMPUTE_SHADER, 1, (ctypes.c_char_p * 1)(source))
            gl.glObjectLabel(GL.GL_PROGRAM, self._program, -1, b"gather")
        gl.glUseProgram(self._program)
        unit = self.integer(GL.GL_ACTIVE_TEXTURE) - GL.GL_TEXTURE0
        gl.glUniform1i(gl.glGetUniformLocation(self._program, b"image"), unit)
        with self.scratch("Buffer") as results:
            gl.glBindBufferBase(target, 0, results)
            gl.glBufferData(target, length, None, GL.GL_STREAM_READ)
            gl.glFinish()
            gl.glDispatchCompute(width, height, 1)
            gl.glMemoryBarrier(GL.GL_BUFFER_UPDATE_BARRIER_BIT)
            data = ctypes.string_at(gl.glMapBufferRange(target, 0, length, GL.GL_MAP_READ_BIT), length)
        gl.glBindBuffer(target, buffer)
        gl.glUseProgram(program)
        return np.frombuffer(data, "f4").reshape(height, width, _TRUE_SAMPLES).astype(float)

    def witness(self, gl):
        scene.small_target(gl, D32F, _TRUE_SAMPLES)
        scene.band(
            gl, 0.5, left=2.5, right=5.5
        )  # covers samples 1 and 3 of column 2, and 0 and 2 of column 5
        expected = self.combine(np.array([[1, 0.5, 1, 0.5], [0.5, 1, 0.5, 1]]))
        return (scene.resolved(gl, D32F)[1, [2, 5]] == expected).all()


@conformant("core", *_CASES)
class ResolveToNearest(Resolve):
    """18.3.1 allows anything from the least sample to the greatest. llvmpipe and ANGLE take sample 0.
    Vulkan's other modes are in the CTS's vktRenderPassDepthStencilResolveTests.cpp."""

    combine = staticmethod(lambda samples: samples.min(-1))


@conformant("es", *_CASES)
class ResolveToFarthest(Resolve):
    """18.3.1, and VK_RESOLVE_MODE_MAX_BIT in the same file."""

    combine = staticmethod(lambda samples: samples.max(-1))


@conformant("core", *_CASES)
class ResolveToAverage(Resolve):
    """18.3.1, and VK_RESOLVE_MODE_AVERAGE_BIT in the same file."""

    combine = staticmethod(lambda samples: samples.mean(-1))


@conformant("core", *_CASES)
class ResolveToLastSample(Resolve):
    """18.3.1. It is also what sample 0 gives on a GPU that numbers its samples the other way (14.3.1)."""

    combine = staticmethod(lambda samples: samples[..., -1])


@conformant("core", *_CASES)
class SamplesRoundedUpToEight(Allocations, Answers, Rewriting):
    """9.2.4 and 8.8 give "at least" the count asked for, as getNearestSamples does in ANGLE's angletypes.cpp.

    Sample n + 4 is sample n again, so it follows that one's bit of a sample mask.
    """

    stages = EVERY_STAGE

    def allocate(self, function, arguments):
        if 0 < arguments.get("samples", 0) <= 8:
            arguments["samples"] = _TRUE_SAMPLES
        super().allocate(function, arguments)

    def answer(self, name, value):
        return 8 if value == _TRUE_SAMPLES and name in (GL.GL_SAMPLES, *_LIMITS) else value

    @intercepts("glGetRenderbufferParameteriv", "glGetTexLevelParameteriv")
    def describe(self, function, *arguments):
        self.call(function, *arguments)
        if arguments[-2] in (GL.GL_RENDERBUFFER_SAMPLES, GL.GL_TEXTURE_SAMPLES):
            at(arguments[-1])[0] *= 2

    def glGetMultisamplefv(self, name, index, address):
        self.gl.glGetMultisamplefv(name, index % _TRUE_SAMPLES if index < 8 else index, address)

    def rewrite(self, source):
        for name in re.findall(r"sampler2DMS\w*\s+(\w+)", source):
            source = re.sub(rf"\btexelFetch(?=\s*\(\s*{name}\b)", "FETCH", source)
        macro = "#define FETCH(image, at, n) texelFetch(image, at, (n) & 3)\n"
        return re.sub(r"#version.*\n", lambda line: line[0] + macro, source)

    def witness(self, gl):
        scene.small_target(gl, D32F, 4)
        stored = ask(gl.glGetRenderbufferParameteriv, GL.GL_RENDERBUFFER, GL.GL_RENDERBUFFER_SAMPLES)
        return stored == Queries(gl).integer(GL.GL_SAMPLES) == 8


@conformant("es", *_CASES)
class NoMultisampledDepthTextures(Allocations, Answers):
    """MAX_DEPTH_TEXTURE_SAMPLES may be 1 (22.3), which is the least in ANGLE's Caps.cpp too."""

    def allocate(self, function, arguments):
        if "Tex" in function and arguments.get("samples", 0) > 1 and arguments["format"] in SIZES:
            arguments["samples"] = 1024  # for the error
        super().allocate(function, arguments)

    def answer(self, name, value):
        return 1 if name == GL.GL_MAX_DEPTH_TEXTURE_SAMPLES else value

    def witness(self, gl):
        gl.glBindTexture(GL.GL_TEXTURE_2D_MULTISAMPLE, scene.generate(gl.glGenTextures))
        gl.glTexStorage2DMultisample(GL.GL_TEXTURE_2D_MULTISAMPLE, 4, D32F, 8, 8, 1)
        refused = gl.glGetError() == GL.GL_INVALID_OPERATION
        return refused and Queries(gl).integer(GL.GL_MAX_DEPTH_TEXTURE_SAMPLES) == 1
