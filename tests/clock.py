"""A time limit that runs out at the same step on every machine."""

import itertools

from upmatch.model.control import Control


def expire_after(monkeypatch, looks):
    """Time is up once a method has looked at the clock so many times."""
    seen = itertools.count()
    monkeypatch.setattr(Control, "remaining", property(lambda _: float(next(seen) < looks)))
