"""Bakes random props with Blender, gives them known faults, and scores normlint's verdicts and fixes."""

import argparse
import json
import re
import shutil
import subprocess
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from bake import bake_all
from trials import Array, Prop, Trial, degrees_between, read_vectors

SIGN_RULES = {"handedness-mismatch", "inverted-relief", "swapped-channels", "mixed-handedness"}
# For each row, the rule that should be reported. Any other of `SIGN_RULES` or `bake-mismatch` is false.
EXPECTED = {
    "right": None,
    "tiling": None,
    "whole green": "handedness-mismatch",
    "whole red": "handedness-mismatch",
    "whole half": "inverted-relief",
    "islands": "mixed-handedness",
    "jpeg islands": "mixed-handedness",
    "other normals": "bake-mismatch",
    "other triangles": "bake-mismatch",
    "slight change": "bake-mismatch",
}
COLUMNS = ["Trials", "Found", "False finding", "Verified", "Mended", "Harmed"]
# A fix mends if it leaves less than this share of the error, and harms if it adds this many degrees.
MENDED_SHARE = 0.75
HARM_DEGREES = 0.1


def shown(asset: Path) -> Array:
    """The vectors that the asset's image and scale give."""
    text = asset.read_text()
    (image,), (scale,) = re.findall(r"file = @(.*)@", text), re.findall(r"scale = \((.*)\)", text)
    return read_vectors(asset.parent / image) * np.array(scale.split(",")[:3], float) / 2


def outcomes(prop: Prop, trial: Trial, before: Path, after: Path, report: Any) -> Iterator[str]:
    """The columns that one trial counts in."""
    findings = [found for found in report["findings"] if Path(found["asset"]) == before]
    rules = {found["rule"] for found in findings if found["severity"] != "note"}
    (asset,) = (asset for asset in report["assets"] if Path(asset["path"]) == before)
    yield "Trials"
    if EXPECTED[trial.row] in rules:
        yield "Found"
    if rules & (SIGN_RULES | {"bake-mismatch"}) - {EXPECTED[trial.row]}:
        yield "False finding"
    if asset["normal_maps"][0]["status"] == "verified":
        yield "Verified"
    if before.read_text() != after.read_text():
        used = prop.islands > 0
        truth = (trial.vectors if trial.row == "tiling" else prop.truth)[used]
        old, new = (degrees_between(shown(path)[used], truth).mean() for path in (before, after))
        if new < MENDED_SHARE * old:
            yield "Mended"
        if new > old + HARM_DEGREES:
            yield "Harmed"


def score(folder: Path, binary: str) -> Iterator[tuple[Trial, list[str]]]:
    """Leaves the trials of one prop in `trials`, and what the fixes made of them in `fixed`."""
    prop, before, after = Prop(folder), folder / "trials", folder / "fixed"
    meshes, trials = list(prop.meshes()), list(prop.trials())
    names = [f"{trial.row} {trial.label}".replace(" ", "-") for trial in trials]
    if not before.exists():
        before.mkdir()
        for name, layer in meshes:
            (before / f"{name}.usda").write_text(layer)
        for name, trial in zip(names, trials, strict=True):
            trial.write(before / name)
    shutil.rmtree(after, ignore_errors=True)
    shutil.copytree(before, after)

    def check(root: Path, *options: str) -> bytes:
        assets = [str(root / name / "asset.usda") for name in names]
        command = [binary, "check", "--exit-zero", "--no-cache", "--format", "json", *options, *assets]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout

    report = json.loads(check(before))
    check(after, "--fix", "--unsafe-fixes", "--ignore", "unnormalized-texels")
    for name, trial in zip(names, trials, strict=True):
        yield (
            trial,
            list(outcomes(prop, trial, before / name / "asset.usda", after / name / "asset.usda", report)),
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", type=Path, help="where the props are kept; those already there are not baked again"
    )
    parser.add_argument("--seed", type=int, default=3, help="the method was developed on seeds 1 and 2")
    parser.add_argument("--copies", type=int, default=3, help="props of each kind and shading")
    parser.add_argument("--binary", default="target/release/normlint")
    arguments = parser.parse_args()
    folder = arguments.folder.resolve() / f"seed-{arguments.seed}"
    bake_all(folder, arguments.seed, arguments.copies)
    table: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for prop in sorted(folder.iterdir()):
        for trial, columns in score(prop, arguments.binary):
            table[trial.row].update(columns)
            if {"False finding", "Harmed"} & set(columns):
                print(f"{prop.name}, {trial.row}, {trial.label}: {', '.join(columns[1:])}")
    print("| Row |", " | ".join(COLUMNS), "|\n|---" + "|---" * len(COLUMNS) + "|")
    for row in EXPECTED:
        print(f"| {row} |", " | ".join(str(table[row][column]) for column in COLUMNS), "|")


if __name__ == "__main__":
    main()
