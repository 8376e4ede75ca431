"""An object of each public kind, and runs of the command, made with released names alone."""

import contextlib
import csv
import io
import json
import warnings
from fractions import Fraction
from math import inf
from pathlib import Path

import upmatch as um
from upmatch.cli.app import run

FILES = {
    "jobs.csv": "job,time,upgraded_time,group,upgrade_price\n"
    "a,8,2,x,30\nb,3,2,y,10\nc,5,4,x,10\nd,9,1,y,50\n",
    "suppliers.csv": "supplier,cost,upgraded_cost,group,upgrade_price\nn,5,1,x,3\ne,3,0,y,2\nw,10,3,x,4\n",
    "customers.csv": "customer,demand,upgraded_demand\nann,1,1\nbob,2,1\ncy,3,2\n",
    "pairs.csv": "supplier,customer,cost,upgraded_cost\nn,ann,4,3\nn,bob,9,2\ne,ann,8,1\ne,bob,6,6\n",
    "barred.csv": "supplier,customer\nn,ann\ne,ann\nw,ann\n",
    "own.txt": "a\nb\n",
    "calls.csv": "job,time,upgraded_time,count,bundle\na,8,2,3,p\nb,3,2,1,p\nc,5,4,2,q\nd,9,1,1,r\n",
    "weighted.csv": "job,time,upgraded_time,weight\na,8,2,1\nb,3,2,4\nc,5,4,2\n",
    "options.csv": "job,time,upgraded_time,option,upgrade_price\n"
    "a,8,5,index,1\na,8,2,rewrite,4\nb,3,2,index,1\nc,5,4,cache,2\n",
    "racks.csv": "supplier,cost,upgraded_cost,capacity\nn,5,1,2\ne,3,0,1\nw,10,3,2\n",
    "placed.csv": "customer,demand,today\nann,1,n\nbob,2,e\ncy,3,w\n",
}
SOLVING = {
    "schedule": "schedule jobs.csv -k 2 --machines 2 --compare own.txt",
    "greedy": "schedule jobs.csv -k 2 --method greedy",
    "limits": "schedule jobs.csv --budget 60 --group-upgrades x=1 --charge 1",
    "assign": "assign suppliers.csv customers.csv -k 2",
    "matrix": "assign --cost-matrix pairs.csv -k 1",
    "counts": "schedule calls.csv -k 1 --count-column count --bundle-column bundle",
    "weights": "schedule weighted.csv -k 1 --weight-column weight --require c --exclude a",
    "options": "schedule options.csv --budget 5 --option-column option",
    "capacities": "assign racks.csv placed.csv -k 1 --capacity-column capacity",
    "placement": "assign suppliers.csv placed.csv -k 2 --current-column today",
}


def write_files():
    for name, text in FILES.items():
        Path(name).write_text(text)


def outputs():
    """What programs read from the command: the keys of its JSON, and the columns of its tables."""
    found = {}
    for name, line in SOLVING.items():
        found[f"{name} --json"] = _keys(_printed(f"{line} --json -o plan.json -o plan.csv"))
        found[f"{name} saved"] = _keys(json.loads(Path("plan.json").read_text()))
        found[f"{name} verify"] = _keys(_printed("verify plan.json --json"))
        found[f"{name} table"] = _headers("plan.csv")
    for name, points in {"curve": "all", "sparse curve": "2"}.items():
        for file in ("curve.csv", "curve.json"):
            _printed(f"schedule jobs.csv --json --curve {file} --curve-points {points}")
        found[f"{name} table"] = _headers("curve.csv")
        found[f"{name} records"] = _keys(json.loads(Path("curve.json").read_text()))
    for file in ("budgets.csv", "budgets.json"):
        _printed(f"schedule jobs.csv --json --budget 40 --budget-curve {file}")
    found["budget curve table"] = _headers("budgets.csv")
    found["budget curve records"] = _keys(json.loads(Path("budgets.json").read_text()))
    found["inspect --json"] = _keys(_printed("inspect jobs.csv --json"))
    found["infeasible --json"] = _keys(
        _printed("assign suppliers.csv customers.csv --forbidden barred.csv --json")
    )
    Path("plan.json").write_text(Path("plan.json").read_text().replace('"total": ', '"total": 1'))
    found["failed verify"] = _keys(_printed("verify plan.json --json"))
    return found


