"""Whatever a release offered is still there. Additions are fine; a loss fails."""

import contextlib
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import upmatch as um
from tests.released import runs, samples, surface

RELEASES = [Path(__file__).parent / commit for commit in ("adf4b9d", "85c3f29")]


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    with contextlib.chdir(tmp_path_factory.mktemp("today")):
        samples.write_files()
        objects = samples.objects()
        return surface.describe(objects) | {"objects": objects}


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def released(request):
    described = json.loads((request.param / "surface.json").read_text())
    return described | {"objects": pickle.loads((request.param / "objects.pickle").read_bytes())}


def test_no_name_is_lost(released, today):
    assert set(released["names"]) - set(today["names"]) == set()


def missing_from(new, old):
    """A list that is now empty has lost nothing, such as that of the claims which `verify` cannot check."""
    lists = [key.removesuffix(": list") + "[]" for key in new if key.endswith(": list")]
    empty = tuple(items for items in lists if not any(key.startswith(items) for key in new))
    return {key for key in set(old) - set(new) if not key.startswith(empty)}


@pytest.mark.parametrize("part", ["members", "flags", "outputs"])
def test_no_attribute_flag_key_or_column_is_lost(released, today, part):
    lost = {name: missing_from(today[part].get(name, ()), old) for name, old in released[part].items()}
    assert {name: missing for name, missing in lost.items() if missing} == {}


def test_a_tables_columns_keep_their_places(released, today):
    for name, old in released["outputs"].items():
        if name.endswith(" table"):
            assert today["outputs"][name][: len(old)] == old, name


def broken_calls(old, new):
    for name, was in old.items():
        now = new.get(name)
        if name == "**" or ("**" in new and now is None and "place" not in was):
            continue  # Its keywords are listed one by one, or are still taken.
        if now is None:
            yield f"{name} is gone"
        elif "place" in was and now.get("place") != was["place"]:
            yield f"{name} has moved"
        elif (was.get("default"), now.get("default")) == ("None", "optional"):
            continue  # It has moved into the typed `**options`.
        elif "default" in was and (
            "default" not in now or was["default"] not in ("optional", now["default"])
        ):
            yield f"{name} has another default"
    yield from (
        f"{name} is new and required" for name in new.keys() - old.keys() if "default" not in new[name]
    )


def test_every_call_still_binds(released, today):
    broken = {
        name: list(broken_calls(old, today["signatures"].get(name, {})))
        for name, old in released["signatures"].items()
    }
    assert {name: faults for name, faults in broken.items() if faults} == {}


def test_a_changed_signature_is_noticed():
    old = surface.parameters(lambda a, b=1, *, c=2, d=3: None)
    assert list(broken_calls(old, surface.parameters(lambda a, b=1, e=0, *, c=2, d=3, f=4: None))) == []
    assert list(broken_calls(old, surface.parameters(lambda a, e, b=1, *, c=0: None))) == [
        "b has moved",
        "c has another default",
        "d is gone",
        "e is new and required",
    ]


def test_every_public_class_has_a_pickle(released):
    classes = {name.rpartition(".")[2] for name in released["members"]}
    assert classes - {type(one).__name__ for one in released["objects"].values()} == set()


def test_old_pickles_have_every_attribute_of_today(released, today):
    for name, old in released["objects"].items():
        new = today["objects"][name]
        assert type(old) is type(new)
        for key in (key for key in dir(new) if key[0] != "_"):
            assert type(getattr(old, key)) is type(getattr(new, key)), (name, key)


def test_old_pickles_equal_what_is_made_today(released, today):
    # A solver may pick another of several best plans or proofs, and a reader may gain notes.
    with_plans = (um.Plan, um.BudgetCurve, um.Relocation, um.study.Trace)
    free = (*with_plans, um.Certificate, um.Reading, um.study.Vertex, BaseException)
    for name, old in released["objects"].items():
        if not isinstance(old, free):
            assert old == today["objects"][name] == old, name
            assert pickle.loads(pickle.dumps(old)) == old


def test_old_plans_still_work(released, today, tmp_path):
    plans = {name: old for name, old in released["objects"].items() if isinstance(old, um.Plan)}
    assert len(plans) >= 4
    for name, plan in plans.items():
        assert um.verify(plan.problem, plan).total == today["objects"][name].exact_total
        assert um.solve(plan.problem, **vars(plan.limits)).total == plan.total
        frame = um.plan_frame(plan)
        assert np.array_equal(np.unique(frame["row"][frame["upgraded"]]), plan.upgraded)
        um.write_report(plan, tmp_path / "plan.html")
        um.save_plan(plan, tmp_path / "plan.json")
        assert um.load_plan(tmp_path / "plan.json") == plan


def test_old_budget_curves_and_moves_still_work(today):
    old = pickle.loads((RELEASES[1] / "objects.pickle").read_bytes())
    curve, moves = today["objects"]["BudgetCurve"], today["objects"]["Relocation"]
    assert old["BudgetCurve"].to_frame().equals(curve.to_frame())
    assert old["BudgetCurve"].plan(4).total == curve.plan(4).total
    assert repr(old["Relocation"]) == repr(moves)


@pytest.mark.parametrize("name", runs.RUNS)
def test_a_kept_run_has_the_same_total_and_status(name, tmp_path):
    kept = json.loads((runs.KEPT / f"{name}.json").read_text(encoding="utf-8"))
    with contextlib.chdir(tmp_path):
        runs.write_inputs()
        found = json.loads(runs.printed(f"{runs.RUNS[name]} --json"))
    assert (found["exact_total"], found["status"]) == (kept["exact_total"], kept["status"])
