"""Ways to get a context without showing a window."""

from .headless import HeadlessContext, headless_context

__all__ = ["HeadlessContext", "headless_context"]
