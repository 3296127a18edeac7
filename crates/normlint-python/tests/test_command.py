import os
import signal
import subprocess
import sys
import time
from importlib.metadata import version
from pathlib import Path

import pytest

SCRIPT = [str(Path(sys.executable).with_name("normlint"))]
MODULE = [sys.executable, "-m", "normlint"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and pipes")


@pytest.mark.parametrize("command", [SCRIPT, MODULE])
def test_exit_codes_reach_the_shell(cubes, command):
    names = ["cubes.usdz", "cubes_broken.usdz", "absent.usdz"]
    assert [subprocess.run([*command, "check", cubes / name]).returncode for name in names] == [0, 1, 2]


def test_the_command_has_the_version_of_the_package():
    assert subprocess.check_output([*SCRIPT, "--version"], text=True).split() == [
        "normlint",
        version("normlint"),
    ]


def test_the_command_loads_none_of_the_python_api():
    script = "import sys, normlint.__main__; print(*sorted(m for m in sys.modules if 'normlint' in m))"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert loaded == ["normlint", "normlint.__main__", "normlint._native"]


@posix_only
def test_a_closed_pipe_is_no_error(cubes):
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run([*SCRIPT, "check", cubes / "cubes.usdz"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (0, b"")


@posix_only
def test_ctrl_c_ends_a_running_command_at_once(cubes):
    # Far more output than a pipe holds, so the command is still inside Rust when the signal comes.
    for copy in range(100):
        os.link(cubes / "cubes.usdz", cubes / f"{copy}.usdz")
    with subprocess.Popen(
        [*SCRIPT, "check", "--format", "json", cubes],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdout.read(1)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == -signal.SIGINT
        assert process.stderr.read() == b""


@posix_only
def test_ctrl_c_leaves_no_temporary_file(cubes, tmp_path):
    maps, output = tmp_path / "maps", tmp_path / "output"
    maps.mkdir()
    output.mkdir()
    # Millions of rows, so the command is still writing them when the signal comes.
    for copy in range(20):
        os.link(cubes / "opengl.png", maps / f"{copy}.png")
    with subprocess.Popen(
        [*SCRIPT, "analyze", maps, "--texels", output / "texels.csv"],
        stdout=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not any(output.iterdir()):
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == -signal.SIGINT
    assert list(output.iterdir()) == []


@pytest.mark.skipif(sys.platform != "linux", reason="needs file names of arbitrary bytes")
def test_a_file_name_need_not_be_utf8(cubes):
    name = (cubes / "cubes_broken.usdz").rename(cubes / os.fsdecode(b"caf\xe9.usdz"))
    assert b"handedness-mismatch" in subprocess.run([*SCRIPT, "check", name], capture_output=True).stdout
