"""What a driver must do with depth, and where the specifications say so."""

from __future__ import annotations

from enum import Enum


class Rule(Enum):
    """The topic that starts a case's id, the sections of OpenGL 4.6 and ES 3.2, and the rule."""

    READS_CAN_BE_TRUSTED = (
        "read",
        "8.23, 17.3, 18.2, 18.3.1",
        "8.20, 15.1, 16.2.1",
        "glReadPixels, a blit, a sampler and a draw with the depth test on each find what was written.",
    )
    MASK_STARTS_ON = "mask", "17.4.2", "15.2.2", "Depth writes are enabled in a new context."
    MASK_IS_NONZERO = (
        "mask",
        "17.4.2",
        "15.2.2",
        "glDepthMask with zero disables writes, and any other value enables them.",
    )
    MASK_IS_REPORTED = (
        "mask",
        "2.2.2",
        "2.2.2",
        "GL_DEPTH_WRITEMASK reports the mask through every glGet type.",
    )
    DRAW_OBEYS_MASK = (
        "mask",
        "17.4.2",
        "15.2.2",
        "The mask holds for every primitive, format, attachment and sample, and for shader-written depth.",
    )
    CLEAR_OBEYS_MASK = "mask", "17.4.3", "15.2.3", "Every form of clear obeys the depth mask."
    MASKS_ARE_INDEPENDENT = (
        "mask",
        "17.4.2",
        "15.2.2",
        "The depth, colour, stencil and index masks do not affect each other.",
    )
    DISABLED_TEST_WRITES_NOTHING = (
        "test",
        "17.3.4",
        "15.1.3",
        "With the depth test disabled, drawing writes no depth, whatever the mask.",
    )
    ALWAYS_WRITES = (
        "test",
        "17.3.4",
        "15.1.3",
        "With the test enabled, GL_ALWAYS and the mask on, drawing always writes.",
    )
    TEST_COMPARES = (
        "test",
        "17.3.4",
        "15.1.3",
        "The test uses one of eight comparisons, GL_LESS at first, and still rejects while the mask is off.",
    )
    NO_BUFFER_PASSES = (
        "test",
        "17.3.4",
        "15.1.3",
        "With no depth buffer the test passes and a clear does nothing.",
    )
    DISCARD_WRITES_NOTHING = (
        "test",
        "14.1, 14.9.2, 15.2.4, 17.3.3",
        "13.1, 13.8.2, 14.2.4, 15.1.2",
        "A fragment that is discarded before the depth test writes no depth.",
    )
    CLEAR_WRITES_VALUE = (
        "clear",
        "17.4.3",
        "15.2.3",
        "glClearDepth sets the value that glClear writes. It starts at 1, and setting it touches no pixel.",
    )
    CLEAR_VALUE_IS_CLAMPED = (
        "clear",
        "17.4.3",
        "15.2.3",
        "The clear value is clamped to [0, 1], as is glClearBuffer's on a fixed-point buffer.",
    )
    CLEAR_VALUE_IS_REPORTED = (
        "clear",
        "2.2.2",
        "2.2.2",
        "GL_DEPTH_CLEAR_VALUE reports the clear value, scaled to 2^31 - 1 as an integer.",
    )
    CLEAR_IS_BOUNDED = (
        "clear",
        "14.1, 17.4.3",
        "13.1, 15.2.3",
        "A clear obeys the scissor and rasterizer discard, and reaches only the buffers that it names.",
    )
    CLEAR_IGNORES_OTHER_STATE = (
        "clear",
        "17.4.3",
        "15.2.3",
        "No other state matters to a clear, and a clear changes none.",
    )
    COMMANDS_KEEP_ORDER = (
        "order",
        "2.1",
        "2.1",
        "Each command takes effect completely before the next, with the state in force when it is called.",
    )
    PAST_DOES_NOT_MATTER = (
        "past",
        "5.1, 9.2, 9.4, 17.4.1, 17.4.4",
        "5.1, 9.2, 9.4, 15.2.1, 15.2.4",
        "Depth goes to the image that is attached now, whatever it and its framebuffer have been through.",
    )
    FRAMES_NEED_NO_READ = (
        "frame",
        "2.1",
        "2.1",
        "Each pass sees the depth from earlier passes, though no read forces the driver to finish them.",
    )
    STATE_BELONGS_TO_CONTEXT = (
        "context",
        "2.5",
        "2.5",
        "Depth state outlives a change of framebuffer, and no other context shares it.",
    )
    BLIT_IGNORES_MASK = "blit", "18.3.1", "16.2.1", "A blit obeys the scissor and ignores the depth mask."
    RANGE_MAPS_DEPTH = (
        "range",
        "13.8.1",
        "12.6.1",
        "The depth range is clamped to [0, 1], may be reversed, and with clip control maps what is drawn.",
    )
    DEPTH_IS_CLAMPED = (
        "range",
        "13.7, 15.2.3, 17.3.4",
        "12.5, 14.2.3",
        "Depth clamp limits depth to the range instead of clipping. Shader-written depth stays in [0, 1].",
    )
    OFFSET_MOVES_DEPTH = "range", "14.6.5", "13.7.2", "Polygon offset changes the depth that polygons write."
    DEPTH_KEEPS_PRECISION = (
        "precision",
        "2.3.5.2, 17.4.3",
        "2.3.5.2, 15.2.3",
        "A b-bit buffer holds value * (2^b - 1), rounded up or down. A float buffer holds the float32.",
    )
    READS_MATCH_BUFFER = (
        "precision",
        "8.23, 18.2",
        "8.20, 16.2.1",
        "Reading and sampling return what the depth buffer holds.",
    )
    TRANSFERS_KEEP_DEPTH = (
        "transfer",
        "8.4 to 8.6, 8.11, 8.21, 18.2, 18.3",
        "8.4 to 8.6, 16.2",
        "Depth keeps its value and its place when it is uploaded, copied or read, in any type.",
    )
    SHADERS_SEE_DEPTH = (
        "sampling",
        "8.14, 8.23, 9.3.1",
        "8.14, 8.20",
        "Each lookup in a depth texture gives its depth, or how a reference compares with it.",
    )
    SPELLINGS_AGREE = (
        "spelling",
        "8.10, 8.11, 8.18, 8.19, 9.2, 10.4, 13.8.1, 17.4, 18.2",
        "8.10, 8.18, 9.2, 10.5, 15.2",
        "Calls that mean the same, such as those with and without direct state access, give the same depth.",
    )
    ERRORS_CHANGE_NOTHING = (
        "errors",
        "2.3.1, 2.3.4.1",
        "2.3.1, 2.3.4.1",
        "A bad argument records an error that waits for glGetError, and has no effect. NaN does not crash.",
    )
    BEGIN_END_REFUSES = (
        "legacy",
        "10.7.5",
        None,
        "Between glBegin and glEnd, a depth call records GL_INVALID_OPERATION and has no effect.",
    )
    PIXELS_ARE_FRAGMENTS = (
        "legacy",
        "18.1, 18.3.1",
        None,
        "Depth from glDrawPixels and glCopyPixels is tested. Depth-stencil data is only masked.",
    )
    LISTS_REPLAY = (
        "legacy",
        "21.4",
        None,
        "Depth calls compile into display lists, and under GL_COMPILE act only on replay.",
    )
    ATTRIBUTES_RESTORE = (
        "legacy",
        "21.6",
        None,
        "glPopAttrib restores state for each group that the state tables put it in, and for no other.",
    )
    SEQUENCES_MATCH_MODEL = (
        "random",
        "2.1",
        "2.1",
        "Any sequence of depth commands gives the same result as applying the other rules to each in turn.",
    )

    FEATURES_COMBINE = (
        "combined",
        "13 to 18",
        "12 to 16",
        "Features that affect depth, such as primitives, shaders, formats and reads, work in every pair.",
    )
    SEARCH_MATCHES_MODEL = (
        "search",
        "2.1",
        "2.1",
        "Any sequence of the suite's steps gives the result of applying the other rules to each in turn.",
    )

    def __init__(self, topic: str, gl_sections: str, es_sections: str | None, text: str) -> None:
        self.topic = topic
        self.text = text
        self.slug = self.name.lower().replace("_", "-")
        self.citation = (
            f"OpenGL 4.6 core §{gl_sections}; ES 3.2 §{es_sections}"
            if es_sections
            else f"OpenGL 4.6 compatibility §{gl_sections}"
        )


RULES = {rule.slug: rule for rule in Rule}
