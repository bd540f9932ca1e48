"""What the app's program holds and does: its matrices, samplers, writes to memory and discards."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from ctypes import byref, c_float, c_int, c_uint, create_string_buffer, sizeof
from dataclasses import dataclass, field

from .._driver.enums import GL, Factor
from .._driver.error_flags import take_errors
from .._driver.features import Driver, Feature
from .._driver.formats import DEPTH_FORMATS
from .._driver.loader import native
from .._driver.objects import Objects
from .._driver.overrides import Overrides
from .._driver.queries import floats, integer, parameter
from ..errors import UnsupportedError
from .records import IsolatedDraw, Lookup

Sources = dict[int, dict[int, str]]  # by program and stage
_2D = GL.TEXTURE_2D, GL.TEXTURE_BINDING_2D
_ARRAY = GL.TEXTURE_2D_ARRAY, GL.TEXTURE_BINDING_2D_ARRAY
_CUBE = GL.TEXTURE_CUBE_MAP, GL.TEXTURE_BINDING_CUBE_MAP
_SAMPLERS: dict[int, tuple[str, GL, GL]] = {
    GL.SAMPLER_2D: ("sampler2D", *_2D),
    GL.SAMPLER_2D_SHADOW: ("sampler2DShadow", *_2D),
    GL.SAMPLER_2D_ARRAY: ("sampler2DArray", *_ARRAY),
    GL.SAMPLER_2D_ARRAY_SHADOW: ("sampler2DArrayShadow", *_ARRAY),
    GL.SAMPLER_CUBE: ("samplerCube", *_CUBE),
    GL.SAMPLER_CUBE_SHADOW: ("samplerCubeShadow", *_CUBE),
}
_IMAGE_TYPES = range(GL.IMAGE_1D, GL.UNSIGNED_INT_IMAGE_2D_MULTISAMPLE_ARRAY + 1)
_DISCARD = re.compile(r"\bdiscard\b")
_SETTERS = {  # how each type's glUniform function ends. Any other type is set as one integer
    **dict(enumerate(("2f", "3f", "4f", "2i", "3i", "4i", "1i", "2i", "3i", "4i"), GL.FLOAT_VEC2)),
    **dict(enumerate(("Matrix2f", "Matrix3f", "Matrix4f"), GL.FLOAT_MAT4 - 2)),
    **{GL.FLOAT_MAT2x3 + i: f"Matrix{x}f" for i, x in enumerate(("2x3", "2x4", "3x2", "3x4", "4x2", "4x3"))},
    **dict(enumerate(("2ui", "3ui", "4ui"), GL.UNSIGNED_INT_VEC2)),
    GL.FLOAT: "1f",
    GL.UNSIGNED_INT: "1ui",
}


@dataclass
class Program:
    """Name 0 is fixed function."""

    name: int
    writes_memory: bool = False
    matrices: list[tuple[str, int]] = field(default_factory=list)
    block_matrices: list[tuple[str, int, int]] = field(default_factory=list)  # block, offset
    samplers: list[tuple[str, int, int]] = field(default_factory=list)


def _active(program: int, what: GL = GL.ACTIVE_UNIFORMS) -> Iterator[tuple[bytes, int, int]]:
    """The name, size and type of each uniform or attribute."""
    getter = native.glGetActiveUniform if what is GL.ACTIVE_UNIFORMS else native.glGetActiveAttrib
    name, size, kind = create_string_buffer(256), c_int(), c_uint()
    for index in range(parameter(native.glGetProgramiv, program, what)):
        getter(program, index, len(name), None, byref(size), byref(kind), name)
        yield name.value, size.value, kind.value


def describe(driver: Driver, name: int) -> Program:
    program = Program(name)
    if not name:
        return program
    for index, (text, _, kind) in enumerate(_active(name)):
        uniform = text.decode(errors="replace")
        program.writes_memory |= kind in _IMAGE_TYPES
        if kind == GL.FLOAT_MAT4 and (location := native.glGetUniformLocation(name, text)) >= 0:
            program.matrices.append((uniform, location))
        elif kind == GL.FLOAT_MAT4 and driver.api != "es" and driver.number >= (3, 1):
            block, offset = (
                parameter(native.glGetActiveUniformsiv, name, 1, byref(c_uint(index)), question)
                for question in (GL.UNIFORM_BLOCK_INDEX, GL.UNIFORM_OFFSET)
            )
            if block >= 0:
                program.block_matrices.append((uniform, block, offset))
        elif kind in _SAMPLERS and (location := native.glGetUniformLocation(name, text)) >= 0:
            program.samplers.append((uniform, location, kind))
    is_es_31 = driver.api == "es" and driver.number >= (3, 1)
    if is_es_31 or driver.has_extension("ARB_shader_atomic_counters"):
        counters = parameter(native.glGetProgramiv, name, GL.ACTIVE_ATOMIC_COUNTER_BUFFERS)
        program.writes_memory |= counters > 0
    if is_es_31 or driver.has_extension("ARB_shader_storage_buffer_object"):
        question = GL.SHADER_STORAGE_BLOCK, GL.ACTIVE_RESOURCES
        program.writes_memory |= parameter(native.glGetProgramInterfaceiv, name, *question) > 0
    return program


def matrices(driver: Driver, program: Program) -> dict[str | GL, tuple[float, ...]]:
    """By the uniform's name, or the fixed-function matrix's enum."""
    found: dict[str | GL, tuple[float, ...]] = {}
    values = (c_float * 16)()
    for uniform, location in program.matrices:
        native.glGetUniformfv(program.name, location, values)
        found[uniform] = tuple(values)
    for uniform, block, offset in program.block_matrices:
        point = parameter(native.glGetActiveUniformBlockiv, program.name, block, GL.UNIFORM_BLOCK_BINDING)
        if buffer := parameter(native.glGetIntegeri_v, GL.UNIFORM_BUFFER_BINDING, point):
            start = offset + parameter(native.glGetIntegeri_v, GL.UNIFORM_BUFFER_START, point)
            target, values = GL.COPY_READ_BUFFER, (c_float * 16)()
            with Overrides(driver) as overrides:
                overrides.set(target, buffer, native.glBindBuffer, target)
                native.glGetBufferSubData(target, start, sizeof(values), values)
            found[uniform] = tuple(values)
    if driver.api == "compat" and not found:
        return {x: tuple(floats(x, 16)) for x in (GL.PROJECTION_MATRIX, GL.MODELVIEW_MATRIX)}
    return found


def depth_lookups(driver: Driver, program: Program) -> list[Lookup]:
    """Each sampler whose depth texture has the wrong compare mode. ES 3.0 cannot tell a texture's format."""
    if not program.samplers or (driver.api == "es" and driver.number < (3, 1)):
        return []
    has_samplers = driver.has(Feature.SHADER_BITS) or driver.has_extension("ARB_sampler_objects")
    found = []
    with Overrides(driver) as overrides:
        overrides.keep(GL.ACTIVE_TEXTURE, native.glActiveTexture)
        for uniform, location, kind in program.samplers:
            type_name, target, binding = _SAMPLERS[kind]
            unit = parameter(native.glGetUniformiv, program.name, location)
            native.glActiveTexture(GL.TEXTURE0 + unit)
            image = GL.TEXTURE_CUBE_MAP_POSITIVE_X if target is GL.TEXTURE_CUBE_MAP else target
            format = parameter(native.glGetTexLevelParameteriv, image, 0, GL.TEXTURE_INTERNAL_FORMAT)
            if format in DEPTH_FORMATS:
                if sampler := has_samplers and integer(GL.SAMPLER_BINDING):
                    mode = parameter(native.glGetSamplerParameteriv, sampler, GL.TEXTURE_COMPARE_MODE)
                else:
                    mode = parameter(native.glGetTexParameteriv, target, GL.TEXTURE_COMPARE_MODE)
                if bool(mode) != type_name.endswith("Shadow"):
                    found.append(Lookup(uniform, type_name, integer(binding), bool(mode), unit, target))
    return found


