"""A plan, its problem and its certificate in one JSON file, which docs/saved-plan.md defines."""

import json
import os
import reprlib
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from upmatch.formats.saved.exact_json import MAX_DIGITS, Node, dump_column, exact_text, plain_number
from upmatch.formats.saved.problem import (
    WITH_OPTIONS,
    dump_limits,
    dump_problem,
    limits_of,
    load_amount,
    load_limits,
    load_problem,
    version_needed,
)
from upmatch.formats.saved.tree import dump_tree, load_tree
from upmatch.formats.writers.atomic import whole_file
from upmatch.formats.writers.plan_table import names_of
from upmatch.model.answer import plain_numbers
from upmatch.model.errors import InputError, VerificationError
from upmatch.model.limits import LINEAR_LIMITS
from upmatch.model.optional_columns import OPTIONAL_COLUMNS
from upmatch.model.plans import Certificate, Plan, Proof, SchedulePlan, Status, check_plan
from upmatch.model.problems import Problem, Scheduling, customer_names, has_options, supplier_names

_FORMAT = "upmatch-plan"
_VERSION = max(*(limit.since for limit in LINEAR_LIMITS), *(column.since for column in OPTIONAL_COLUMNS))
_BEFORE_JSON = b" \t\r\n\0\xef\xbb\xbf\xfe\xff"  # white space and byte order marks, in any UTF


def save_plan(plan: Plan, path: str | os.PathLike[str]) -> None:
    """Write the plan with all that is needed to verify it.

    Args:
        plan: The plan to save, with its problem, limits and proof.
        path: The JSON file, which is written whole or not at all.

    Raises:
        InputError: The file cannot be written, or a number or label cannot be held in it.
    """
    check_plan(plan)
    if max(len(exact_text(plan.exact_total)), len(exact_text(plan.exact_bound))) > MAX_DIGITS:
        raise InputError(f"the plan's total has more than {MAX_DIGITS:,} digits, which is too long to save")
    version = version_needed(plan.problem, plan.limits)
    if plan.tree is not None or plan.proof == Proof.SEARCH:
        version = max(version, WITH_OPTIONS)
    members = {"format": _FORMAT, "version": version, **headline(plan)}
    members["limits"] = dump_limits(plan.limits, version)
    members["supplier_of"] = plan.supplier_of.tolist()
    if isinstance(plan, SchedulePlan):
        members |= {key: _dump_numbers(getattr(plan, key)) for key in ("machine", "position", "start", "end")}
    members["problem"] = dump_problem(plan.problem, version)
    members["certificate"] = plan.certificate and _dump_certificate(plan.certificate, version)
    if version >= WITH_OPTIONS:
        members["option"] = plan.option.tolist() if has_options(plan.problem) else None
        members["tree"] = plan.tree and dump_tree(plan.tree)
    with whole_file(path) as draft, draft.open("w", encoding="ascii", newline="\n") as file:
        # One key a line: the head of the file is readable, and json's fast encoder does the rest.
        for index, (key, value) in enumerate(members.items()):
            file.write(f'{"," if index else "{"}\n"{key}": ')
            file.write(to_json(value))
        file.write("\n}\n")


def load_plan(path: str | os.PathLike[str]) -> Plan:
    """Read a saved plan. `verify(plan.problem, plan)` then checks every figure of the file.

    Args:
        path: A file from `save_plan`, of this or any earlier release.

    Returns:
        The plan, which holds its problem. It is not yet verified.

    Raises:
        InputError: The file is missing or malformed.
        VerificationError: The file contradicts itself.
    """
    try:
        root = Node(_parse(Path(path)))
        plan = _load(root, _take_version(root))
        _check_restated(root, plan)
        root.finish()
    except RecursionError:
        raise InputError(f"{os.fspath(path)}: it is nested too deeply for a saved plan") from None
    except (InputError, VerificationError) as error:
        raise type(error)(f"{os.fspath(path)}: {error}") from None
    return plan


def headline(plan: Plan) -> dict[str, Any]:
    """The keys that a saved plan shares with the output of `--json`."""
    return {
        "status": plan.status.value,
        **_restated_numbers(plan),
        "exact_total": exact_text(plan.exact_total),
        "exact_bound": exact_text(plan.exact_bound),
        "method": plan.method,
        "proof": plan.proof.value,
        "error_chance": float(plan.error_chance),
        **_restated_names(plan),
        "upgraded_rows": plan.upgraded.tolist(),
        "upgraded_customer_rows": plan.upgraded_customers.tolist(),
        "upgrade_order": None if plan.upgrade_order is None else plan.upgrade_order.tolist(),
    }


def to_json(value: object) -> str:
    """Strict JSON in printable ASCII."""
    try:
        return json.dumps(value, allow_nan=False)
    except ValueError:
        raise InputError("the plan has a number that is too long for JSON") from None


def _restated_numbers(plan: Plan) -> dict[str, Any]:
    numbers = {"total": plan.total, "bound": plan.bound, "gap": plan.gap}
    if isinstance(plan, SchedulePlan):
        numbers["mean"] = plan.mean
    return {key: plain_number(number) for key, number in numbers.items()}


def _restated_names(plan: Plan) -> dict[str, Any]:
    return {
        "upgraded": names_of(supplier_names(plan.problem), plan.upgraded),
        "upgraded_customers": names_of(customer_names(plan.problem), plan.upgraded_customers),
    }


