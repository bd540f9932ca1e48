"""Ways to alter fragment shaders that the faults of this batch share."""

import re
from contextlib import contextmanager

from OpenGL import GL

from ..batch3.shaders import Rewriting
from ..closed.base import Draws

FUNCTION = re.compile(r"(\b(high|medium|low)p\s+)?\b\w+\s+\w+\s*\([^;{}()]*\)\s*\{")


def with_lookups(source, function, sampler, change):
    """Replace each call of a function on a type of sampler with `change(name, arguments)`."""
    names = "|".join(re.findall(rf"\b{sampler}\s+(\w+)", source))
    calls = list(re.finditer(rf"\b({function})\s*\((?=\s*({names})\b)", source)) if names else []
    for call in reversed(calls):
        arguments, end, nesting = [""], call.end(), 0
        while end < len(source) and (nesting or source[end] != ")"):
            nesting += (source[end] == "(") - (source[end] == ")")
            if source[end] == "," and not nesting:
                arguments.append("")
            else:
                arguments[-1] += source[end]
            end += 1
        source = source[: call.start()] + change(call[1], arguments) + source[end + 1 :]
    return source if calls else None


class Switching(Draws, Rewriting):
    """`altered(source)` may use the uniform `goes_wrong`, which is set in draws for which `applies` holds."""

    def rewrite(self, source):
        new = self.altered(source)
        if new != source and FUNCTION.search(new):
            return FUNCTION.sub(r"uniform bool goes_wrong; \g<0>", new, 1)
        return None

    def changes(self):
        program = self.program()
        linked = program and self.ask("glGetProgramiv", program, GL.GL_LINK_STATUS)
        if (
            linked
            and (location := self.gl.glGetUniformLocation(program, b"goes_wrong")) >= 0
            and self.applies()
        ):
            yield self.raised(program, location)

    @contextmanager
    def raised(self, program, location):
        self.gl.glProgramUniform1i(program, location, 1)
        yield
        self.gl.glProgramUniform1i(program, location, 0)
