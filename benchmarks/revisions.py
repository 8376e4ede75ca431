"""Another revision of upmatch, built apart in an environment of its own."""

import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from benchmarks.measure import ROOT


def python_of(revision: str) -> Path:
    """An interpreter that has this revision, and borrows our other packages. It is kept under build/."""
    commit = _git("rev-parse", "--verify", f"{revision}^{{commit}}")
    folder = ROOT / "build" / "revisions" / commit[:12]
    python, finished = folder / "bin" / "python", folder / "finished"
    if not finished.exists():
        print(f"Building {revision}", flush=True)
        subprocess.run([sys.executable, "-m", "venv", "--clear", folder], check=True)
        with tempfile.TemporaryDirectory() as source:
            _git("archive", f"--output={source}/upmatch.tar.gz", "--prefix=upmatch/", commit)
            install = [python, "-m", "pip", "install", "--quiet", "--no-deps", f"{source}/upmatch.tar.gz"]
            subprocess.run(install, check=True)
        finished.touch()
    # Its own upmatch comes first on its path. Ours is linked by a .pth file, which it does not read.
    own_packages = sysconfig.get_path("purelib", vars={"base": folder})
    Path(own_packages, "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return python


def _git(*arguments: str) -> str:
    return subprocess.run(
        ["git", *arguments], cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True
    ).stdout.strip()