def _dump_numbers(values: NDArray[Any]) -> list[Any]:
    infinite = values.dtype.kind == "f" and np.isinf(values).any()
    return list(map(plain_number, values.tolist())) if infinite else list(values.tolist())


def _dump_certificate(certificate: Certificate, version: int) -> dict[str, Any]:
    saved: dict[str, Any] = {}
    for limit in limits_of(version):
        held = getattr(certificate, limit.penalty)
        saved[limit.penalty] = list(map(exact_text, held)) if limit.split_by else exact_text(held)
    return saved | {"values": dump_column(certificate.values)}


def _parse(path: Path) -> object:
    def refuse(constant: str) -> NoReturn:
        raise InputError(f"{constant} is not a JSON number")

    def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
        # Readers differ on which of two equal keys counts, so one could show a figure that was not checked.
        members = {}
        for key, value in pairs:
            if key in members:
                raise InputError(f"the key {reprlib.repr(key)} appears twice")
            members[key] = value
        return members

    try:
        with path.open("rb") as file:
            start = file.read(4096)
            if not start.lstrip(_BEFORE_JSON).startswith(b"{"):
                raise InputError(
                    "this is not a saved plan. Only the .json plan holds the proof;"
                    " save one with -o PLAN.json or save_plan"
                )
            return json.loads(start + file.read(), parse_constant=refuse, object_pairs_hook=without_repeats)
    except OSError as error:
        raise InputError(error.strerror) from None
    except InputError:
        raise
    except (json.JSONDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"this is not valid JSON: {error}") from None
    except ValueError:
        raise InputError("a JSON number in it has too many digits") from None


def _take_version(root: Node) -> int:
    if not isinstance(root.value, dict) or root.value.pop("format", None) != _FORMAT:
        raise InputError("this is not a saved plan; -o PLAN.json and save_plan write one, --json does not")
    version = root.take("version")
    if version.expect(int, "a whole number") > _VERSION:
        raise InputError(
            f"it is of version {version.value}, but the last known here is {_VERSION}: update upmatch"
        )
    if version.value < 1:
        raise version.fault("1 or more")
    return int(version.value)


def _load(root: Node, version: int) -> Plan:
    problem = load_problem(root.take("problem"), version)
    limits = load_limits(root.take("limits"), problem, version)
    total, bound = root.take("exact_total").exact(), root.take("exact_bound").exact()
    shown_total, shown_bound = plain_numbers(problem, limits, total, bound)
    proof = Proof(root.take("proof").choice(*Proof))
    chance = root.take("error_chance")
    if type(chance.value) not in (int, float) or not 0 <= chance.value <= (proof == Proof.RANDOM):
        raise chance.fault('between 0 and 1 if the proof is "random", and 0 otherwise')
    fields: dict[str, Any] = {
        "problem": problem,
        "limits": limits,
        "upgraded": np.sort(root.take("upgraded_rows").indices()),
        "upgraded_customers": np.sort(root.take("upgraded_customer_rows").indices()),
        "upgrade_order": root.take("upgrade_order").optional(Node.indices),
        "supplier_of": root.take("supplier_of").indices(),
        "total": shown_total,
        "bound": shown_bound,
        "exact_total": total,
        "exact_bound": bound,
        "status": Status(root.take("status").choice(*Status)),
        "method": root.take("method").expect(str, "a string"),
        "proof": proof,
        "error_chance": float(chance.value),
        "certificate": root.take("certificate").optional(
            lambda node: _load_certificate(node, problem, version)
        ),
    }
    if version >= WITH_OPTIONS:
        option = root.take("option")
        if (option.value is not None) != has_options(problem):
            raise option.fault("a list if the problem has options, and null otherwise")
        fields |= {"option": option.optional(Node.indices), "tree": root.take("tree").optional(load_tree)}
    if not isinstance(problem, Scheduling):
        return Plan(**fields)
    # A count can put a position past 64 bits.
    read_position = Node.indices if problem.count is None else Node.numbers
    fields |= {"machine": root.take("machine").indices(), "position": read_position(root.take("position"))}
    return SchedulePlan(**fields, start=root.take("start").numbers(), end=root.take("end").numbers())


def _load_certificate(node: Node, problem: Problem, version: int) -> Certificate:
    held: dict[str, Any] = {"values": node.take("values").column()}
    for limit in limits_of(version):
        saved = node.take(limit.penalty)
        if limit.split_by:
            held[limit.penalty] = tuple(load_amount(item, problem) for item in saved.items())
        else:
            held[limit.penalty] = load_amount(saved, problem)
    node.finish()
    return Certificate(**held)


def _check_restated(root: Node, plan: Plan) -> None:
    """Check the figures that only repeat others: a `Plan` has no place for them, so `verify` cannot."""

    def contradiction(message: str) -> NoReturn:
        from upmatch.proof.verifier import verify  # late, so that a command that only solves starts sooner

        verify(plan.problem, plan)  # Where it finds a fault too, it names the cause better.
        raise VerificationError(message)

    try:
        restated = _restated_numbers(plan) | _restated_names(plan)
    except IndexError:
        contradiction("an upgraded row is not in the problem")
    for key, expected in restated.items():
        stated = root.take(key).value
        if stated != expected or isinstance(stated, bool):
            contradiction(f"{key} is {reprlib.repr(stated)}, but the plan gives {reprlib.repr(expected)}")
    if plan.upgrade_order is not None and not np.array_equal(np.sort(plan.upgrade_order), plan.upgraded):
        contradiction("upgrade_order does not list the upgraded rows")
