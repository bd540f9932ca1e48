"""Faults in what fragment shaders compute."""

import ctypes
import re

from OpenGL import GL

from . import scene
from .base import Base, joined, uncommented

MAIN = re.compile(r"\bvoid\s+main\s*\(\s*(void)?\s*\)")


class Rewriting(Base):
    """`rewrite` returns a fragment shader's new source, or None to leave it alone."""

    def rewritten(self, count, strings, lengths=None):
        source = count > 0 and strings and self.rewrite(uncommented(joined(count, strings, lengths)))
        return source and (ctypes.c_char_p * 1)(source.encode("latin-1"))

    def glShaderSource(self, shader, count, strings, lengths):
        kind = self.gl.glIsShader(shader) and self.ask("glGetShaderiv", shader, GL.GL_SHADER_TYPE)
        if kind == GL.GL_FRAGMENT_SHADER and (new := self.rewritten(count, strings, lengths)):
            count, strings, lengths = 1, new, None
        self.gl.glShaderSource(shader, count, strings, lengths)

    def glCreateShaderProgramv(self, kind, count, strings):
        if kind == GL.GL_FRAGMENT_SHADER and (new := self.rewritten(count, strings)):
            count, strings = 1, new
        return self.gl.glCreateShaderProgramv(kind, count, strings)


def with_main(source, body):
    """Give a shader that writes depth a new main, which calls the old one as `inner_main`."""
    writes = re.search(r"\bgl_FragDepth\s*[-+*/]?=(?!=)", source)
    if writes and MAIN.search(source) and "early_fragment_tests" not in source:
        return MAIN.sub("void inner_main()", source) + f"\nvoid main() {{ {body} }}\n"
    return None


class WrittenDepthClampedToRange(Rewriting):
    """A shader's depth is clamped to the depth range although depth clamping is off."""

    fix = "gallium/swr: Fix depth values for blit scenario"

    def rewrite(self, source):
        ends = "gl_DepthRange.near, gl_DepthRange.far"
        inside = f"min({ends}) > 0.0 || max({ends}) < 1.0"
        clamp = f"gl_FragDepth = clamp(gl_FragDepth, min({ends}), max({ends}));"
        return with_main(source, f"inner_main(); if ({inside}) {clamp}")

    @staticmethod
    def witness(gl):
        scene.shade(gl, "gl_FragDepth = 0.75;")
        gl.glDepthRange(0, 0.5)
        scene.quad(gl, 0.5)
        return scene.differs(gl, 0.75)


class WrittenDepthIgnored(Rewriting):
    """The interpolated depth is tested and stored in place of the shader's."""

    fix = "freedreno/a4xx: frag-depth fixes"

    def rewrite(self, source):
        return with_main(source, "inner_main(); gl_FragDepth = gl_FragCoord.z;")

    @staticmethod
    def witness(gl):
        scene.shade(gl, "gl_FragDepth = 0.75;")
        scene.quad(gl, 0.5)
        return scene.differs(gl, 0.75)


class LastSampleDepthForAll(Rewriting):
    """Every sample gets the depth that the shader wrote for the last one."""

    fix = "llvmpipe/fs: fix multisample depth/stencil fs writes."

    def rewrite(self, source):
        if "gl_SampleID" not in source or re.search(r"imageStore|[aA]tomic|\bbuffer\b", source):
            return None
        directives = re.findall(r"(?s)\A.*#\s*(?:version|extension)[^\n]*\n", source)
        head = directives[0] if directives else ""
        rest = source[len(head) :].replace("gl_SampleID", "inner_sample")
        return with_main(
            f"{head}highp int inner_sample;\n{rest}" if self.is_es() else f"{head}int inner_sample;\n{rest}",
            "inner_sample = max(gl_NumSamples - 1, 0); inner_main(); highp float last = gl_FragDepth;"
            "inner_sample = gl_SampleID; inner_main(); gl_FragDepth = last;",
        )

    @staticmethod
    def witness(gl):
        scene.target(gl, scene.D24, samples=4)
        scene.shade(gl, "gl_FragDepth = gl_SampleID == 0 ? 0.25 : 0.75;")
        scene.quad(gl, 0.5)
        scene.sample(gl, "texelFetch(t, ivec2(1), 0).r", "sampler2DMS")
        return scene.differs(gl, 0.25)


class ReferenceSelectsLayer(Rewriting):
    """A comparison in a one-dimensional array takes its layer from the reference value."""

    fix = "radeonsi/gfx9: fix 1D array fetches with derivs, bias, or Z compare value"

    def rewrite(self, source):
        names = "|".join(re.findall(r"\bsampler1DArrayShadow\s+(\w+)", source))
        if not names:
            return None
        lookups = re.finditer(rf"\btexture(Lod|Grad)?(Offset)?\s*\(\s*({names})\s*(\[[^]]*\])?\s*,", source)
        for start in reversed([lookup.end() for lookup in lookups]):
            end, nesting = start, 0
            while end < len(source) and (nesting or source[end] not in ",)"):
                nesting += (source[end] == "(") - (source[end] == ")")
                end += 1
            source = f"{source[:start]}({source[start:end]}).xzz{source[end:]}"
        return source

    @staticmethod
    def witness(gl):
        target = GL.GL_TEXTURE_1D_ARRAY
        gl.glBindTexture(target, scene.generate(gl.glGenTextures))
        layers = (ctypes.c_float * 2)(0, 1)
        gl.glTexImage2D(target, 0, scene.D24, 1, 2, 0, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, layers)
        gl.glTexParameteri(target, GL.GL_TEXTURE_COMPARE_MODE, GL.GL_COMPARE_REF_TO_TEXTURE)
        scene.sample(gl, "texture(t, vec3(0.5, 1, 0.25))", "sampler1DArrayShadow")
        return scene.differs(gl, 1)
