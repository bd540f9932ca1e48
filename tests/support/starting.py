"""Contexts and sessions in the test's own process. Each closes at the end of a `with` block."""

from contextlib import closing

from gl_depth.conformance.running.session import Session
from gl_depth.context.base import Surface
from gl_depth.context.lifetime import Context
from gl_depth.context.selection import first_that_starts


def egl_window(api, *size, **properties):
    """A context whose default framebuffer is a `Surface` of these arguments."""
    surface = Surface(*size, **properties)
    return closing(first_that_starts(lambda source: Context(source, api, surface), "egl", None, "EGL"))


def egl_session(**options):
    return closing(Session(first_that_starts(lambda source: source, "egl", None, "EGL"), **options))
