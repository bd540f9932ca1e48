"""Breaks, below the suite, each GL function that it calls for its own ends, and reads what `check` says.

`ci/score` tries a sample. `ci/score -k own_calls --every-own-call` tries them all.
"""

import json
import re

from helpers import cli

from gl_depth._driver.prototypes import prototype

# A few cases, and the functions that are broken under them.
OWN_CALLS = {
    "core/read/depth-by-direct/d24s8 core/mask/draw-is-blocked/d32f": """
        glGetString glGetStringi glGetIntegerv glGetFloatv glGetError glReadPixels
        glGenFramebuffers glBindFramebuffer glCheckFramebufferStatus glGetFramebufferAttachmentParameteriv
        glGenRenderbuffers glBindRenderbuffer glRenderbufferStorage glFramebufferRenderbuffer
        glCreateProgram glCreateShader glShaderSource glCompileShader glGetShaderInfoLog glAttachShader
        glBindAttribLocation glBindFragDataLocation glLinkProgram glGetProgramiv glGetShaderiv glUseProgram
        glGetUniformLocation glUniform4f glIsProgram glIsShader
        glGenVertexArrays glBindVertexArray glGenBuffers glBindBuffer glBufferData glVertexAttribPointer
        glEnableVertexAttribArray
        glDeleteShader glDeleteBuffers glDeleteVertexArrays glDeleteRenderbuffers glDeleteFramebuffers
    """,
    "core/sampling/shadow-lookup-compares/d16-texture": """
        glGenTextures glBindTexture glTexParameteri glTexImage2D glFramebufferTexture2D glUniform1f
        glDeleteTextures
    """,
    "core/test/samples-keep-their-own-depth/d32f-texture-4x": """
        glGetInternalformativ glRenderbufferStorageMultisample glTexImage2DMultisample
        glGetTexLevelParameteriv glUniform1i
    """,
    "core/transfer/reaches-the-last-layer/d16-last-layer-no-color-12x8": """
        glTexImage3D glFramebufferTextureLayer glDrawBuffer glReadBuffer
    """,
    "core/transfer/reads-follow-the-packing/spaced-buffer-d24s8-layer-13x6": """
        glPixelStorei glGetBufferSubData
    """,
    "core/test/query-counts-what-passes/d16": """
        glGetQueryiv glGenQueries glBeginQuery glEndQuery glGetQueryObjectuiv glDeleteQueries
    """,
    "core/read/depth-by-direct/d24s8-layered-no-color": "glFramebufferTexture",
    "core/combined/transfer/d16-immutable-from-0-cleared-offset-blit-out": "glTexStorage2D",
    "compat/mask/draw-is-blocked/window": "glDeleteLists",
}
# What cases are about. The injected faults break these.
SUBJECTS = re.compile(
    r"gl(Clear|Depth|Stencil|Color|Draw(Arr|Elem)|Blit|Tex(Sub)?Image2D$|TexSub|GetTexImage|Begin$|End$|Vertex4f"
    r"|Enable$|Disable$|Viewport|Scissor|Sample|MinSample|Alpha|Cull|Clip|Polygon|PixelTransfer)"
)
CASES = {name: ids.split() for ids, names in OWN_CALLS.items() for name in names.split()}


def answers(name):
    return name.startswith(("glGet", "glGen", "glReadPixels")) or bool(prototype(name)[0])


EVERY = [(name, how) for name in CASES for how in ("raises", "nothing", "missing", *["junk"] * answers(name))]
SAMPLE = [
    ("glGetFramebufferAttachmentParameteriv", "junk"),
    ("glGetFramebufferAttachmentParameteriv", "raises"),
    ("glReadPixels", "nothing"),
    ("glBindFramebuffer", "nothing"),
    ("glAttachShader", "nothing"),
    ("glGenBuffers", "junk"),
    ("glGetError", "junk"),
    ("glTexParameteri", "raises"),
    ("glDeleteBuffers", "missing"),
    ("glDeleteFramebuffers", "raises"),
]


def pytest_generate_tests(metafunc):
    if "how" in metafunc.fixturenames:
        metafunc.parametrize(("name", "how"), EVERY if metafunc.config.option.every_own_call else SAMPLE)


def check(library, ids, folder, **variables):
    path, api = folder / "report.json", ids[0].partition("/")[0]
    env = {"GL_DEPTH_LIBRARY": library, **variables}
    done = cli("check", *ids, "--api", api, "--jobs", 1, "--json", path, env=env)
    return done, json.loads(path.read_text()) if path.exists() else None


def test_the_table_has_each_function_that_its_cases_call(one_broken_call, tmp_path):
    called = set()
    for ids, names in OWN_CALLS.items():
        (log := tmp_path / "lookups").write_text("")
        done, report = check(one_broken_call, ids.split(), tmp_path, LOOKUPS=log)
        assert done.returncode == 0, done.stdout + done.stderr
        assert not [x for x in report["notes"] if x.startswith("gl")]
        assert set(names.split()) <= set(log.read_text().split())
        called |= set(log.read_text().split())
    assert {x for x in called if not SUBJECTS.match(x)} <= CASES.keys()


def test_a_broken_call_is_named_once(name, how, one_broken_call, tmp_path):
    result, arguments = prototype(name)
    output = {} if result else {"OUTPUT": len(arguments) - 1}
    done, report = check(one_broken_call, CASES[name], tmp_path, BROKEN=name, HOW=how, **output)
    if not report:  # it cannot even be told what the context is
        assert (done.returncode, name.startswith(("glGetString", "glGetIntegerv"))) == (2, True), done.stderr
        return
    causes = [x["summary"] for x in report["causes"]]
    notes = [x for x in report["notes"] if x.startswith("gl")]
    print(done.stdout)
    assert not [x for x in report["results"] if x["status"] == "crash" or "gl_depth itself" in x["message"]]
    words = "a query of GL_SAMPLES_PASSED" if (name, how) == ("glGetQueryObjectuiv", "junk") else name
    assert all(words in x for x in causes + notes)
    assert len(causes) <= 1
    # A call may be ignored, or give junk, with no harm to these cases. Then nothing shows that it did.
    assert causes or notes or how in ("nothing", "junk")
