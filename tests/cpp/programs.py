"""Compile and run the C++ programs of this folder, which include the kernel's headers."""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent
HEADERS = FOLDER.parents[1] / "cpp"
# The assertions check each index into a vector or a span, in GCC's standard library.
FLAGS = ["-std=c++20", "-O1", "-Wall", "-Wextra", "-pthread", "-D_GLIBCXX_ASSERTIONS"]
PATIENCE = 300  # seconds, after which a program is taken to loop for ever


def find_compiler():
    """The command in `CXX`, or else GCC or Clang. Without any, the test is skipped."""
    for name in (os.environ.get("CXX", ""), "g++", "clang++"):
        command = shlex.split(name)
        if command and shutil.which(command[0]):
            return command
    pytest.skip("the tests of C++ headers need g++ or clang++ on PATH, or a compiler in CXX")


def build(source, folder, *flags):
    """Compile the file `source` into `folder`, and return the program's path."""
    program = folder / Path(source).stem
    run(*find_compiler(), *FLAGS, *flags, f"-I{HEADERS}", FOLDER / source, "-o", program)
    return program


def run(*command, given=""):
    """What the command prints when it reads `given`. If it fails, so does the test, with its complaint."""
    done = subprocess.run(command, input=given, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr
    return done.stdout
