import pytest

from upmatch.solvers.mip import on_line, on_pairs, prices, selection


@pytest.fixture(params=["usual", "cramped", "sketches"])
def tuning(request, monkeypatch):
    """No tuning may change an answer. These make small cases take the paths of large ones."""
    if request.param == "cramped":
        monkeypatch.setattr(on_line, "_FIRST_CORE", 1)
        monkeypatch.setattr(on_line, "_FIRST_STEPS", 1)
        monkeypatch.setattr(on_pairs, "_FIRST_CORE", 1)
        monkeypatch.setattr(prices, "_STEPS_PER_ROW", 0)
        monkeypatch.setattr(selection, "_EXCHANGES", 0)
    if request.param == "sketches":
        monkeypatch.setattr(prices, "_MOST_ROWS_FOR_PLANES", 0)
        monkeypatch.setattr(on_line, "_FIRST_NODES", 8)
