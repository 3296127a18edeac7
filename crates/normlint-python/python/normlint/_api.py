"""`check`, `fix` and `analyze`. Each releases the GIL while it works."""

from __future__ import annotations

import errno
import json
import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Literal

from . import _native
from ._native import UsageError
from ._results import Report, Texture, from_json

StrPath = str | os.PathLike[str]
Target = Literal["usd", "arkit", "realitykit"]


def check(
    paths: StrPath | Iterable[StrPath],
    *,
    config: StrPath | None = None,
    target: Target | None = None,
    select: str | Iterable[str] | None = None,
    ignore: str | Iterable[str] = (),
    search_paths: StrPath | Iterable[StrPath] = (),
    jobs: int | None = None,
    cache: bool = True,
    baseline: StrPath | None = None,
    write_baseline: StrPath | None = None,
    gltf: bool = False,
) -> Report:
    """Checks assets, and those in folders, as `normlint check` does with the options of the same names.

    An asset that cannot be read gives a finding. Raises `FileNotFoundError` for a path that is not there, and
    `UsageError` for a wrong option or a faulty `normlint.toml`. An empty `select`, and a pattern of the
    configuration that matches nothing, draw a `UserWarning`.
    """
    options = _options(config, target, select, ignore, search_paths, jobs, cache) | {"gltf": gltf}
    return _report(paths, options | _baselines(baseline, write_baseline), None)


def fix(
    paths: StrPath | Iterable[StrPath],
    *,
    unsafe_fixes: bool = False,
    diff: bool = False,
    output: StrPath | None = None,
    force: bool = False,
    config: StrPath | None = None,
    target: Target | None = None,
    select: str | Iterable[str] | None = None,
    ignore: str | Iterable[str] = (),
    search_paths: StrPath | Iterable[StrPath] = (),
    jobs: int | None = None,
    cache: bool = True,
    baseline: StrPath | None = None,
    write_baseline: StrPath | None = None,
    gltf: bool = False,
) -> Report:
    """Repairs assets in place, as `normlint check --fix` does, and reports what was fixed and what is left.

    `unsafe_fixes` also acts at medium confidence and writes new textures. `diff` writes nothing, and puts
    what would change in `Report.diff`. `output` leaves one .usdz or .glb as it is and writes the repaired
    file there, replacing a file only with `force`. The rest is as for `check`.
    """
    if diff and (output is not None or write_baseline is not None):
        raise UsageError("diff writes nothing, so it takes neither output nor write_baseline")
    options = _options(config, target, select, ignore, search_paths, jobs, cache) | {"gltf": gltf}
    repairing = {"unsafe_fixes": unsafe_fixes, "diff": diff, "output": _optional(output), "force": force}
    return _report(paths, options | _baselines(baseline, write_baseline), repairing)


def analyze(image: StrPath | bytes | bytearray | memoryview, *, jobs: int | None = None) -> Texture:
    """Measures how an image is encoded, given its path or the contents of its file.

    Raises `OSError` if the file cannot be opened, and `UnreadableImageError` if it cannot be decoded.
    """
    if isinstance(image, bytes | bytearray | memoryview):
        path, measured = None, _native.measure_bytes(bytes(image), _threads(jobs))
    else:
        path = _existing(image)
        # Opening a named pipe would wait for ever.
        if not os.path.isfile(path):
            raise UsageError(f"analyze takes one image, and {path} is not a regular file")
        measured = _native.measure_file(path, _threads(jobs))
    return from_json(Texture, {"path": path, **json.loads(measured)})


def _report(
    paths: StrPath | Iterable[StrPath], options: dict[str, object], repairing: Mapping[str, object] | None
) -> Report:
    assets = _paths(paths)
    # Most likely a glob that matched nothing, which must not pass.
    if not assets:
        raise UsageError("no paths were given")
    report = json.loads(_native.check_assets(assets, options, repairing))
    for warning in report["run_warnings"]:
        warnings.warn(warning, stacklevel=3)
    return from_json(Report, report)


def _baselines(baseline: StrPath | None, write_baseline: StrPath | None) -> dict[str, object]:
    if baseline is not None and write_baseline is not None:
        raise UsageError("give baseline or write_baseline, and not both")
    return {"baseline": _optional(baseline), "write_baseline": _optional(write_baseline)}


def _optional(path: StrPath | None) -> str | None:
    return None if path is None else os.fsdecode(path)


def _options(
    config: StrPath | None,
    target: Target | None,
    select: str | Iterable[str] | None,
    ignore: str | Iterable[str],
    search_paths: StrPath | Iterable[StrPath],
    jobs: int | None,
    cache: bool,
) -> dict[str, object]:
    folders = _paths(search_paths)
    for folder in folders:
        if not os.path.isdir(folder):
            raise NotADirectoryError(errno.ENOTDIR, os.strerror(errno.ENOTDIR), folder)
    return {
        "config": None if config is None else _existing(config),
        "target": target,
        "select": None if select is None else _rules(select),
        "ignore": _rules(ignore),
        "search_paths": folders,
        "jobs": _threads(jobs),
        "cache": cache,
    }


def _paths(paths: StrPath | Iterable[StrPath]) -> list[str]:
    if isinstance(paths, str | bytes | os.PathLike) or not isinstance(paths, Iterable):
        return [_existing(paths)]
    return [_existing(path) for path in paths]


def _existing(path: StrPath) -> str:
    name = os.fsdecode(path)
    os.lstat(name)
    return name


def _rules(names: str | Iterable[str]) -> list[str]:
    return names.split(",") if isinstance(names, str) else list(names)


def _threads(jobs: int | None) -> int | None:
    if jobs is not None and jobs < 1:
        raise UsageError(f"jobs must be 1 or more, not {jobs}")
    return jobs
