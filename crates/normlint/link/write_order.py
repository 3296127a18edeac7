"""Writes `order.txt` anew, from the functions that the release build runs on the fixtures."""

import os
import re
import shutil
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from pxr import Sdf, Usd

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
PROGRAM = ROOT / "target/release/normlint"
FOLDERS = ["cubes", "baked", "rules"]
# Real packages are too large to be read at once, and other code reads those.
FILLER_BYTES = 1 << 20


def packaged(path: Path, filler: Path) -> Iterator[Path]:
    """The layer as a binary one, in a package with the images that it names."""
    text = path.read_text(errors="replace")
    images = [image for image in sorted(path.parent.glob("*.png")) if f"/{image.name}@" in text]
    if images and text.startswith("#usda"):
        binary, package = path.with_suffix(".usdc"), path.with_suffix(".binary.usdz")
        Sdf.Layer.FindOrOpen(str(path)).Export(str(binary))
        with Sdf.ZipFileWriter.CreateNew(str(package)) as writer:
            for file in [binary, *images, filler]:
                writer.AddFile(str(file), file.name)
        yield package


def write_scene(folder: Path) -> None:
    """Gathers the layers of a folder in one, with what exporters add: many siblings, and dictionaries."""
    stage = Usd.Stage.CreateInMemory()
    for number, path in enumerate(sorted(folder.glob("*.usda"))):
        if re.search(r"(?s)^#usda.*defaultPrim.*UsdUVTexture", path.read_text(errors="replace")):
            prim = stage.DefinePrim(f"/Scene/Copy{number}")
            prim.GetReferences().AddReference(str(path))
            prim.SetCustomData({"exporter": {"name": path.stem, "number": number}})
    scene = folder / "scene.usda"
    scene.write_text(stage.ExportToString(addSourceFileComment=False).replace(f"{folder}/", "./"))


def assets(folder: Path) -> Iterator[Path]:
    filler = folder / "filler.wav"
    filler.write_bytes(bytes(FILLER_BYTES))
    for name in FOLDERS:
        shutil.copytree(ROOT / "fixtures" / name, folder / name)
        write_scene(folder / name)
        for path in sorted((folder / name).glob("*.usda")):
            for asset in [path, *packaged(path, filler)]:
                # Version control for art keeps files read-only until they are checked out.
                if path.stem == "scene":
                    asset.chmod(0o444)
                yield asset


def functions(asset: Path) -> list[list[str]]:
    """What a check runs with an empty cache, and then with a warm one."""
    environment = {**os.environ, "NORMLINT_CACHE_DIR": f"{asset}.cache", "NORMLINT_NO_CACHE": "0"}
    profile = Path(f"{asset}.profile")
    callgrind = ["valgrind", "--tool=callgrind", "--demangle=no", f"--callgrind-out-file={profile}"]
    runs = []
    for _ in range(2):
        check = subprocess.run([*callgrind, PROGRAM, "check", asset], env=environment, capture_output=True)
        if check.returncode not in (0, 1):
            raise SystemExit(check.stderr.decode())
        names = re.findall(r"(?m)^c?fn=\(\d+\) (_ZN.*17h[0-9a-f]{16}E|_R\w+)", profile.read_text())
        runs.append(sorted(set(names)))
    return runs


def main() -> None:
    subprocess.run(["cargo", "build", "--release"], cwd=ROOT, check=True)
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(os.cpu_count()) as pool:
        cold, warm = zip(*pool.map(functions, list(assets(Path(folder)))), strict=True)
    # The groups: what many warm checks run, what some do, and what only a cold one does.
    counts = Counter(name for run in warm for name in run)
    common = {name for name, count in counts.items() if 4 * count >= len(warm)}
    rest = {name for run in cold for name in run} - counts.keys()
    groups = [common, counts.keys() - common, rest]
    (HERE / "order.txt").write_text("\n\n".join("\n".join(sorted(group)) for group in groups) + "\n")
    print("functions in each group:", *map(len, groups))


if __name__ == "__main__":
    main()
