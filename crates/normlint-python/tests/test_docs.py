"""Runs the commands and the Python examples of the README and the docs, as they are written."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from conftest import FIXTURES

ROOT = FIXTURES.parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# A command in running text counts if it names a file; `normlint check` alone is the name of a command.
INLINE = re.compile(r"`(normlint [a-z]+ [^`]*(?:\.\w{3,4}\b|textures)[^`]*)`")
# These build or install normlint, as .ci/run does to get here.
TOOLCHAIN = re.compile(r"(\w+=\S+ )?(cargo (test|install|bench|run .*--example)|pip install)")


def package(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, contents in files.items():
            archive.writestr(name, contents)


def workshop(folder):
    """A repository with the fixtures, and with a stand-in for each file that the docs leave to the reader."""
    fixtures = shutil.copytree(FIXTURES.parent, folder / "fixtures")
    cubes, baked, rules = (fixtures / name for name in ("cubes", "baked", "rules"))
    for name in ("assets", "textures"):
        shutil.copytree(cubes, folder / name)
    chair = (cubes / "cubes_broken.usda").read_text().replace("Cubes", "Chair")
    (folder / "chair.usda").write_text(chair.replace("@./", "@./assets/"))
    package(
        folder / "chair.usdz",
        {"chair.usda": chair} | {it.name: it.read_bytes() for it in cubes.glob("*.png")},
    )
    statue, bake = (baked / "cube.usda").read_text(), (baked / "object_space.png").read_bytes()
    package(
        folder / "statue.usdz", {"statue.usda": statue.replace("opengl.png", "bake.png"), "bake.png": bake}
    )
    images = {"oak": cubes / "directx.png", "n": cubes / "opengl.png", "height": rules / "height.png"}
    for name, image in (
        images | {"bake": baked / "object_space.png", "relief": baked / "opengl.png"}
    ).items():
        shutil.copy(image, folder / f"{name}.png")
    (folder / "home/.local/share/bash-completion/completions").mkdir(parents=True)
    commit = "git -c user.name=test -c user.email=test@example.com commit -qm start"
    subprocess.run(f"git init -qb main && git add . && {commit}", shell=True, cwd=folder, check=True)
    (folder / "assets/directx.png").write_bytes((cubes / "opengl.png").read_bytes())
    return folder


def run(command, folder):
    command = command.replace("cargo run --release --", "normlint")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"HOME": str(folder / "home"), "PATH": path}
    done = subprocess.run(command, shell=True, cwd=folder, env=environment, capture_output=True, text=True)
    # 1 is how a checker says that it found something, and 123 is how xargs passes that on.
    has_found = (
        done.returncode in (1, 123) and re.search("check|validate", command) and "error:" not in done.stderr
    )
    assert done.returncode == 0 or has_found, f"{command}\n{done.stdout}{done.stderr}"
    return done.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_blocks_of_a_page_run_in_order(page, tmp_path):
    blocks = [block for block in BLOCK.findall(page.read_text()) if block[0] in ("sh", "console", "python")]
    folder = workshop(tmp_path) if blocks else None
    for language, text in blocks:
        if language == "python":
            subprocess.run([sys.executable, "-c", text], cwd=folder, check=True)
        elif language == "console":
            command, shown = text.removeprefix("$ ").split("\n", 1)
            assert run(command, folder).strip() == shown.strip()
        else:
            for line in text.replace("\\\n", "").splitlines():
                if line and not TOOLCHAIN.match(line):
                    run(line, folder)


@pytest.mark.parametrize(
    "command",
    sorted({command for page in PAGES for command in INLINE.findall(BLOCK.sub("", page.read_text()))}),
)
def test_a_command_in_a_table_or_a_sentence_runs(command, tmp_path):
    if command.startswith("normlint rule"):
        command = command.split(">")[0]
    run(command, workshop(tmp_path))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_within_the_project_leads_somewhere(page):
    for target, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text())):
        path = page.parent / target if target else page
        assert path.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles], (
                target
            )
