"""Other calls that say the same as the suite's plain ones. Only playback knows which were used."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Literal

from gl_depth._driver.features import Api, Feature

PLAIN = "plain"
# Which of a case's calls change.
Subject = Literal["images", "attaching", "reads", "discards", "state", "parameters", "draws"]


@dataclass(frozen=True)
class EntryPointVariant:
    """Each change is the name of one of playback's call rewriters, and then its options.

    They are made in order, each to what the last gave. The driver must have all the `extensions`.
    """

    subject: Subject
    phrase: str  # which can follow "with"
    changes: tuple[str, ...]
    needs: tuple[Feature, ...] = ()
    extensions: tuple[str, ...] = ()
    apis: tuple[Api, ...] = ("core", "es")  # the profiles share these calls, so one will do


_NAMED, _STORAGE, _VIEWPORTS = Feature.NAMED_FRAMEBUFFERS, Feature.IMMUTABLE_TEXTURES, Feature.VIEWPORT_ARRAY
_OLD_NAMED = ("EXT_direct_state_access",)
_DRAWS = {
    "DrawArraysInstanced": Feature.INSTANCING,
    "DrawArraysInstancedBaseInstance": Feature.BASE_INSTANCE,
    "DrawArraysIndirect": Feature.INDIRECT,
    "DrawElements": Feature.SHADERS,
    "DrawElementsBaseVertex": Feature.BASE_VERTEX,
    "DrawElementsIndirect": Feature.INDIRECT,
    "DrawElementsInstanced": Feature.INSTANCING,
    "DrawElementsInstancedBaseInstance": Feature.BASE_INSTANCE,
    "DrawElementsInstancedBaseVertex": Feature.BASE_VERTEX,
    "DrawElementsInstancedBaseVertexBaseInstance": Feature.BASE_INSTANCE,
    "DrawRangeElements": Feature.GL3,
    "DrawRangeElementsBaseVertex": Feature.BASE_VERTEX,
    "MultiDrawArrays": Feature.DESKTOP,
    "MultiDrawArraysIndirect": Feature.MULTI_INDIRECT,
    "MultiDrawArraysIndirectCount": Feature.INDIRECT_COUNT,
    "MultiDrawElements": Feature.DESKTOP,
    "MultiDrawElementsBaseVertex": Feature.MULTI_BASE_VERTEX,
    "MultiDrawElementsIndirect": Feature.MULTI_INDIRECT,
    "MultiDrawElementsIndirectCount": Feature.INDIRECT_COUNT,
}
_PARAMETER_FORMS = {"f": (), "fv": (), "iv": (), **dict.fromkeys(("Iiv", "Iuiv"), (Feature.PURE_PARAMETERS,))}


def _label(function: str) -> str:
    return re.sub(r"(?<=.)(?=[A-Z])", "-", function).lower()


ENTRY_POINT_VARIANTS: dict[str, EntryPointVariant] = {
    "named": EntryPointVariant("images", "direct state access", ("Named",), (_NAMED,)),
    "named-unbound": EntryPointVariant(
        "images",
        "direct state access to immutable, unbound objects",
        ("Immutable", "Named unbound"),
        (_NAMED, _STORAGE),
    ),
    "named-ext": EntryPointVariant(
        "images", "EXT_direct_state_access", ("OldNamed Texture",), (), _OLD_NAMED, ("compat",)
    ),
    "unit-ext": EntryPointVariant(
        "images", "the glMultiTex functions", ("OldNamed MultiTex",), (), _OLD_NAMED, ("compat",)
    ),
    "stored": EntryPointVariant("images", "immutable storage", ("Immutable",), (_STORAGE,)),
    "viewed": EntryPointVariant("images", "texture views", ("View",), (Feature.TEXTURE_VIEWS,)),
    "named-view": EntryPointVariant(
        "images",
        "direct state access to texture views",
        ("View", "SubImage", "Named"),
        (Feature.TEXTURE_VIEWS, _NAMED, Feature.SUB_IMAGE_READS),
    ),
    "created": EntryPointVariant(
        "attaching",
        "glCreateFramebuffers, glCreateRenderbuffers and glBindTextureUnit",
        ("Created",),
        (_NAMED,),
    ),
    **{
        f"created-{label}": EntryPointVariant(
            "attaching",
            "glCreateTextures and direct state access",
            ("Immutable", "Named unbound", f"CreatedTexture {binding}"),
            (_NAMED, _STORAGE),
        )
        for label, binding in (("2d", "2D"), ("cube", "CUBE_MAP"), ("array", "2D_ARRAY"))
    },
    "unsized": EntryPointVariant("images", "unsized formats", ("Unsized",), (Feature.DESKTOP,)),
    "zero-samples": EntryPointVariant("attaching", "multisample storage of 0 samples", ("ZeroSamples",)),
    "apart": EntryPointVariant("attaching", "depth and stencil attached apart", ("Apart",)),
    "named-apart": EntryPointVariant(
        "attaching", "depth and stencil attached apart and by name", ("Apart", "Named"), (_NAMED,)
    ),
    "via-read": EntryPointVariant("attaching", "images attached through GL_READ_FRAMEBUFFER", ("ViaRead",)),
    "whole": EntryPointVariant("attaching", "glFramebufferTexture", ("Whole",), (Feature.LAYERED,)),
    "as-layer": EntryPointVariant(
        "attaching", "a cube face attached as a layer", ("FaceAsLayer",), (Feature.FACES_AS_LAYERS,)
    ),
    "by-texture": EntryPointVariant(
        "discards", "glInvalidateTexImage", ("InvalidateTexture",), (Feature.DESKTOP, Feature.INVALIDATE)
    ),
    "bounded": EntryPointVariant(
        "reads", "glReadnPixels and glGetnTexImage", ("Bounded",), (Feature.BOUNDED_READS,)
    ),
    "sub-image": EntryPointVariant(
        "reads", "glGetTextureSubImage", ("SubImage",), (Feature.SUB_IMAGE_READS,)
    ),
    "indexed": EntryPointVariant(
        "state", "state set for viewport 0", ("OneViewport Indexed",), (_VIEWPORTS,)
    ),
    "indexed-v": EntryPointVariant(
        "state", "state set for viewport 0 from vectors", ("OneViewport Indexedv",), (_VIEWPORTS,)
    ),
    "arrayed": EntryPointVariant(
        "state", "state set for an array of viewports", ("OneViewport Array",), (_VIEWPORTS,)
    ),
    **{
        f"{prefix}parameter-{form.lower()}": EntryPointVariant(
            "parameters", f"gl{stem}Parameter{form}", (f"Parameter {form}", *changes), (*needs, *more)
        )
        for form, needs in _PARAMETER_FORMS.items()
        for prefix, stem, changes, more in (
            ("", "Tex", (), ()),
            ("named-", "Texture", ("Named",), (_NAMED,)),
        )
    },
    **{
        _label(x): EntryPointVariant("draws", f"gl{x}", (f"OtherDraw {x}",), (needs,))
        for x, needs in _DRAWS.items()
    },
}


def _aliases(api: Api, extensions: str, base: str | Subject, functions: str, *needs: Feature) -> None:
    """Add the variant in which `functions` have an extension's suffix. `base` is what it starts from."""
    first, *_ = names = tuple(extensions.split())
    start = ENTRY_POINT_VARIANTS.get(base) or EntryPointVariant(base, "", ())  # type: ignore[arg-type]
    changes = (*start.changes, f"Suffix {first.partition('_')[0]} {functions}")
    label = first.lower().replace("_", "-")
    ENTRY_POINT_VARIANTS[label] = replace(
        start, phrase=first, changes=changes, needs=needs, extensions=names, apis=(api,)
    )


