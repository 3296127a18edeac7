"""Runs a command of the docs. `SPECIAL` lists all that are not given to a shell as they are written."""

import functools
import json
import os
import re
import shlex
import shutil
import sys
import tempfile
import venv
from pathlib import Path

import tomllib

from pages import ROOT
from workshop import commit, environment, succeed

SUBCOMMANDS = ("check", "analyze", "convert", "preview", "inspect", "rule", "schema", "completions", "man")
PLACEHOLDERS = {"ASSET": "chair.usdz", "FILE...": "n.png", "FILE": "out", "DIR": "out", "NAME": "srgb-decode"}
PLACEHOLDERS |= {"KIND": "tangent", "N": "1", "2N": "2"}
REPOSITORY = "https://example.com/normlint.git"


def run(command, workshop):
    """What it prints; nothing, if it is only checked. A program that is not there fails in the shell."""
    command = re.sub(r"\s+#.*", "", command)
    special = next((action for pattern, action in SPECIAL if re.fullmatch(pattern, command)), None)
    return (special(command, workshop) or "") if special else workshop.run(command)


def mention(command, workshop):
    """As `run`, for a command in a sentence, which may have placeholders or leave out its operands."""
    program = re.match("(python -m )?normlint|", command).group()
    words = [PLACEHOLDERS.get(word, word) for word in command.removeprefix(program).split()]
    if not program and words[0] not in SUBCOMMANDS:
        return run(command, workshop)
    has_operand = any("." in word for word in words) or words[1:2] == ["textures"]
    if not (program and (has_operand or words[:1] in (["rule"], ["schema"]))):
        # The last option may lack its value. All else before --help is parsed, and refused if it is wrong.
        if words and words[-1].startswith("--"):
            assert words.pop() in options("".join(words[:1])), command
        words.append("--help")
    return workshop.run(f"{program or 'normlint'} {shlex.join(words)}")


@functools.cache
def options(subcommand):
    return set(re.findall(r"(?m)^  +(?:-\w, )?(--[\w-]+)", _in_checkout(f"normlint {subcommand} --help")))


def _in_checkout(command, **variables):
    return succeed(command, ROOT, environment() | variables)


@functools.cache
def _workspace():
    return json.loads(_in_checkout("cargo metadata --quiet --no-deps --format-version 1"))


def _as_built(command):
    """With the dev profile, whose dependencies .ci/run has built. A release build would take minutes."""
    return command.replace("--release", "--profile dev")


def _cargo_run(command, workshop):
    manifest = shlex.quote(str(ROOT / "Cargo.toml"))
    command = _as_built(command).replace("cargo run", f"cargo run --quiet --manifest-path {manifest}")
    # Cargo's own files are in the real home.
    variables = {"HOME": os.environ["HOME"], "CARGO_TARGET_DIR": _workspace()["target_directory"]}
    return workshop.run(command, **variables)


def _cargo_install(command, _):
    with tempfile.TemporaryDirectory() as folder:
        _in_checkout(f"{command} --profile dev", CARGO_INSTALL_ROOT=folder)
        _in_checkout(f"{folder}/bin/normlint check fixtures/cubes/cubes.usdz --exit-zero")


def _cargo_test(command, _):
    assert re.search(r"test result: ok\. [1-9]", _in_checkout(command)), f"{command} runs no test"


def _maturin(command, workshop):
    _in_checkout(f"{_as_built(command)} --out {shlex.quote(str(workshop.folder))}")


@functools.cache
def _pip_install(command, folder=ROOT, **variables):
    """Into an empty environment, where the command and the module must then work."""
    with tempfile.TemporaryDirectory() as empty:
        venv.create(empty, symlinks=True)
        variables |= {"PIP_PYTHON": f"{empty}/bin/python", "MATURIN_PEP517_ARGS": "--profile dev"}
        printed = succeed(command, folder, environment() | variables)
        if command.endswith("--dry-run"):
            assert "Would install normlint" in printed
        else:
            _in_checkout(f"{empty}/bin/normlint --version && {empty}/bin/python -c 'from normlint import *'")
        assert "does not provide the extra" not in printed


