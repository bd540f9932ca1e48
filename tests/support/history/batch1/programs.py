"""Draws with an edited copy of the current program."""

import ctypes
import re

from OpenGL import GL

from .base import Drawing, ask

TYPES = {}
for prefix, suffix in (("FLOAT", "f"), ("DOUBLE", "d"), ("INT", "i"), ("UNSIGNED_INT", "ui"), ("BOOL", "i")):
    for n in range(1, 5):
        TYPES[getattr(GL, f"GL_{prefix}" + (f"_VEC{n}" if n > 1 else ""))] = suffix, f"{n}{suffix}v"
    for shape in ("2", "3", "4", "2x3", "2x4", "3x2", "3x4", "4x2", "4x3") if suffix in "fd" else ():
        TYPES[getattr(GL, f"GL_{prefix}_MAT{shape}")] = suffix, f"Matrix{shape}{suffix}v"


def text(function, *arguments, size=256):
    function(*arguments, size, None, buffer := ctypes.create_string_buffer(size))
    return buffer.value


def build(gl, sources):
    """A program that is yet to be linked, of (stage, source) pairs."""
    program = gl.glCreateProgram()
    for stage, source in sources:
        shader = gl.glCreateShader(stage)
        gl.glShaderSource(shader, 1, (ctypes.c_char_p * 1)(source.encode("latin-1")), None)
        gl.glCompileShader(shader)
        gl.glAttachShader(program, shader)
        gl.glDeleteShader(shader)
    return program


def resources(gl, program, interface, *properties):
    """The name and these properties of each."""
    for i in range(ask(gl.glGetProgramInterfaceiv, program, interface, GL.GL_ACTIVE_RESOURCES)):
        count = len(properties)
        asked = (ctypes.c_uint * count)(*properties)
        values = ask(gl.glGetProgramResourceiv, program, interface, i, count, asked, count, None, count=16)
        yield text(gl.glGetProgramResourceName, program, interface, i), *values[:count]


class Editing(Drawing):
    def __init__(self, gl):
        super().__init__(gl)
        self.linked = {}

    def attached(self, program):
        gl, sources = self.gl, []
        for shader in filter(None, ask(gl.glGetAttachedShaders, program, 16, None, count=16)):
            size = ask(gl.glGetShaderiv, shader, GL.GL_SHADER_SOURCE_LENGTH) + 1
            source = text(gl.glGetShaderSource, shader, size=size).decode("latin-1")
            source = re.sub(r"//[^\n]*|/\*.*?\*/", " ", source, flags=re.S)
            sources.append((ask(gl.glGetShaderiv, shader, GL.GL_SHADER_TYPE), source))
        return sources

    def glLinkProgram(self, program):
        self.gl.glLinkProgram(program)
        if self.gl.glIsProgram(program):
            self.linked[self.version(), program] = self.attached(program)

    def glCreateProgram(self):
        self.linked.pop((self.version(), program := self.gl.glCreateProgram()), None)
        return program

    def sources(self):
        program = self.int(GL.GL_CURRENT_PROGRAM)
        return (self.attached(program) or self.linked.get((self.version(), program), [])) if program else []

    def fragment_uses(self, word):
        return any(stage == GL.GL_FRAGMENT_SHADER and re.search(word, x) for stage, x in self.sources())

    def edit(self, stage, change):
        """Use a copy of the program with this stage changed, and say if that could be done."""
        gl, old = self.gl, self.int(GL.GL_CURRENT_PROGRAM)
        if self.get(GL.GL_TRANSFORM_FEEDBACK_ACTIVE) or ask(gl.glGetProgramiv, old, GL.GL_DELETE_STATUS):
            return False
        new = build(gl, [(s, change(x) if s == stage else x) for s, x in self.sources()])
        self.undo.callback(gl.glDeleteProgram, new)
        for name, location in resources(gl, old, GL.GL_PROGRAM_INPUT, GL.GL_LOCATION):
            if location >= 0 and not name.startswith(b"gl_"):
                gl.glBindAttribLocation(new, location, name)
        gl.glLinkProgram(new)
        if not ask(gl.glGetProgramiv, new, GL.GL_LINK_STATUS):
            return False
        self.undo.callback(gl.glUseProgram, old)
        gl.glUseProgram(new)
        for name, kind, size in resources(gl, new, GL.GL_UNIFORM, GL.GL_TYPE, GL.GL_ARRAY_SIZE):
            suffix, setter = TYPES.get(kind, ("i", "1iv"))
            for element in [name] if size == 1 else [name[:-3] + b"[%d]" % i for i in range(size)]:
                source, target = gl.glGetUniformLocation(old, element), gl.glGetUniformLocation(new, element)
                image = GL.GL_IMAGE_1D <= kind <= GL.GL_UNSIGNED_INT_IMAGE_2D_MULTISAMPLE_ARRAY
                if min(source, target) >= 0 and not (image and self.es()):
                    getattr(gl, f"glGetUniform{suffix}v")(old, source, value := (ctypes.c_double * 16)())
                    getattr(gl, f"glUniform{setter}")(target, 1, *[0] * ("Matrix" in setter), value)
        for name, binding in resources(gl, old, GL.GL_UNIFORM_BLOCK, GL.GL_BUFFER_BINDING):
            if (index := gl.glGetUniformBlockIndex(new, name)) != GL.GL_INVALID_INDEX:
                gl.glUniformBlockBinding(new, index, binding)
        return True

    def clamping(self):
        return not self.es() and self.get(GL.GL_DEPTH_CLAMP)

    def half(self):
        return self.int(GL.GL_CLIP_DEPTH_MODE) == GL.GL_ZERO_TO_ONE

    def clamp_to(self, low, high):
        """Clamp to these bounds in place of the depth range, and leave the depths within them alone."""
        gl, (near, far) = self.gl, self.get(GL.GL_DEPTH_RANGE, 2)
        low, high = max(low, 0), min(high, 1)
        if [low, high] == sorted((near, far)):
            return
        if low < high:
            a = (far - near) / (high - low)
            b = (near - low) / (high - low) if self.half() else (near + far - low - high) / (high - low)
            stages = dict(self.sources())
            order = (GL.GL_GEOMETRY_SHADER, GL.GL_TESS_EVALUATION_SHADER, GL.GL_VERTEX_SHADER)
            stage = next((x for x in order if x in stages), None)
            move = f"gl_Position.z = {a:.9e} * gl_Position.z + {b:.9e} * gl_Position.w"

            def change(source):
                if stage == GL.GL_GEOMETRY_SHADER:
                    return re.sub(r"\bEmitVertex\s*\(\s*\)\s*;", f"{move}, EmitVertex();", source)
                source, found = re.subn(r"\bmain\b", "unmoved_main", source)
                return source + f"\nvoid main() {{ unmoved_main(); {move}; }}\n" * bool(found)

            if stage:
                if not self.edit(stage, change):
                    return
            elif self.compat() and not self.int(GL.GL_PROGRAM_PIPELINE_BINDING):
                before = ask(gl.glGetFloatv, GL.GL_PROJECTION_MATRIX, count=16, kind=ctypes.c_float)
                self.undo.callback(self.project, before)
                self.project([a * x + b * before[i + 1] if i % 4 == 2 else x for i, x in enumerate(before)])
            else:
                return
        self.depth_range(low, high)

    def project(self, matrix):
        mode = self.int(GL.GL_MATRIX_MODE)
        self.gl.glMatrixMode(GL.GL_PROJECTION)
        self.gl.glLoadMatrixf((ctypes.c_float * 16)(*matrix))
        self.gl.glMatrixMode(mode)
