"""Other people's models, and the verifiers that peers compile from them. None of that is kept in the repository."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from .measure import ROOT, Bench, Command, Skipped, require

MOST_BUILD_SECONDS = 3600

Compile = Callable[[str], Sequence[Command]]
"""For the name of a model's file, the commands that make a file `verifier` beside it."""


def folder_named_by(variable: str, contents: str, part: str) -> Path:
    """The folder in an environment variable, which must have `part` in it."""
    folder = os.environ.get(variable)
    if not folder or not (Path(folder) / part).exists():
        raise Skipped(f"{variable} does not name {contents}")
    return Path(folder).resolve()


def verifier_path(model: Path) -> Path:
    """Where the verifier of a model is kept, whether or not it has been built."""
    cache = os.environ.get("CXLPROVE_PEER_CACHE")
    if not cache or Path(cache).resolve().is_relative_to(ROOT):
        raise Skipped("CXLPROVE_PEER_CACHE does not name a folder outside the repository")
    return Path(cache).resolve() / hashlib.sha256(model.read_bytes()).hexdigest() / "verifier"


def verifier(bench: Bench, model: Path, commands: Compile) -> Path:
    """A peer's verifier for a model, which is built only if the cache lacks it."""
    path = verifier_path(model)
    if path.exists():
        return path
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        builder = replace(bench, folder=Path(scratch))
        (builder.folder / "model.m").write_bytes(model.read_bytes())
        for command in commands("model.m"):
            run = builder.run(command, MOST_BUILD_SECONDS)
            require(run.finished and run.code == 0, f"{command[0]} could not build a verifier for {model.name}")
        (builder.folder / "verifier").replace(path)
    return path