def _pip_install_from_git(command, _):
    with tempfile.TemporaryDirectory() as folder:
        for name in ("crates", "docs"):
            shutil.copytree(ROOT / name, Path(folder, name))
        for name in ("Cargo.toml", "Cargo.lock", "pyproject.toml", "LICENSE", "README.md", ".gitignore"):
            shutil.copy(ROOT / name, folder)
        commit(folder)
        redirect = {"GIT_CONFIG_KEY_0": f"url.file://{folder}.insteadOf", "GIT_CONFIG_VALUE_0": REPOSITORY}
        _pip_install(f"{command} --dry-run", GIT_CONFIG_COUNT="1", **redirect)


def _is_in_ci(command, _):
    scripts = (ROOT / ".ci/run").read_text() + (ROOT / ".github/workflows/ci.yml").read_text()
    assert re.search(rf"(?m)^(.*bash )?{re.escape(command)}$", scripts), f"CI does not run {command}"
    assert command.startswith("cargo ") or os.access(ROOT / command, os.X_OK)


def _script_exists(command, _):
    assert (ROOT / re.search(r"crates/\S+", command).group()).is_file(), command


def _benchmark_exists(command, _):
    command = command.split(" -- ")[0]
    _in_checkout(f"{command} --help")
    package, bench = re.search(r"-p (\S+)(?: --bench (\S+))?", command).groups()
    (targets,) = (it["targets"] for it in _workspace()["packages"] if it["name"] == package)
    assert any(it["kind"] == ["bench"] and bench in (None, it["name"]) for it in targets), command


def _one_program_to_install(command, _):
    command = command[command.index("cargo") :]
    if command != "cargo install --git":
        _in_checkout(f"{command} --help")
        assert command.endswith(" normlint")
    packages = _workspace()["packages"]
    assert [it["name"] for it in packages if ["bin"] in (to["kind"] for to in it["targets"])] == ["normlint"]


def _fuzz_target_exists(command, _):
    target, *paths = command.split(" -- ")[0].split("-s none ")[1].split()
    assert target in [it["name"] for it in tomllib.loads((ROOT / ".fuzz/Cargo.toml").read_text())["bin"]]
    assert all((ROOT / ".fuzz" / path).exists() for path in paths if path.startswith("../")), command


SPECIAL = [
    # Run with the dev profile. What they write or install goes to a temporary folder.
    (r"cargo run .*", _cargo_run),
    (r"cargo install --locked --path \S+", _cargo_install),
    (r"cargo test --test .*", _cargo_test),
    (r"maturin build .*", _maturin),
    (r'pip install "?\..*', lambda command, _: _pip_install(command)),
    # .ci/python leaves the wheel there.
    (r"pip install \S+\.whl", lambda command, _: _pip_install(command, Path(sys.prefix, "wheels"))),
    (r"cargo build --release", lambda command, _: _in_checkout(_as_built(command))),
    (r"\.ci/renderer --help", lambda command, _: _in_checkout(command)),
    # CI runs these itself, and this test is part of them.
    (r"cargo test|\.ci/\w+", _is_in_ci),
    # This would rewrite the snapshots, so the tests are only listed.
    (r"INSTA_UPDATE=always cargo test .*", lambda command, _: _in_checkout(f"{command} -- --list")),
    # A fresh clone shares no build, and takes minutes. pip gets a local one, and stops short of compiling it.
    (r"pip install git\+.*", _pip_install_from_git),
    (r"(command -v normlint \|\| )?cargo install (--locked )?--git.*", _one_program_to_install),
    # These run for minutes, after a build of their own.
    (r"(\w+=\S+ )*cargo bench .*", _benchmark_exists),
    # Blender's module is hundreds of megabytes, and baking takes minutes.
    (r".* crates/normlint/benches/bakes/.*", _script_exists),
    (r"cargo fuzz run .*", _fuzz_target_exists),
    # Other projects' tools, which CI does not have and which name nothing of ours.
    (r"cargo install cargo-fuzz|pip install bpy|git lfs pull", lambda *_: None),
    (r"pre-commit run --from-ref A --to-ref B|zip chair\.usdz chair\.usda", lambda *_: None),
]
