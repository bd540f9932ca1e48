"""What a shader gets from a depth texture."""

import scene
from injection import Draws, Rewriting, floats
from injection.enums import D32F, DEPTH, FLOATS
from injection.shaders import EVERY_STAGE
from OpenGL import GL

from .difference import Difference, conformant

_TEXTURE = GL.GL_TEXTURE_2D


def _looked_up(gl, sampler, value, settings):
    """The value of a lookup in a texture whose depth is 0.75."""
    gl.glBindTexture(_TEXTURE, scene.generate(gl.glGenTextures))
    scene.define(gl, 1, 0.75)
    for name, setting in settings.items():
        gl.glTexParameteri(_TEXTURE, name, setting)
    scene.small_target(gl, D32F)
    fragment = f"uniform {sampler} image;\nvoid main() {{ gl_FragDepth = {value}; }}"
    scene.band(gl, 0.5, fragment=fragment)
    return scene.depths(gl)[0, 0]


@conformant("compat", "sampling/sampling-state-applies/*-d16-*")
class ShadersIgnoreDepthTextureMode(Draws, Difference):
    """11.1.3.5 of the compatibility profile gives a shader (depth, 0, 0, 1), though 8.23.1 has the mode."""

    apis = ("compat",)

    def drawing(self, mode):
        if self.integer(GL.GL_CURRENT_PROGRAM):
            setting = _TEXTURE, GL.GL_DEPTH_TEXTURE_MODE
            yield self.changed(
                "glTexParameteri", [self.ask("glGetTexParameteriv", *setting)], [GL.GL_RED], *setting
            )

    def witness(self, gl):
        return _looked_up(gl, "sampler2D", "texture(image, vec2(0)).b", {}) == 0


@conformant("core", "sampling/sampling-state-applies/linear-*", "sampling/filtered-*")
class FilteredComparisonsFallShort(Rewriting, Draws, Difference):
    """8.23.1 leaves their filtering to the driver, and by 2.3.4.1 four weights need not sum to exactly 1."""

    stages = EVERY_STAGE

    def rewrite(self, source):
        if "sampler2DShadow" not in source:
            return source
        source = source.replace("texture(", "conformant_weights * texture(")
        return source.replace("void main", "uniform highp float conformant_weights;\nvoid main")

    def drawing(self, mode):
        is_linear = self.ask("glGetTexParameteriv", _TEXTURE, GL.GL_TEXTURE_MAG_FILTER) == GL.GL_LINEAR
        self.set_uniform("conformant_weights", "1f", 1 - 2.0**-24 * is_linear)

    def witness(self, gl):
        compares = {GL.GL_TEXTURE_COMPARE_MODE: GL.GL_COMPARE_REF_TO_TEXTURE}
        return _looked_up(gl, "sampler2DShadow", "texture(image, vec3(0.5))", compares) == 1 - 2.0**-24


@conformant("core", "sampling/*/linear-*", "sampling/filtered-*")
class FilteredComparisonsAreWideAndCoarse(FilteredComparisonsFallShort):
    """8.23.1 names no kernel. This one is 4 x 4, with the 5 bits of the CTS's es3fTextureShadowTests.cpp."""

    def rewrite(self, source):
        if "sampler2DShadow" not in source:
            return source
        lookup = """
            uniform highp float conformant_weights;
            float conformant_lookup(sampler2DShadow s, vec3 p) {
                if (conformant_weights == 1.0) return texture(s, p);
                vec3 d = vec3(1.0 / vec2(textureSize(s, 0)), 0.0), e = vec3(d.x, -d.y, 0.0);
                float sum = texture(s, p + d) + texture(s, p - d) + texture(s, p + e) + texture(s, p - e);
                return floor(sum * 7.75 + 0.5) / 31.0;
            }
            void main"""
        return source.replace("texture(", "conformant_lookup(").replace("void main", lookup)

    def witness(self, gl):
        texels = floats(0, 0, 0, 1)
        compares = {
            GL.GL_TEXTURE_COMPARE_MODE: GL.GL_COMPARE_REF_TO_TEXTURE,
            GL.GL_TEXTURE_MIN_FILTER: GL.GL_LINEAR,
        }
        _looked_up(gl, "sampler2DShadow", "texture(image, vec3(0.625, 0.5, 0.5))", compares)
        gl.glTexImage2D(_TEXTURE, 0, D32F, 4, 1, 0, *FLOATS, texels)
        gl.glClear(DEPTH)
        gl.glDrawArrays(GL.GL_TRIANGLE_STRIP, 0, 4)
        return abs(scene.depths(gl)[0, 0] - 16 / 31) < 1e-6


@conformant("core", "sampling/shadow-*", "sampling/lookup-*/nearest-*", "combined/transfer/d32f*-shadow*")
class ReferencesIn16Bits(Rewriting, Difference):
    """8.23.1 gives a reference no precision, and the CTS's es3fTextureShadowTests.cpp asks for 16 bits."""

    stages = EVERY_STAGE

    def rewrite(self, source):
        head, main, body = source.partition("void main")
        return head + main + body.replace("reference", "(floor(reference * 65535.0 + 0.5) / 65535.0)")

    def witness(self, gl):
        compares = {GL.GL_TEXTURE_COMPARE_MODE: GL.GL_COMPARE_REF_TO_TEXTURE}
        sampler = "float reference = 0.750002; uniform sampler2DShadow"
        return _looked_up(gl, sampler, "texture(image, vec3(0.5, 0.5, reference))", compares) == 1
