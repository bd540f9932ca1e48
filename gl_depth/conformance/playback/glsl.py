"""The suite's shaders. Each has only what its draw needs, so that a reproducer stays short."""

from __future__ import annotations

import functools
import re
from dataclasses import dataclass

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Driver, Feature
from gl_depth._driver.shaders import header
from gl_depth.conformance.language.steps import CONSERVATIVE_STEP

_STRIPE = "(int(gl_FragCoord.x) & 3) == 1"
# The condition is always true, but the compiler cannot know.
_DISCARD = "if (depth < 9.0) discard;"
_EARLY = "layout(early_fragment_tests) in;\n"
_SECOND = "layout(location = 0, index = 1) out vec4 second;\n"
WITH_SECOND_SOURCE = ("two-sources", "second-source")
# It differs between neighbouring pixels, so that they take different paths.
_LANE = "int lane = int(gl_FragCoord.x) & 3; float z = depth;"
# The declarations and the statement of each.
_FRAGMENTS: dict[str, tuple[str, str]] = {
    "two-sources": (_SECOND, "second = vec4(0.0);"),
    "discards": ("", _DISCARD),
    "tests-early-then-discards": (_EARLY, _DISCARD),
    "tests-early-writes-depth": (_EARLY, "gl_FragDepth = 0.03125;"),
    "writes-depth": ("", "gl_FragDepth = depth;"),
    "depth-stripes": ("", f"gl_FragDepth = {_STRIPE} ? depth * 0.5 : depth;"),
    "depth-per-sample": ("", "gl_FragDepth = (gl_SampleID & 1) == 1 ? depth * 0.5 : depth;"),
    "reads-range": ("", "gl_FragDepth = gl_DepthRange.near + depth * gl_DepthRange.diff;"),
    "copies-depth": ("", "gl_FragDepth = gl_FragCoord.z;"),
    "inverts-depth": ("", "gl_FragDepth = 1.0 - gl_FragCoord.z;"),
    "depth-over-w": ("", "gl_FragDepth = gl_FragCoord.z / gl_FragCoord.w;"),
    "branches": (
        "void put(float z) { gl_FragDepth = z; }\n",
        f"{_LANE} result = color; gl_FragDepth = 0.0; if (z > 9.0) return; "
        "switch (lane) { case 0: put(z); return; case 1: put(z * 0.5); gl_FragDepth *= 2.0; break; "
        "default: if (z < 9.0 && lane == 2) gl_FragDepth = z; "
        "else gl_FragDepth = z > 9.0 || lane == 3 ? z : 0.0; }",
    ),
    "loops": (
        "struct Hit { vec4 place; bool found; };\n",
        f"{_LANE} float parts[4]; for (int i = 0; i < 4; i++) parts[i] = i == lane ? z : 0.0; "
        "Hit hit = Hit(vec4(0.0), false); int n = 0; "
        "do { if (z > 9.0) discard; hit.place.wzyx[n] = parts[n]; } while (++n <= lane); "
        "while (!hit.found) { if (--n > lane) continue; hit.found = true; } "
        "for (int i = 0; i < 4; i++) { gl_FragDepth = (mat4(1.0) * hit.place)[3 - i]; if (i == n) break; }",
    ),
    "built-ins": (
        "",
        f"{_LANE} bool right = abs(-lane) == lane && (~lane & 3) == 3 - lane && !isnan(z) "
        "&& (ivec2(lane) & ivec2(1, 2)) == ivec2(lane % 2, lane / 2 * 2) && floor(abs(-z - 2.5)) > 1.5 "
        "&& fract(-0.25 - float(lane)) > 0.5 && atan(z + 1.0, -1.0) > 1.6 && pow(z + 2.0, 2.0) > 3.5; "
        "gl_FragDepth = right ? clamp(min(abs(-z), 1.0), 0.0, 1.0) : 0.0;",
    ),
    "varying": ("flat in float given;\n", "gl_FragDepth = given;"),
    "either": (
        "precision mediump float;\n",
        "if (depth < 9.0) gl_FragDepth = gl_FragCoord.z; else gl_FragDepth = 0.0;",
    ),
    "unchanged": ("layout(depth_unchanged) out float gl_FragDepth;\n", "gl_FragDepth = gl_FragCoord.z;"),
    "second-source": (_SECOND, "second = vec4(0.0); gl_FragDepth = gl_FragCoord.z;"),
    **{
        name: (
            f"layout(depth_{name[6:]}) out float gl_FragDepth;\n",
            f"gl_FragDepth = gl_FragCoord.z {sign} {CONSERVATIVE_STEP};",
        )
        for name, sign in (("depth-greater", "+"), ("depth-less", "-"))
    },
}
_KILLS: dict[str, str] = {
    "discard-stripes": f"if ({_STRIPE}) discard;",
    "alpha-stripes": f"if ({_STRIPE}) result.a = 0.0;",
    "odd-samples": "gl_SampleMask[0] = 0x55555555;",
}
# The least GLSL and GLSL ES versions that have each word.
_SINCE = {
    "floatBitsToUint": (330, 300),
    "uintBitsToFloat": (330, 300),
    "index = 1": (330, 300),
    "sampler2DMS": (150, 310),
    "EmitVertex": (150, 320),
    "gl_Sample": (400, 320),
    "gl_TessCoord": (400, 320),
    "CubeArray": (400, 320),
    "textureGather": (400, 310),
    "textureGatherOffsets": (400, 320),
    "gl_ViewportIndex": (410, 320),
    "early_fragment_tests": (420, 310),
    "layout(depth_": (420, 320),
}
_SAMPLERS = {GL.TEXTURE_2D_ARRAY: "2DArray", GL.TEXTURE_CUBE_MAP: "Cube", GL.TEXTURE_2D_MULTISAMPLE: "2DMS"}
_CHANNELS = {"swizzled": ".g", "alpha": ".a", "intensity": ".a", "luminance": ".b"}
# The level and the gradients ask for a smaller level, which a filter with no mipmaps must not use.
_LOOKUPS = {
    "gather": "textureGather(image, {})",
    "lod": "textureLod(image, {}, 2.0)",
    "gradient": "textureGrad(image, {}, vec2(0.2, 0.0), vec2(0.0, 0.2))",
    "projected": "textureProj(image, {})",
    "offset": "textureOffset(image, {}, ivec2(1, 0))",
}
# Section 8.13's table, backwards: the direction to a place on each face.
_DIRECTIONS = (
    "1.0, -p.y, -p.x",
    "-1.0, -p.y, p.x",
    "p.x, 1.0, p.y",
    "p.x, -1.0, -p.y",
    "p.x, -p.y, 1.0",
    "-p.x, -p.y, -1.0",
)
# Patterns, and what GLSL 1.20 and GLSL ES 1.00 have in their place. A step whose shader has anything else
# that they lack must say so in its needs.
_OLD_GLSL = {
    r"in vec4 position": "attribute vec4 position",
    r"out vec4 result;\n": "",
    r"\bresult\b": "gl_FragColor",
    r"int\(gl_FragCoord\.x\) & 3": "int(mod(gl_FragCoord.x, 4.0))",
    r"gl_ClipDistance[^;]*": "gl_ClipVertex = gl_Position",
    r"texture\(image, (vec3\([^()]*\))\)": r"shadow2D(image, \1).r",
    r"\btexture\(": "texture2D(",
}
# GLSL ES 1.00 need not have highp in a fragment shader.
_BEST_PRECISION = (
    "#ifndef GL_FRAGMENT_PRECISION_HIGH\n#define highp mediump\n#endif\nprecision highp float;\n"
)


