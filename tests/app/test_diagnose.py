import pytest
from OpenGL import GL

import gl_depth as g
from gl_depth._driver.loader import native

CAUSES = {
    "framebuffer-incomplete": lambda: GL.glBindFramebuffer(GL.GL_DRAW_FRAMEBUFFER, GL.glGenFramebuffers(1)),
    "stencil-never": lambda: (GL.glEnable(GL.GL_STENCIL_TEST), GL.glStencilFunc(GL.GL_NEVER, 0, 0)),
    "mask-off": lambda: g.glDepthMask(0),
    "mask-not-boolean": lambda: native.glDepthMask(2),
    "test-disabled": lambda: GL.glDisable(GL.GL_DEPTH_TEST),
    "func-never": lambda: g.glDepthFunc(g.GL_NEVER),
    "func-always": lambda: g.glDepthFunc(g.GL_ALWAYS),
    "clear-value-rejects-all": lambda: g.glDepthFunc(g.GL_GREATER),
    "range-collapsed": lambda: g.glDepthRangef(0.5, 0.5),
    "viewport-empty": lambda: GL.glViewport(0, 0, 0, 64),
    "scissor-limits": lambda: (GL.glEnable(GL.GL_SCISSOR_TEST), GL.glScissor(0, 1, 64, 64)),
    "rasterizer-discard": lambda: GL.glEnable(GL.GL_RASTERIZER_DISCARD),
    "all-faces-culled": lambda: (GL.glEnable(GL.GL_CULL_FACE), GL.glCullFace(GL.GL_FRONT_AND_BACK)),
}
LEGACY_CAUSES = {
    "alpha-never": lambda: (GL.glEnable(GL.GL_ALPHA_TEST), GL.glAlphaFunc(GL.GL_NEVER, 0)),
    "compiling-list": lambda: GL.glNewList(1, GL.GL_COMPILE),
}


@pytest.mark.parametrize(
    ("api", "code"),
    [(api, code) for api in ("compat", "core", "es") for code in CAUSES]
    + [("compat", x) for x in LEGACY_CAUSES],
)
def test_each_cause_is_named_alone(api, code):
    with g.headless_context(api):
        GL.glEnable(GL.GL_DEPTH_TEST)
        (CAUSES | LEGACY_CAUSES)[code]()
        (finding,) = g.diagnose()
        assert g.glGetError() == g.GL_NO_ERROR
    assert finding.code == code
    assert finding.fix in str(finding)


def test_sound_set_ups_have_no_findings(gl_context):
    GL.glEnable(GL.GL_SCISSOR_TEST)
    GL.glEnable(GL.GL_CULL_FACE)
    with g.depth_state(test=True, func=g.DepthFunc.GREATER, clear_value=0):
        assert g.diagnose() == []
