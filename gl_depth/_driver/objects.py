"""Makes the few GL objects that rendering and reading depth need, and deletes them again."""

from __future__ import annotations

from ctypes import byref, c_char_p, c_int, c_uint, create_string_buffer
from typing import Any

from ..errors import UnsupportedError
from .enums import GL
from .formats import Format, Size


def plural(kind: str) -> str:
    return "Queries" if kind == "Query" else f"{kind}s"


class Objects:
    """Each method leaves what it made bound."""

    def __init__(self, gl: Any) -> None:
        self.gl = gl
        self._made: list[tuple[str, int]] = []

    def generate(self, kind: str) -> int:
        name = c_uint()
        getattr(self.gl, f"glGen{plural(kind)}")(1, byref(name))
        self._made.append((kind, name.value))
        return name.value

    def delete(self) -> None:
        while self._made:
            kind, name = self._made.pop()
            if kind == "Program":
                self.gl.glDeleteProgram(name)
            else:
                getattr(self.gl, f"glDelete{plural(kind)}")(1, byref(c_uint(name)))

    def delete_one(self, kind: str, name: int) -> None:
        others, self._made = [x for x in self._made if x != (kind, name)], [(kind, name)]
        self.delete()
        self._made = others

    def framebuffer(self, target: GL = GL.FRAMEBUFFER) -> int:
        name = self.generate("Framebuffer")
        self.gl.glBindFramebuffer(target, name)
        return name

    def renderbuffer(self, internal: GL, size: Size, samples: int = 0) -> int:
        name = self.generate("Renderbuffer")
        self.store_renderbuffer(name, internal, size, samples)
        return name

    def store_renderbuffer(self, name: int, internal: GL, size: Size, samples: int) -> None:
        self.gl.glBindRenderbuffer(GL.RENDERBUFFER, name)
        if samples:
            self.gl.glRenderbufferStorageMultisample(GL.RENDERBUFFER, samples, internal, *size)
        else:
            self.gl.glRenderbufferStorage(GL.RENDERBUFFER, internal, *size)

    def attach(self, attachment: GL, renderbuffer: int) -> None:
        self.gl.glFramebufferRenderbuffer(GL.DRAW_FRAMEBUFFER, attachment, GL.RENDERBUFFER, renderbuffer)

    def drop_color(self, framebuffer: int, read_framebuffer: int) -> None:
        """Before GL 4.1, a framebuffer whose draw or read buffer is absent is incomplete."""
        self.gl.glDrawBuffer(GL.NONE)
        self.gl.glBindFramebuffer(GL.READ_FRAMEBUFFER, framebuffer)
        self.gl.glReadBuffer(GL.NONE)
        self.gl.glBindFramebuffer(GL.READ_FRAMEBUFFER, read_framebuffer)

    def texture(self, target: GL) -> int:
        name = self.generate("Texture")
        self.gl.glBindTexture(target, name)
        if target not in (GL.TEXTURE_2D_MULTISAMPLE, GL.TEXTURE_2D_MULTISAMPLE_ARRAY):
            self.gl.glTexParameteri(target, GL.TEXTURE_MIN_FILTER, GL.NEAREST)
            self.gl.glTexParameteri(target, GL.TEXTURE_MAG_FILTER, GL.NEAREST)
        return name

    def store_texture(
        self, target: GL, format: Format, size: tuple[int, ...], level: int = 0, data: Any = None
    ) -> None:
        store = getattr(self.gl, f"glTexImage{len(size)}D")
        store(target, level, format.internal, *size, 0, format.layout, format.transfer_type, data)

    def buffer(self, target: GL, size: int, data: Any = None) -> None:
        """One with no `data` is for GL to fill."""
        self.gl.glBindBuffer(target, self.generate("Buffer"))
        self.gl.glBufferData(target, size, data, GL.STREAM_READ if data is None else GL.STREAM_DRAW)

    def program(self, sources: dict[Any, str], *, binds_output: bool) -> int:
        """Desktop GL may give an unbound output any colour number. ES gives it 0, and cannot bind it."""
        gl = self.gl
        program: int = gl.glCreateProgram()
        self._made.append(("Program", program))
        log = create_string_buffer(2048)
        for stage, source in sources.items():
            shader = gl.glCreateShader(stage)
            gl.glShaderSource(shader, 1, byref(c_char_p(source.encode())), None)
            gl.glCompileShader(shader)
            if not log.value:
                gl.glGetShaderInfoLog(shader, len(log), None, log)
            gl.glAttachShader(program, shader)
            gl.glDeleteShader(shader)
        gl.glBindAttribLocation(program, 0, b"position")
        if binds_output:
            gl.glBindFragDataLocation(program, 0, b"result")
        gl.glLinkProgram(program)
        linked = c_int(1)  # a driver that does not answer has not refused
        gl.glGetProgramiv(program, GL.LINK_STATUS, byref(linked))
        if not linked.value:
            if not log.value:
                gl.glGetProgramInfoLog(program, len(log), None, log)
            reason = log.value.decode(errors="replace").strip()
            raise UnsupportedError(
                f"The driver rejected one of gl_depth's shaders ({reason or 'it gave no reason'}). "
                "The fault may lie with either: report this to gl_depth, with what `gl-depth info` prints."
            )
        return program