@dataclass(frozen=True, eq=False)  # each is made once, and looked up on every draw
class Program:
    """Sources with no #version line, and the least desktop and ES versions that they need."""

    stages: tuple[tuple[GL, str], ...]
    versions: tuple[int, int]
    uniforms: frozenset[str]
    extension: str = ""

    def sources(self, driver: Driver) -> dict[GL, str]:
        """Each stage in full, in the GLSL that the driver takes."""
        if not driver.has(Feature.GL3):
            return {stage: _lowered(stage, source, driver) for stage, source in self.stages}
        version = header(driver, *self.versions)
        if self.extension:  # which must come before the header's statements
            version = version.replace("\n", f"\n#extension GL_{self.extension} : require\n", 1)
        return {stage: version + source for stage, source in self.stages}


def _lowered(stage: GL, source: str, driver: Driver) -> str:
    for pattern, older in _OLD_GLSL.items():
        source = re.sub(pattern, older, source)
    if driver.api != "es":
        return f"#version 120\n{source}"
    extension = "#extension GL_EXT_frag_depth : require\n" * ("gl_FragDepth" in source)
    precision = _BEST_PRECISION * (stage is GL.FRAGMENT_SHADER)
    return f"#version 100\n{extension}{precision}{source.replace('gl_FragDepth', 'gl_FragDepthEXT')}"


