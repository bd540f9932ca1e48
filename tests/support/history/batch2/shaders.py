"""Faults in what fragment shaders do to depth."""

import ctypes
import re
from contextlib import ExitStack

from OpenGL import GL

from . import scene
from .state import Stateful, answer, compile_shader

COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.S)
MAIN = re.compile(r"\bvoid\s+main\s*\(\s*(void\s*)?\)")
FRAG_DEPTH = re.compile(r"\bgl_FragDepth(EXT)?\b")
EARLY = re.compile(r"layout\s*\(\s*early_fragment_tests\s*\)\s*in\s*;")


def after_main(source, statements):
    return MAIN.sub("void sound_main()", source) + f"\nvoid main() {{ sound_main(); {statements} }}\n"


class Rewrites(Stateful):
    """Links `rewrite(source, program)` in place of each fragment shader, if it is not None and it links."""

    def companion(self, source):
        """What the other stages need in order to link with the rewritten one."""
        return source

    def glLinkProgram(self, program):
        gl = self.gl
        gl.glLinkProgram(program)
        if not (gl.glIsProgram(program) and answer(gl.glGetProgramiv, program, GL.GL_LINK_STATUS)):
            return
        gl.glGetAttachedShaders(program, 32, count := (ctypes.c_int * 1)(), names := (ctypes.c_uint * 32)())
        shaders = {
            x: (answer(gl.glGetShaderiv, x, GL.GL_SHADER_TYPE), self.source(x)) for x in names[: count[0]]
        }
        changed = {
            shader: rewritten
            for shader, (stage, source) in shaders.items()
            if stage == GL.GL_FRAGMENT_SHADER and (rewritten := self.rewrite(source, program))
        }
        if not changed:
            return
        with ExitStack() as undo:
            undo.callback(gl.glDeleteProgram, keeper := gl.glCreateProgram())
            for shader, (stage, source) in shaders.items():
                substitute = compile_shader(gl, stage, changed.get(shader) or self.companion(source))
                undo.callback(gl.glDeleteShader, substitute)
                gl.glAttachShader(keeper, shader)  # or detaching would finish off a deleted shader
                gl.glDetachShader(program, shader)
                undo.callback(gl.glAttachShader, program, shader)
                gl.glAttachShader(program, substitute)
                undo.callback(gl.glDetachShader, program, substitute)
            gl.glLinkProgram(program)
        if not answer(gl.glGetProgramiv, program, GL.GL_LINK_STATUS):
            gl.glLinkProgram(program)

    def glCreateShaderProgramv(self, stage, count, strings):
        gl = self.gl
        program = gl.glCreateShaderProgramv(stage, count, strings)
        if stage != GL.GL_FRAGMENT_SHADER or not (
            program and answer(gl.glGetProgramiv, program, GL.GL_LINK_STATUS)
        ):
            return program
        source = b"".join((ctypes.c_char_p * count).from_address(strings)).decode("latin-1")
        if rewritten := self.rewrite(COMMENT.sub(" ", source), program):
            other = gl.glCreateShaderProgramv(stage, 1, (ctypes.c_char_p * 1)(rewritten.encode("latin-1")))
            if answer(gl.glGetProgramiv, other, GL.GL_LINK_STATUS):
                program, other = other, program
            gl.glDeleteProgram(other)
        return program

    def source(self, shader):
        size = answer(self.gl.glGetShaderiv, shader, GL.GL_SHADER_SOURCE_LENGTH) + 1
        self.gl.glGetShaderSource(shader, size, None, text := ctypes.create_string_buffer(size))
        return COMMENT.sub(" ", text.value.decode("latin-1"))


class DualSourceRepeatsDepth(Rewrites):
    """With two blend sources, the upper half of each 4 x 4 block gets the depths of the lower half."""

    fix = "i965/fs: Properly handle explicit depth in SIMD16 with dual-source blend"

    def rewrite(self, source, program):
        if self.es or not (
            FRAG_DEPTH.search(source) and MAIN.search(source) and self.has_second_source(program)
        ):
            return None
        return after_main(
            source, "gl_FragDepth -= step(2.0, mod(gl_FragCoord.y, 4.0)) * 2.0 * dFdy(gl_FragDepth);"
        )

    def has_second_source(self, program):
        gl, question = self.gl, (ctypes.c_uint * 1)(GL.GL_LOCATION_INDEX)
        count = answer(gl.glGetProgramInterfaceiv, program, GL.GL_PROGRAM_OUTPUT, GL.GL_ACTIVE_RESOURCES)
        return any(
            answer(gl.glGetProgramResourceiv, program, GL.GL_PROGRAM_OUTPUT, index, 1, question, 1, None) == 1
            for index in range(count)
        )

    @staticmethod
    def witness(gl):
        gl.glEnable(GL.GL_BLEND)
        gl.glBlendFunc(GL.GL_SRC1_COLOR, GL.GL_ZERO)
        scene.shade(
            gl,
            """layout(location = 0, index = 0) out vec4 a; layout(location = 0, index = 1) out vec4 b;
            void main() { a = b = vec4(1); gl_FragDepth = gl_FragCoord.y / 64.0; }""",
        )
        return abs(scene.depth_at(gl, y=34) - 34.5 / 64) > 1e-3


class EarlyTestsIgnored(Rewrites):
    """A shader that asks for early fragment tests has them late."""

    fix = "panfrost: Respect early-Z force on Midgard"

    def rewrite(self, source, program):
        return EARLY.sub("", source) if EARLY.search(source) else None

    @staticmethod
    def witness(gl):
        scene.shade(gl, "layout(early_fragment_tests) in; void main() { gl_FragDepth = 0.25; }")
        return scene.differs(gl, 0.5)


class WrittenDepthIgnored(Rewrites):
    """The interpolated depth is used whatever the shader writes."""

    fix = "handle frag progs that write Z"

    def rewrite(self, source, program):
        if not ((written := FRAG_DEPTH.search(source)) and MAIN.search(source)):
            return None
        return after_main(source, f"{written[0]} = gl_FragCoord.z;")

    @staticmethod
    def witness(gl):
        scene.shade(gl, "void main() { gl_FragDepth = 0.25; }")
        return scene.differs(gl, 0.25)


class DiscardedFragmentsWriteDepth(Rewrites):
    """Discarded fragments write depth, unless the shader also sets it."""

    fix = "braodcom/vc5: Fix incorrect early Z writes in discard shaders."

    def companion(self, source):
        return re.sub(r"#\s*version\s+300\s+es", "#version 310 es", source)

    def rewrite(self, source, program):
        if FRAG_DEPTH.search(source) or not re.search(r"\bdiscard\b", source):
            return None
        source = self.companion(source)
        if not self.es:
            version = re.search(r"#\s*version.*\n", source)
            at = version.end() if version else 0
            extensions = "shader_image_load_store", "fragment_coord_conventions"
            source = (
                source[:at] + "".join(f"#extension GL_ARB_{x} : enable\n" for x in extensions) + source[at:]
            )
        return source + "\nlayout(early_fragment_tests) in;\n"

    @staticmethod
    def witness(gl):
        scene.shade(gl, "void main() { if (gl_FragCoord.x > 16.0) discard; gl_FragColor = vec4(1); }")
        return scene.differs(gl, 1)