def _printed(line):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()):
        run(line.split())
    return json.loads(out.getvalue())


def _headers(path):
    return next(csv.reader(Path(path).read_text().splitlines()))


def _keys(value, path=""):
    """Each place in a JSON value, with the type of what stands there."""
    if isinstance(value, dict):
        return sorted({key for name, item in value.items() for key in _keys(item, f"{path}.{name}")})
    if isinstance(value, list):
        return sorted({f"{path}: list", *(key for item in value for key in _keys(item, f"{path}[]"))})
    return [f"{path}: {type(value).__name__}"]


def objects():
    terms = {"group": ["x", "y", "x"], "upgrade_price": [3, 2.5, 4]}
    names = {"supplier_names": ["n", "e", "w"], "customer_names": ["ann", "bob", "cy"]}
    plain = um.Assignment([5, 3, 10], [1, 0, 3], [1, 2, 3], **terms, **names)
    both = um.Assignment([7, 5, 3], [7, 2, 1], [9, 15, 20], upgraded_demand=[4, 15, 8], forbidden=[(0, 0)])
    jobs = um.Scheduling([8, 3, 5.5], [2, 2, 4], speeds=[1, 2], names=["a", "b", "c"], **terms)
    matrix = um.CostMatrix([[4, 9], [inf, 6], [8, 7]], [[3, 2], [1, 6], [8, 5]], **terms)
    plan, schedule = um.solve(plain, 2), um.solve(jobs, 1)
    limited = um.solve(plain, 2, budget=6, group_upgrades={"x": 1}, charge=Fraction(1, 2), method="mip")
    counted = um.Scheduling([8, 3, 5], [2, 2, 4], count=[3, 1, 2], bundle=["p", "p", "q"])
    options = um.Scheduling([8, 3], [[5, 2], [2, 1]], weight=[1, 4], upgrade_price=[[1, 4], [1, 2]])
    racks = um.Assignment([5, 3], [1, 0], [1, 2, 3], capacity=[2, 2])
    steps = um.study.trace(plain, 1)
    with warnings.catch_warnings(action="ignore"):
        reading = um.read_assignment("suppliers.csv", "customers.csv")
    return {
        "Assignment": plain,
        "Assignment of both sides": both,
        "Scheduling": jobs,
        "CostMatrix": matrix,
        "Column": jobs.time,
        "Limits": limited.limits,
        "Plan": plan,
        "Plan under limits": limited,
        "Plan of a matrix": um.solve(matrix, 1),
        "Plan with rules": um.solve(plain, 2, required=[0], excluded=[1]),
        "Plan with capacities": um.solve(racks, 1),
        "SchedulePlan": schedule,
        "SchedulePlan with counts": um.solve(counted, 1),
        "SchedulePlan with options": um.solve(options, budget=4),
        "Certificate": plan.certificate,
        "Status": plan.status,
        "Proof": plan.proof,
        "Progress": um.Progress("solved", 0.5, 1.0, 11.0, 10.0),
        "Verification": um.verify(plain, plan),
        "Curve": um.curve(plain, points=[1]),
        "BudgetCurve": um.budget_curve(plain, [0, 3, 7]),
        "Relocation": um.moves(plan, [0, 1, 2]),
        "Comparison": um.compare(plan, own=[0]),
        "Alternative": um.compare(plan)["longest_first"],
        "Effects": um.effects(plan),
        "Reading": reading,
        "Interrupted": um.Interrupted(plan),
        "UpmatchError": um.UpmatchError("no"),
        "InputError": um.InputError("bad"),
        "InfeasibleError": um.InfeasibleError("too few", [0, 1], [2]),
        "SolverError": um.SolverError("failed"),
        "SolverWarning": um.SolverWarning("failed late"),
        "VerificationError": um.VerificationError("wrong"),
        "UpgradeWarning": um.UpgradeWarning("worse"),
        "Matching": um.matching.exact_matching(2, [(0, 0), (1, 1), (0, 1), (1, 0)], [0, 0, 1, 1], 2),
        "Example": um.study.EXAMPLES["two_groups"],
        "Vertex": um.study.solve_lp(plain, 1),
        "Trace": steps,
        "Step": steps.steps[0],
    }