def is_read(driver: Driver, lookup: Lookup, isolate: Callable[[], IsolatedDraw | None]) -> bool:
    """Whether the draw changes when the lookup gives 0 or 1. It may be in a branch that does not run."""
    with Overrides(driver) as overrides:
        overrides.set(GL.ACTIVE_TEXTURE, GL.TEXTURE0 + lookup.unit, native.glActiveTexture)
        native.glGenSamplers(1, byref(sampler := c_uint()))
        overrides.callback(native.glDeleteSamplers, 1, byref(sampler))
        overrides.set(GL.SAMPLER_BINDING, sampler.value, native.glBindSampler, lookup.unit)
        for name in (GL.TEXTURE_MIN_FILTER, GL.TEXTURE_MAG_FILTER):  # or the texture may be incomplete
            native.glSamplerParameteri(sampler, name, GL.NEAREST)
        if not lookup.compares:
            native.glSamplerParameteri(sampler, GL.TEXTURE_COMPARE_MODE, GL.COMPARE_REF_TO_TEXTURE)
        results, swizzle = [isolate()], (lookup.target, GL.TEXTURE_SWIZZLE_R)
        overrides.callback(native.glTexParameteri, *swizzle, parameter(native.glGetTexParameteriv, *swizzle))
        for value in (Factor.ZERO, Factor.ONE):
            native.glTexParameteri(*swizzle, value)
            results.append(isolate())
    return not all(results) or len({x.color.tobytes() + x.depth.tobytes() for x in results if x}) > 1


