"""Compares normlint's composition with OpenUSD's on random scenes: each agrees, or draws a note.

NORMLINT_BINARY names a binary to test in place of the installed package.
NORMLINT_SEEDS, such as 500:5000, names other scenes. OpenUSD may need minutes for a few of those.
"""

import functools
import json
import os
import subprocess
import sys
import tempfile
from enum import Enum, auto
from pathlib import Path

import pytest
from pxr import Tf, Usd

from random_scenes import Generator, write

BINARY = os.environ.get("NORMLINT_BINARY")
COMMAND = [BINARY] if BINARY else [sys.executable, "-m", "normlint"]
SEEDS = range(*map(int, os.environ.get("NORMLINT_SEEDS", "0:520").split(":")))
NOTE = "as OpenUSD may compose it"


class Outcome(Enum):
    AGREES = auto()
    NOTED = auto()
    OVER_LIMIT = auto()
    DIFFERS_IN_SILENCE = auto()


def run(command: str, root: Path, *options: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        [*COMMAND, command, *options, "--format", "json", root], capture_output=True, text=True
    )


def notes(root: Path) -> str:
    findings = json.loads(run("check", root, "--no-cache").stdout)["findings"]
    return "\n".join(
        f["message"] for f in findings if f["rule"] == "unchecked-material" and NOTE in f["message"]
    )


def describe(property: Usd.Property) -> dict:
    if isinstance(property, Usd.Attribute):
        return {"value": property.Get(), "targets": []}
    return {"value": None, "targets": [str(target) for target in property.GetTargets()]}


def open_stage(root: Path) -> Usd.Stage:
    """OpenUSD fails an assertion of its own on some specializes. It composes the stage all the same."""
    cache = Usd.StageCache()
    with Usd.StageCacheContext(cache):
        try:
            Usd.Stage.Open(str(root))
        except Tf.ErrorException as error:
            if "Failed verification" not in str(error):
                raise
    return cache.GetAllStages()[0]


def composed_by_openusd(stage: Usd.Stage) -> list[dict]:
    return [
        {
            "path": str(prim.GetPath()),
            "type": str(prim.GetTypeName()),
            "active": prim.IsActive(),
            "properties": {p.GetName(): describe(p) for p in prim.GetAuthoredProperties()},
        }
        for prim in stage.Traverse(Usd.TraverseInstanceProxies(Usd.PrimAllPrimsPredicate))
    ]


def agrees(ours: list[dict], root: Path) -> bool:
    stage = open_stage(root)

    def comparable(prim: dict) -> dict:
        found = stage.GetPrimAtPath(prim["path"])
        if not (found and found.IsInstanceProxy() and found.GetPrimIndex().rootNode.path != prim["path"]):
            return prim
        # OpenUSD composed this prim under another instance, where targets have other paths.
        properties = prim["properties"]
        order = [target.split(".")[-1] for target in properties.get("order", {}).get("targets", [])]
        return prim | {"properties": {name: p["value"] for name, p in properties.items()}, "order": order}

    return [*map(comparable, ours)] == [*map(comparable, composed_by_openusd(stage))]


@functools.cache
def outcome(seed: int, has_hidden_cycles: bool) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        root = write(Generator(seed, has_hidden_cycles).layers(), Path(folder))
        inspected = run("inspect", root)
        if inspected.returncode:
            assert "over the limit" in inspected.stderr
            return Outcome.OVER_LIMIT
        # OpenUSD may crash on such a scene, or never finish it.
        if has_hidden_cycles and "its own ancestor" in notes(root):
            return Outcome.NOTED
        if agrees(json.loads(inspected.stdout)["prims"], root):
            return Outcome.AGREES
        return Outcome.NOTED if notes(root) else Outcome.DIFFERS_IN_SILENCE


CYCLE_SEEDS = SEEDS[: len(SEEDS) // 10]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_scene_composes_as_in_openusd_or_says_that_it_may_not(seed):
    assert outcome(seed, False) != Outcome.DIFFERS_IN_SILENCE


@pytest.mark.parametrize("seed", CYCLE_SEEDS)
def test_a_scene_with_cycles_through_specializes_agrees_or_is_noted(seed):
    assert outcome(seed, True) != Outcome.DIFFERS_IN_SILENCE


@pytest.mark.skipif("NORMLINT_SEEDS" in os.environ, reason="the count is for the usual seeds")
def test_most_scenes_with_cycles_agree():
    assert sum(outcome(seed, True) == Outcome.AGREES for seed in CYCLE_SEEDS) > len(CYCLE_SEEDS) / 2


@pytest.mark.skipif("NORMLINT_SEEDS" in os.environ, reason="the count is for the usual seeds")
def test_500_scenes_agree():
    assert sum(outcome(seed, False) == Outcome.AGREES for seed in SEEDS) >= 500


@pytest.mark.parametrize(
    ("seed", "reason"),
    [(36, "another instance of its prototype"), (1359, "form a circle"), (1542, "has dropped")],
)
def test_a_scene_that_differs_draws_a_note_with_the_reason(seed, reason, tmp_path):
    assert outcome(seed, False) == Outcome.NOTED
    assert reason in notes(write(Generator(seed).layers(), tmp_path))