_shared = functools.cache(Program)


def _program(stages: dict[GL, str]) -> Program:
    text = "".join(stages.values())
    desktop, es = zip((130, 300), *(since for word, since in _SINCE.items() if word in text), strict=True)
    return _shared(
        tuple(stages.items()), (max(desktop), max(es)), frozenset(re.findall(r"uniform .* (\w+);", text))
    )


def vector(parts: list[str], kind: str = "vec") -> str:
    return f"{kind}{len(parts)}({', '.join(parts)})" if parts[1:] else parts[0]


def _main(declarations: str, *statements: str) -> str:
    return f"{declarations}void main() {{ {' '.join(filter(None, statements))} }}\n"


def _vertex(*statements: str, declarations: str = "") -> str:
    return _main(f"{declarations}in vec4 position;\n", "gl_Position = position;", *statements)


@functools.cache
def drawing(shader: str, kill: str, via: str, vertices: int, point_size: float) -> Program:
    """For primitives of this many vertices. `point_size` is 0 where the shader need not give one."""
    declarations, statement = _FRAGMENTS.get(shader, ("", ""))
    if "depth " in statement or "depth;" in statement:
        declarations += "uniform float depth;\n"
    if shader != "no-output":
        layout = "layout(location = 0) " * (shader in WITH_SECOND_SOURCE)
        declarations += f"uniform vec4 color;\n{layout}out vec4 result;\n"
    colors = "" if shader == "no-output" else "result = color;"
    stages = {GL.FRAGMENT_SHADER: _main(declarations, statement, colors, _KILLS.get(kill, ""))}
    if shader == "absent":
        stages = {}
    edge, clip = ("uniform float edge;\n", "gl_ClipDistance[0] = gl_Position.x - edge * gl_Position.w;")
    if kill != "clip-left":
        edge = clip = ""
    size = f"gl_PointSize = {point_size};" if point_size else ""
    handed, handing = ("uniform float depth;\nflat out float given;\n", "given = depth;")
    if shader != "varying":
        handed = handing = ""
    # Before GLSL 4.20, an invariant output links only to an invariant input, which gl_in is not.
    stages[GL.VERTEX_SHADER] = (
        _vertex(size, clip, handing, declarations=f"{edge}{handed}invariant gl_Position;\n")
        if via == "vertex"
        else _vertex()
    )
    if via == "tessellation":
        stages[GL.TESS_CONTROL_SHADER] = _main(
            "layout(vertices = 3) out;\n",
            "gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;",
            *(f"gl_TessLevel{level} = 1.0;" for level in ("Outer[0]", "Outer[1]", "Outer[2]", "Inner[0]")),
        )
        mixed = " + ".join(f"gl_TessCoord[{i}] * gl_in[{i}].gl_Position" for i in range(3))
        stages[GL.TESS_EVALUATION_SHADER] = _main(
            f"layout(triangles) in;\n{edge}", f"gl_Position = {mixed};", clip
        )
    elif via != "vertex":
        taken, made = (("points", "points"), ("lines", "line_strip"), ("triangles", "triangle_strip"))[
            vertices - 1
        ]
        choice = {"layer": "gl_Layer = 1; ", "viewport": "gl_ViewportIndex = 1; "}.get(via, "")
        stages[GL.GEOMETRY_SHADER] = _main(
            f"layout({taken}) in;\nlayout({made}, max_vertices = {vertices}) out;\n{edge}",
            f"for (int i = 0; i < {vertices}; i++) {{ gl_Position = gl_in[i].gl_Position;",
            f"{choice}{clip} EmitVertex(); }}",
        )
    return _program(stages)


