"""Runs a command on this checkout and on the first release by turns, so that both meet the same machine."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

FIRST_RELEASE = "8f75a9f"
CHECKOUT = Path(__file__).parents[1]


@contextmanager
def source_trees() -> Iterator[dict[str, Path]]:
    """The first release, unpacked from git's history, and this checkout."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=CHECKOUT, capture_output=True, check=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        trees = {FIRST_RELEASE: Path(folder), "now": CHECKOUT}
        for tree in trees.values():
            airlift(tree, "run", "full-cycle", "--out", tempfile.mkdtemp(dir=folder))  # compiles the kernels
        yield trees


def airlift(tree: Path, *arguments: str) -> str:
    """What the command of that source tree prints."""
    return python(tree, "from airlift.cli.main import main; main()", *arguments)


def python(tree: Path, program: str, *arguments: str) -> str:
    """What a program prints when it imports from that source tree."""
    command = [sys.executable, "-c", program, *arguments]
    environment = os.environ | {"PYTHONPATH": str(tree)}
    return subprocess.run(command, cwd=tree, env=environment, capture_output=True, text=True, check=True).stdout
