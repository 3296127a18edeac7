"""Compares normlint's composition with OpenUSD's on random scenes.

NORMLINT_BINARY names a binary to test in place of the installed package.
NORMLINT_SEEDS, such as 500:5000, names other scenes. One in fifty multiplies so far that it may never finish.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import pytest
from pxr import Tf, Usd

from random_scenes import Generator, write

BINARY = os.environ.get("NORMLINT_BINARY")
COMMAND = [BINARY] if BINARY else [sys.executable, "-m", "normlint"]
SEEDS = range(*map(int, os.environ.get("NORMLINT_SEEDS", "0:512").split(":")))
# OpenUSD needs more than a second for each of these, and a hundredth for a usual scene.
TOO_LARGE = {112, 208, 238, 258, 349, 369, 420, 452, 485, 494}
# Here two instances of one prototype have different prims when each is composed by itself.
UNLIKE_INSTANCES = {36, 387}


def composed_by_normlint(root: Path) -> list[dict]:
    result = subprocess.run([*COMMAND, "inspect", "--format", "json", root], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)["prims"]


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
        # One specialize can displace another and leave a name with no opinions. normlint makes no such prim.
        if prim.GetPrimStack()
    ]


def compose_both(root: Path) -> tuple[list[dict], list[dict]]:
    stage = open_stage(root)

    def comparable(prims: list[dict]) -> Iterator[dict]:
        for prim in prims:
            found = stage.GetPrimAtPath(prim["path"])
            # OpenUSD composes any one instance of a prototype, and lends the result to the others.
            if not (found and found.IsInstanceProxy() and found.GetPrimIndex().rootNode.path != prim["path"]):
                yield prim
            else:
                yield {"path": prim["path"]}

    return [*comparable(composed_by_normlint(root))], [*comparable(composed_by_openusd(stage))]


@pytest.mark.parametrize("seed", [seed for seed in SEEDS if seed not in TOO_LARGE])
def test_a_random_scene_composes_as_in_openusd(seed, tmp_path, request):
    request.applymarker(pytest.mark.xfail(seed in UNLIKE_INSTANCES, reason="unlike instances"))
    root = write(Generator(seed).layers(), tmp_path)
    ours, theirs = compose_both(root)
    assert ours == theirs