@functools.cache
def looking_up(
    binding: GL, lookup: str, layer: int = 0, compares: bool = False, sampling: str = "plain"
) -> Program:
    """Show each texel of an attached texture. `index` is the level or the sample."""
    kind = _SAMPLERS.get(binding, "2D")
    sampler, declarations, setting_up = f"sampler{kind}", "", ""
    if lookup in ("fetch", "stencil"):
        declarations = "uniform int index;\n"
        place = f"ivec3(gl_FragCoord.xy, {layer})" if kind == "2DArray" else "ivec2(gl_FragCoord.xy)"
        value = f"texelFetch(image, {place}, index).r"
    else:
        # A quarter past the centre, so that this texel is both the nearest and the first of a gather's four.
        shift = "vec2(-0.75, 0.25)" if lookup == "offset" else "0.25"
        outside = " + 2.0" * (sampling == "border")
        setting_up = f"vec2 p = (gl_FragCoord.xy + {shift}) / vec2(textureSize(image, 0).xy){outside};"
        place = "p"
        if kind == "Cube":
            setting_up, place = f"{setting_up} p = 2.0 * p - 1.0;", f"vec3({_DIRECTIONS[layer]})"
        elif kind == "2DArray":
            place = f"vec3(p, {layer}.0)"
        if compares:
            sampler, declarations = f"{sampler}Shadow", "uniform float reference;\n"
            place = (
                f"{place}, reference"
                if lookup == "gather"
                else f"vec{3 if kind == '2D' else 4}({place}, reference)"
            )
        if lookup == "projected":
            place = f"2.0 * vec{3 + compares}({place}, 1.0)"
        channel = "" if compares else _CHANNELS.get(sampling, ".r")
        value = _LOOKUPS.get(lookup, "texture(image, {})").format(place) + (
            ".w" if lookup == "gather" else channel
        )
        if channel in (".a", ".b") and lookup != "gather":  # section 11.1.3.5 gives a shader red alone
            setting_up += f" vec4 t = {value.removesuffix(channel)};"
            value = f"t.gba == vec3(0.0, 0.0, 1.0) ? t.r : t{channel}"
    return bits_program(f"u{sampler}" if lookup == "stencil" else sampler, value, declarations, setting_up)


@functools.cache
def copying(route: str, scale: int) -> Program:
    """Write the depth of a texture that is `scale` times as large. See DrawCopy for the routes."""
    vertex, place = _vertex(), f"(floor(gl_FragCoord.xy) * {scale}.0 + 0.5) / vec2(textureSize(image, 0))"
    kinds = ["sampler2D", *["sampler2DShadow"] * (route == "two-samplers")]
    start = "#ifdef GL_ES\n" + "".join(f"precision highp {x};\n" for x in kinds) + "#endif\n"
    image, texel = "uniform sampler2D image;\n", f"ivec2(gl_FragCoord.xy) * {scale}"
    declarations, value = {
        "fetch": (image, f"texelFetch(image, {texel}, 0).r"),
        "vertex": ("flat in float given;\n", "given"),
        "parameter": (
            "struct Light { sampler2D maps[2]; };\nuniform Light light;\n"
            f"float look(sampler2D image) {{ return texture(image, {place}).r; }}\n",
            "look(light.maps[1])",
        ),
        "two-samplers": (
            "uniform sampler2D plain;\nuniform sampler2DShadow image;\n",
            f"texture(image, vec3({place}, 0.0)) > 0.5 ? texelFetch(plain, {texel}, 0).r : 1.0",
        ),
    }[route]
    if route == "vertex":
        lookup = "given = textureLod(image, 0.5 / vec2(textureSize(image, 0)), 0.0).r;"
        vertex = _vertex(lookup, declarations=f"{start}{image}flat out float given;\n")
    statements = f"gl_FragDepth = {value};", "result = vec4(0.0, 1.0, 0.0, 1.0);"
    fragment = _main(f"{start}{declarations}out vec4 result;\n", *statements)
    return _program({GL.FRAGMENT_SHADER: fragment, GL.VERTEX_SHADER: vertex})


def fullscreen_program(sampler: str, declarations: str, *statements: str) -> Program:
    """For a draw over the whole viewport. The statements give `result`, and may look into `image`."""
    if sampler:  # which takes no precision in desktop GLSL before 4.40
        image = f"#ifdef GL_ES\nprecision highp {sampler};\n#endif\nuniform {sampler} image;\n"
        declarations = image + declarations
    fragment = _main(f"{declarations}out vec4 result;\n", *statements)
    return _program({GL.FRAGMENT_SHADER: fragment, GL.VERTEX_SHADER: _vertex()})


@functools.cache
def bits_program(sampler: str, value: str, declarations: str = "", setting_up: str = "") -> Program:
    """Write the 32 bits of `value` as four bytes, lowest first."""
    bits = value if sampler.startswith("u") else f"floatBitsToUint({value})"
    as_bytes = f"result = (vec4((uvec4({bits}) >> uvec4(0u, 8u, 16u, 24u)) & 255u) + 0.25) / 255.0;"
    # It never happens, but llvmpipe compiles a shader that cannot discard twice, once for whole tiles.
    return fullscreen_program(
        sampler, declarations, setting_up, as_bytes, "if (gl_FragCoord.x < 0.0) discard;"
    )
