"""Asking `flow` what one more upgrade would save, while it still holds the search that can tell quickly.

The request belongs to the calling context, like the cap on threads, so it needs no keyword of `solve`.
"""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction


@dataclass
class NextUpgrade:
    """`saving` is what the last run of `flow` would save if it could upgrade one more supplier.

    It is in the problem's units, and `None` if that run could not tell.
    """

    saving: Fraction | None = None


request: ContextVar[NextUpgrade | None] = ContextVar("next_upgrade", default=None)


@contextlib.contextmanager
def asking_for_next_upgrade() -> Iterator[NextUpgrade]:
    """Within this block, `flow` goes on to one more upgrade once it has its plan."""
    asked = NextUpgrade()
    token = request.set(asked)
    try:
        yield asked
    finally:
        request.reset(token)
