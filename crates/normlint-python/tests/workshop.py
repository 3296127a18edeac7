"""A reader's repository: the fixtures, and a stand-in for each file that the docs leave to the reader."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from pages import ROOT

IMAGES = {
    "oak.png": "cubes/directx.png",
    "n.png": "cubes/opengl.png",
    "height.png": "rules/height.png",
    "bake.png": "baked/object_space.png",
    "relief.png": "baked/opengl.png",
    "textures/oak_nor_dx.png": "cubes/directx.png",
}
# 1 is how a checker says that it found something, and 123 is how xargs passes that on.
FOUND = (1, 123)


def environment():
    """That of a shell in which the package is installed, and nothing else is set up."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    # A hook that runs the tests must not lend them its repository.
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("GIT_", "PXR_"))}
    return inherited | {"PATH": path}


def shell(command, folder, variables):
    """The exit code, and both streams as a terminal would show them."""
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    done = subprocess.run(["bash", "-c", command], cwd=folder, env=variables, text=True, **streams)
    return done.returncode, done.stdout


def succeed(command, folder, variables):
    code, printed = shell(command, folder, variables)
    is_checker = re.search(r"(normlint|--) check|check\.sh|nvidia_usd_validate", command)
    has_found = code in FOUND and is_checker and not re.search("^(error:|Traceback)", printed, re.MULTILINE)
    assert code == 0 or has_found, f"{command}\n{printed}"
    return printed


def commit(folder):
    settings = "-c user.name=Test -c user.email=test@example.com -c commit.gpgsign=false"
    succeed(f"git init -qb main && git add . && git {settings} commit -qm start", folder, environment())


def _package(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, contents in files.items():
            archive.writestr(name, contents)


class Workshop:
    def __init__(self, folder):
        self.folder = folder
        self.variables = environment() | {"HOME": str(folder / ".home")}
        self._exports = []
        self._furnish()
        commit(folder)
        # An uncommitted change, for the commands that ask Git for one.
        shutil.copy(folder / "n.png", folder / "assets/directx.png")

    def run(self, command, **variables):
        """What it prints. As in one shell, an `export` holds for the commands after it."""
        printed = succeed("\n".join([*self._exports, command]), self.folder, self.variables | variables)
        if command.startswith("export "):
            self._exports.append(command)
        return printed

    def _furnish(self):
        folder = self.folder
        fixtures = shutil.copytree(ROOT / "fixtures", folder / "fixtures")
        cubes, baked = fixtures / "cubes", fixtures / "baked"
        shutil.copytree(ROOT / ".cargo", folder / ".cargo")
        for name in ("assets", "textures"):
            shutil.copytree(cubes, folder / name)
        for name in (".home", "library", "docs/schemas"):
            (folder / name).mkdir(parents=True)
        for name, image in IMAGES.items():
            shutil.copy(fixtures / image, folder / name)
        chair = (cubes / "cubes_broken.usda").read_text().replace("Cubes", "Chair")
        (folder / "chair.usda").write_text(chair.replace("@./", "@./fixtures/cubes/"))
        maps = {image.name: image.read_bytes() for image in cubes.glob("*.png")}
        _package(folder / "chair.usdz", {"chair.usda": chair} | maps)
        statue = (baked / "cube.usda").read_text().replace("opengl.png", "bake.png")
        bake = (folder / "bake.png").read_bytes()
        _package(folder / "statue.usdz", {"statue.usda": statue, "bake.png": bake})
        self.run("normlint check library --write-baseline normlint-baseline.json")
