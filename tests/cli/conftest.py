import json
from dataclasses import dataclass
from pathlib import Path

import pytest

from upmatch.cli.app import run

FILES = {
    "jobs.csv": "job,time,upgraded_time,group,upgrade_price\n"
    "a,8,2,x,30\nb,3,2,y,10\nc,5,4,x,10\nd,9,1,y,50\n",
    # The paper's example on which greedy fails.
    "suppliers.csv": "supplier,cost,upgraded_cost\nnorth,5,1\neast,3,0\nwest,10,3\n",
    "customers.csv": "customer,demand\nann,1\nbob,2\ncy,3\n",
}


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with a few small inputs."""
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    return tmp_path


@pytest.fixture
def upmatch(folder, capsys):
    """Run the command in this process. The first argument is split at spaces, and the others are not."""

    def command(line, *more):
        status = run([*line.split(), *map(str, more)])
        return Outcome(status, *capsys.readouterr())

    return command