_aliases(
    "compat",
    "EXT_framebuffer_object EXT_framebuffer_blit EXT_framebuffer_multisample EXT_texture_array",
    "apart",
    "FramebufferRenderbuffer FramebufferTexture2D FramebufferTextureLayer RenderbufferStorage "
    "RenderbufferStorageMultisample BlitFramebuffer",
)
_aliases("core", "ARB_robustness", "bounded", "ReadnPixels GetnTexImage")
_aliases("es", "EXT_texture_storage", "stored", "TexStorage2D TexStorage3D")
_aliases("es", "OES_texture_view", "viewed", "TextureView")
_aliases("es", "OES_geometry_shader", "whole", "FramebufferTexture")
_aliases("core", "ARB_draw_instanced", "draw-elements-instanced", "DrawElementsInstanced")
_aliases(
    "core",
    "ARB_indirect_parameters",
    "multi-draw-arrays-indirect-count",
    "MultiDrawArraysIndirectCount",
    Feature.INDIRECT,
)
_aliases("es", "EXT_draw_elements_base_vertex", "draw-elements-base-vertex", "DrawElementsBaseVertex")
_aliases("es", "NV_framebuffer_blit", "attaching", "BlitFramebuffer")
ENTRY_POINT_VARIANTS["ext-discard-framebuffer"] = EntryPointVariant(
    "discards", "glDiscardFramebufferEXT", ("Discard",), (), ("EXT_discard_framebuffer",), ("es",)
)
for _label_of, _form in (("oes-indexed", "Indexed"), ("oes-arrayed", "Array")):
    ENTRY_POINT_VARIANTS[_label_of] = EntryPointVariant(
        "state", "OES_viewport_array", (f"OneViewport {_form} OES",), (), ("OES_viewport_array",), ("es",)
    )