def discarding_sources(program: int) -> dict[int, str]:
    """Of its shaders, if they discard and are still attached. A change of program would reset subroutines."""
    native.glGetAttachedShaders(program, 8, None, shaders := (c_uint * 8)())
    found = {}
    for shader in filter(None, shaders):
        text = create_string_buffer(parameter(native.glGetShaderiv, shader, GL.SHADER_SOURCE_LENGTH) + 1)
        native.glGetShaderSource(shader, len(text), None, text)
        found[parameter(native.glGetShaderiv, shader, GL.SHADER_TYPE)] = text.value.decode(errors="replace")
    return found if _DISCARD.search(whole := " ".join(found.values())) and "subroutine" not in whole else {}


def without_discard(driver: Driver, objects: Objects, linked: Sources) -> int:
    """A copy of the current program, or that program itself if none is needed or none can be made."""
    program, ask = integer(GL.CURRENT_PROGRAM), native.glGetProgramiv
    if not program or not (texts := linked.get(program) or discarding_sources(program)):
        return program
    if parameter(ask, program, GL.DELETE_STATUS) or not parameter(ask, program, GL.LINK_STATUS):
        return program  # it could not be made current again
    try:
        copy = objects.program({k: _DISCARD.sub("", v) for k, v in texts.items()}, binds_output=False)
    except UnsupportedError:
        return program
    for name in (x for x, *_ in _active(program, GL.ACTIVE_ATTRIBUTES) if not x.startswith(b"gl_")):
        native.glBindAttribLocation(copy, native.glGetAttribLocation(program, name), name)
    take_errors()
    native.glLinkProgram(copy)
    native.glUseProgram(copy)
    for name, size, kind in _active(copy):
        ending, value = _SETTERS.get(kind, "1i"), (c_int * 32)()
        for element in (re.sub(rb"\[0\]$", b"[%d]" % x, name) for x in range(size)):
            if (place := native.glGetUniformLocation(program, element)) >= 0:
                getattr(native, f"glGetUniform{re.split('[1-4]', ending)[-1]}v")(program, place, value)
                place, transpose = native.glGetUniformLocation(copy, element), [0] * ("Matrix" in ending)
                getattr(native, f"glUniform{ending}v")(place, 1, *transpose, value)
    has_blocks = driver.has(Feature.INSTANCING) or driver.has_extension("ARB_uniform_buffer_object")  # 3.1
    for index in range(has_blocks and parameter(ask, copy, GL.ACTIVE_UNIFORM_BLOCKS)):
        native.glGetActiveUniformBlockName(copy, index, 256, None, text := create_string_buffer(256))
        block = program, native.glGetUniformBlockIndex(program, text), GL.UNIFORM_BLOCK_BINDING
        native.glUniformBlockBinding(copy, index, parameter(native.glGetActiveUniformBlockiv, *block))
    native.glUseProgram(program)
    return program if take_errors() else copy
