"""The prototype of each GL function that the package calls or hooks. A test checks them against gl.xml."""

from __future__ import annotations

import ctypes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# The letters are those of Python's struct module.
_TYPES: dict[str, Any] = {
    "": None,
    "b": ctypes.c_byte,
    "B": ctypes.c_ubyte,  # GLboolean too
    "h": ctypes.c_short,
    "H": ctypes.c_ushort,
    "i": ctypes.c_int,  # GLsizei too
    "I": ctypes.c_uint,  # GLenum and GLbitfield too
    "n": ctypes.c_ssize_t,  # GLintptr and GLsizeiptr
    "f": ctypes.c_float,
    "d": ctypes.c_double,
    "P": ctypes.c_void_p,  # any pointer
}

# Each line has a signature, as result(arguments), and functions that have it. The order does not matter.
_GL = """
()                glEnd glEndConditionalRender glEndList glFinish glFlush glPauseTransformFeedback glPopAttrib
()                glPopClientAttrib glPopMatrix glPushMatrix glResumeTransformFeedback glTextureBarrier
()                glEndConditionalRenderNV
(B)               glDepthMask
(I)               glActiveTexture glBegin glBeginTransformFeedback glBindVertexArray glBlendEquation
(I)               glCallList glClear glCompileShader glCullFace glDeleteProgram glDeleteShader glDepthFunc
(I)               glDisable glDrawBuffer glEnable glEnableVertexAttribArray glEndQuery glGenerateMipmap
(I)               glGenerateTextureMipmap glIndexMask glLinkProgram glLogicOp glMatrixMode
(I)               glPrimitiveRestartIndex glPushAttrib glPushClientAttrib glReadBuffer glStencilMask
(I)               glUseProgram
(P)               glColor3bv glColor3dv glColor3fv glColor3iv glColor3sv glColor3ubv glColor3uiv glColor3usv
(P)               glColor4bv glColor4dv glColor4fv glColor4iv glColor4sv glColor4ubv glColor4uiv glColor4usv
(P)               glNormal3bv glNormal3dv glNormal3fv glNormal3iv glNormal3sv glPolygonStipple glTexCoord2dv
(P)               glTexCoord2fv glTexCoord2iv glTexCoord2sv glTexCoord3dv glTexCoord3fv glTexCoord3iv
(P)               glTexCoord3sv glVertex2dv glVertex2fv glVertex2iv glVertex2sv glVertex3dv glVertex3fv
(P)               glVertex3iv glVertex3sv glVertex4dv glVertex4fv glVertex4iv glVertex4sv glLoadMatrixf
(d)               glClearDepth
(f)               glClearDepthf glLineWidth glMinSampleShading glPointSize
(i)               glClearStencil
(II)              glBeginConditionalRenderNV
(II)              glAttachShader glBeginConditionalRender glBeginQuery glBindBuffer glBindFramebuffer
(II)              glBindRenderbuffer glBindSampler glBindTexture glBindTextureUnit glBlendFunc glClipControl
(II)              glClipControlEXT glDisablei glDisableiOES glDrawTransformFeedback glEnablei glEnableiOES
(II)              glNamedFramebufferDrawBuffer glNamedFramebufferReadBuffer glNewList glPolygonMode
(II)              glSampleMaski glStencilMaskSeparate
(IP)              glClipPlane glDrawArraysIndirect glGetBooleanv glGetDoublev glGetFloatv glGetInteger64v
(IP)              glGetIntegerv glScissorIndexedv glViewportIndexedfv
(If)              glAccum glAlphaFunc glPixelTransferf
(Ii)              glDeleteLists glInvalidateTexImage glPixelStorei
(dd)              glDepthRange glTexCoord2d glVertex2d
(fB)              glSampleCoverage
(ff)              glDepthRangef glPixelZoom glPolygonOffset glTexCoord2f glVertex2f
(hh)              glTexCoord2s glVertex2s
(iP)              glCreateFramebuffers glCreateRenderbuffers glDeleteBuffers glDeleteFramebuffers
(iP)              glDeleteQueries glDeleteRenderbuffers glDeleteSamplers glDeleteTextures glDeleteVertexArrays
(iP)              glDrawBuffers glGenBuffers glGenFramebuffers glGenQueries glGenRenderbuffers glGenSamplers
(iP)              glGenTextures glGenVertexArrays
(if)              glUniform1f
(ii)              glTexCoord2i glUniform1i glVertex2i
(BBB)             glColor3ub
(HHH)             glColor3us
(III)             glColor3ui glStencilOp glUniformBlockBinding
(IIP)             glBindAttribLocation glBindFragDataLocation glDrawElementsIndirect glGetIntegeri_v
(IIP)             glGetNamedRenderbufferParameteriv glGetProgramiv glGetQueryObjectuiv glGetQueryiv
(IIP)             glGetRenderbufferParameteriv glGetSamplerParameteriv glGetTexParameteriv
(IIP)             glSamplerParameterIiv glSamplerParameterIuiv glSamplerParameterfv glSamplerParameteriv
(IIP)             glTexParameterIiv glTexParameterIuiv glTexParameterfv glTexParameteriv glTextureParameterIiv
(IIP)             glTextureParameterIuiv glTextureParameterfv glTextureParameteriv
(IIP)             glGetBufferParameteriv glGetShaderiv glGetVertexAttribiv
(IIf)             glSamplerParameterf glTexParameterf glTextureParameterf
(IIi)             glFramebufferParameteri glSamplerParameteri glTexParameteri glTextureParameteri
(Idd)             glDepthRangeIndexed
(Iff)             glDepthRangeIndexedfNV glDepthRangeIndexedfOES
(IiI)             glStencilFunc
(IiP)             glClearBufferfv glClearBufferiv glCreateTextures glDepthRangeArrayfvOES glDepthRangeArrayv
(IiP)             glDiscardFramebufferEXT glGetUniformfv glGetUniformiv glGetUniformuiv
(IiP)             glInvalidateFramebuffer glInvalidateNamedFramebufferData glNamedFramebufferDrawBuffers
(IiP)             glScissorArrayv glScissorArrayvOES glViewportArrayv glViewportArrayvOES
(Iii)             glDrawArrays
(bbb)             glColor3b glNormal3b
(ddd)             glColor3d glNormal3d glTexCoord3d glVertex3d
(fff)             glColor3f glNormal3f glPolygonOffsetClamp glRasterPos3f glTexCoord3f glVertex3f
(fff)             glWindowPos3f
(hhh)             glColor3s glNormal3s glTexCoord3s glVertex3s
(iIP)             glCallLists
(iiP)             glUniform1fv glUniform2fv glUniform3fv glUniform4fv glUniform1iv glUniform2iv glUniform3iv
(iiP)             glUniform4iv glUniform1uiv glUniform2uiv glUniform3uiv glUniform4uiv
(iii)             glColor3i glNormal3i glTexCoord3i glVertex3i
(BBBB)            glColor4ub glColorMask
(HHHH)            glColor4us
(IIII)            glColor4ui glFramebufferRenderbuffer glFramebufferRenderbufferEXT
(IIII)            glNamedFramebufferRenderbuffer glNamedFramebufferRenderbufferEXT
(IIIP)            glGetActiveUniformBlockiv glGetFramebufferAttachmentParameteriv glGetProgramInterfaceiv
(IIIi)            glFramebufferTexture glFramebufferTextureOES glMultiTexParameteriEXT
(IIIi)            glNamedFramebufferTexture glTextureParameteriEXT
(IIPP)            glGetShaderPrecisionFormat
(IIiP)            glClearNamedFramebufferfv
(IIii)            glNamedRenderbufferStorage glNamedRenderbufferStorageEXT glRenderbufferStorage
(IIii)            glRenderbufferStorageEXT
(IPPi)            glMultiDrawArrays
(IPii)            glMultiDrawArraysIndirect
(IiIP)            glDrawElements glGetTexLevelParameteriv glGetTextureLevelParameteriv
(IiIi)            glTexStorage1D glTextureStorage1D
(IiPP)            glGetProgramInfoLog glGetShaderInfoLog glShaderSource glGetAttachedShaders glGetShaderSource
(Iifi)            glClearBufferfi
(Iiii)            glDrawArraysInstanced glDrawArraysInstancedARB
(InPI)            glBufferData
(InnP)            glGetBufferSubData
(bbbb)            glColor4b
(dddd)            glColor4d glRectd glVertex4d
(ffff)            glClearColor glColor4f glRectf glVertex4f
(hhhh)            glColor4s glVertex4s
(iiBP)            glUniformMatrix2fv glUniformMatrix3fv glUniformMatrix4fv glUniformMatrix2x3fv
(iiBP)            glUniformMatrix2x4fv glUniformMatrix3x2fv glUniformMatrix3x4fv glUniformMatrix4x2fv
(iiBP)            glUniformMatrix4x3fv
(iiii)            glColor4i glRecti glScissor glVertex4i glViewport
(IBBBB)           glColorMaski
(IIIIi)           glFramebufferTexture1D glFramebufferTexture2D glFramebufferTexture2DEXT
(IIIIi)           glNamedFramebufferTexture2DEXT
(IIIiP)           glGetInternalformativ
(IIIii)           glFramebufferTextureLayer glFramebufferTextureLayerEXT glNamedFramebufferTextureLayer
(IIPii)           glMultiDrawElementsIndirect
(IIifi)           glClearNamedFramebufferfi
(IIiPP)           glGetActiveUniformBlockName
(IPIPi)           glMultiDrawElements
(IPnii)           glMultiDrawArraysIndirectCount glMultiDrawArraysIndirectCountARB
(Iffff)           glViewportIndexedf glViewportIndexedfOES
(IiIIP)           glClearTexImage glGetTexImage
(IiIPi)           glDrawElementsBaseVertex glDrawElementsBaseVertexEXT glDrawElementsInstanced
(IiIPi)           glDrawElementsInstancedARB
(IiIii)           glNamedRenderbufferStorageMultisample glNamedRenderbufferStorageMultisampleEXT
(IiIii)           glRenderbufferStorageMultisample glRenderbufferStorageMultisampleEXT glTexStorage2D
(IiIii)           glTexStorage2DEXT glTextureStorage2D
(IiPIP)           glGetActiveUniformsiv
(IiiiI)           glDrawArraysInstancedBaseInstance
(Iiiii)           glScissorIndexed glScissorIndexedOES
(iffff)           glUniform4f
(iiIIP)           glDrawPixels
(iiiiI)           glCopyPixels
(IIIiIP)          glDrawRangeElements
(IIPnii)          glMultiDrawElementsIndirectCount
(IIiIIP)          glGetMultiTexImageEXT glGetTextureImageEXT
(IPIPiP)          glMultiDrawElementsBaseVertex
(IiIBiP)          glVertexAttribPointer
(IiIIiP)          glGetTextureImage glGetnTexImage glGetnTexImageARB
(IiIPiI)          glDrawElementsInstancedBaseInstance
(IiIPii)          glDrawElementsInstancedBaseVertex
(IiIiiB)          glTexImage2DMultisample glTexStorage2DMultisample glTextureStorage2DMultisample
(IiIiii)          glTexStorage3D glTexStorage3DEXT glTextureStorage3D
(Iiiiii)          glCopyTextureSubImage1D
(dddddd)          glFrustum glOrtho
(IIIiIPi)         glDrawRangeElementsBaseVertex
(IIiPPPP)         glGetActiveAttrib glGetActiveUniform
(IiIPiiI)         glDrawElementsInstancedBaseVertexBaseInstance
(IiIiiiB)         glTexImage3DMultisample glTexStorage3DMultisample glTextureStorage3DMultisample
(IiPiiii)         glInvalidateNamedFramebufferSubData glInvalidateSubFramebuffer
(IiiiIIP)         glTexSubImage1D glTextureSubImage1D
(iiffffP)         glBitmap
(iiiiIIP)         glReadPixels
(IIIIIIII)        glTextureView glTextureViewOES
(IIiiiIIP)        glMultiTexSubImage1DEXT glTextureSubImage1DEXT
(IiIiiiii)        glCopyTexImage2D
(IiiiiIIP)        glTexImage1D
(Iiiiiiii)        glCopyTexSubImage2D glCopyTextureSubImage2D glInvalidateTexSubImage
(iiiiIIiP)        glReadnPixels glReadnPixelsARB
(IIiIiiiii)       glCopyMultiTexImage2DEXT glCopyTextureImage2DEXT
(IIiiiiIIP)       glMultiTexImage1DEXT glTextureImage1DEXT
(IIiiiiiii)       glCopyMultiTexSubImage2DEXT glCopyTextureSubImage2DEXT
(IiiiiiIIP)       glTexImage2D glTexSubImage2D glTextureSubImage2D
(Iiiiiiiii)       glCopyTexSubImage3D glCopyTextureSubImage3D
(IIiiiiiIIP)      glMultiTexImage2DEXT glMultiTexSubImage2DEXT glTextureImage2DEXT glTextureSubImage2DEXT
(IIiiiiiiii)      glCopyMultiTexSubImage3DEXT glCopyTextureSubImage3DEXT
(IiiiiiiIIP)      glTexImage3D
(iiiiiiiiII)      glBlitFramebuffer glBlitFramebufferEXT glBlitFramebufferNV
(IIiiiiiiIIP)     glMultiTexImage3DEXT glTextureImage3DEXT
(IiiiiiiiIIP)     glClearTexSubImage glTexSubImage3D glTextureSubImage3D
(IIiiiiiiiIIP)    glMultiTexSubImage3DEXT glTextureSubImage3DEXT
(IIiiiiiiiiII)    glBlitNamedFramebuffer
(IiiiiiiiIIiP)    glGetTextureSubImage
(IIiiiiIIiiiiiii) glCopyImageSubData
B(I)              glIsFramebuffer glIsFramebufferEXT glIsRenderbuffer glIsTexture
B(I)              glIsBuffer glIsRenderbufferEXT glIsProgram glIsShader glIsVertexArray
I()               glCreateProgram glGetError
I(I)              glCheckFramebufferStatus glCheckFramebufferStatusEXT glCreateShader
P(I)              glGetString
P(II)             glGetStringi
I(IP)             glGetUniformBlockIndex
i(IP)             glGetAttribLocation glGetUniformLocation
"""

# These are not in gl.xml.
_GLU_AND_GLUT = """
(d)               glutSolidCube glutSolidTeapot
(dii)             glutSolidSphere
(dddd)            gluPerspective
(ddii)            glutSolidCone glutSolidTorus
(Pdii)            gluSphere
(Pddii)           gluDisk
(Pdddii)          gluCylinder
"""

SIGNATURES = {name: row[0] for row in map(str.split, (_GL + _GLU_AND_GLUT).splitlines()) for name in row[1:]}


def prototype(name: str) -> tuple[Any, tuple[Any, ...]]:
    """The result type and the argument types of a function."""
    if name not in SIGNATURES:
        raise AttributeError(f"{name} has no prototype. Add it to gl_depth/_driver/prototypes.py.")
    result, arguments = SIGNATURES[name].removesuffix(")").split("(")
    return _TYPES[result], tuple(_TYPES[letter] for letter in arguments)
