"""Whether programs are valid GLSL, by Khronos's reference compiler and by the rules that it lets pass.

A program is a tuple of (stage, source) pairs.
"""

import re
import subprocess
from collections import Counter

from gl_depth._driver.enums import GL

_ENDINGS = {
    GL.VERTEX_SHADER: "vert",
    GL.TESS_CONTROL_SHADER: "tesc",
    GL.TESS_EVALUATION_SHADER: "tese",
    GL.GEOMETRY_SHADER: "geom",
    GL.FRAGMENT_SHADER: "frag",
}


def version_of(source):
    """The number, and whether it is of GLSL ES."""
    found = re.match(r"#version (\d+)( es)?", source)
    return (int(found[1]), bool(found[2]) or found[1] == "100") if found else (110, False)


def is_required_format(driver, source):
    """Whether the driver must take this version: see "OpenGL Shading Language" in the API's chapter 1."""
    (number, is_es), (major, minor) = version_of(source), driver.number
    own = {(2, 0): 110, (2, 1): 120, (3, 0): 130, (3, 1): 140, (3, 2): 150}.get(driver.number)
    own = own if own and not is_es else 100 if major < 3 else 100 * major + 10 * minor
    least = 100 if is_es else 140 if driver.number >= (4, 2) else own
    return is_es == (driver.api == "es") and least <= number <= own


def forbidden(program):
    """What the GLSL text forbids, though glslang or Mesa takes it."""
    stages = dict(program)
    fragment = stages.pop(GL.FRAGMENT_SHADER, "")
    number, is_es = version_of(program[0][1])
    feeders = [stages[x] for x in _ENDINGS if x in stages][:-1]
    desktop_text = re.sub(r"(?s)#ifdef GL_ES.*?#endif", "", "".join(source for _, source in program))
    if is_es and "early_fragment_tests" in fragment and re.search(r"gl_FragDepth *=[^=]", fragment):
        yield "gl_FragDepth is written under early tests (GLSL ES 3.10 section 4.4.1)"
    if not is_es and number < 440 and re.search(r"\b(high|medium|low)p +[iu]?sampler", desktop_text):
        yield "a sampler has a precision (GLSL 3.30 section 4.5.2)"
    if not is_es and number < 420 and any("invariant gl_Position" in x for x in feeders):
        yield "an invariant output feeds an input that is not (GLSL 4.10 section 4.6.1)"


def _interface(program):
    """All that a linker looks at: what passes between stages, and uniforms that several declare."""
    heads = [(stage, source.partition("void main")[0].splitlines()) for stage, source in program]
    uniforms = Counter(line.split()[-1] for _, lines in heads for line in lines if "uniform " in line)

    def is_shared(stage, line):
        if "uniform " in line:
            return uniforms[line.split()[-1]] > 1
        return not line.startswith("precision")

    return tuple((stage, *(x for x in lines if is_shared(stage, x))) for stage, lines in heads)


def complaints(programs, folder):
    """Each shader is compiled once, and one program of each interface is linked, as that takes a process."""
    shaders = dict.fromkeys(shader for program in programs for shader in program)
    files = {shader: f"{index}.{_ENDINGS[shader[0]]}" for index, shader in enumerate(shaders)}
    for (_, source), name in files.items():
        (folder / name).write_text(source)

    def refusals(*arguments):
        done = subprocess.run(["glslangValidator", *arguments], cwd=folder, capture_output=True, text=True)
        if done.returncode:
            blamed = re.findall(r"(?m)^(\d+\.\w+)\n(?:WARNING.*\n)*ERROR", done.stdout)
            errors = dict.fromkeys(re.findall(r"ERROR.*", done.stdout))
            yield "\n".join(["glslang refuses:", *errors, *((folder / x).read_text() for x in blamed[:3])])

    yield from refusals(*files.values())
    for program in {_interface(x): x for x in programs}.values():
        yield from refusals("-l", *map(files.get, program))
    for rule, program in {rule: x for x in programs for rule in forbidden(x)}.items():
        yield "\n".join([rule, *(source for _, source in program)])
