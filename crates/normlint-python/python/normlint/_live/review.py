"""Runs the rules on a live stage, and says where on it each finding lies."""

from __future__ import annotations

import json
import traceback
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from pxr import Sdf, Usd

from .. import _native
from .._results import Finding, Report, Severity, from_json
from . import layers
from .files import Files
from .opinions import EARLIEST, connection_spec, value_spec
from .repair import Repair, RepairError, images_of
from .snapshot import Snapshot
from .walk import Walk

FAILURE = "normlint-failure"
"""Stands in for a rule's name when the check itself could not be made."""
UNCHECKED = "unchecked-material"
# A stage opened with nothing loaded may have thousands.
PAYLOADS_NAMED = 3
DOCUMENT = ".mtlx"


@dataclass(frozen=True)
class Issue:
    """A finding on a live stage."""

    rule: str
    severity: Severity
    text: str
    prim: Usd.Prim | None = None
    attribute: Usd.Attribute | None = None
    spec: Sdf.Spec | None = None
    """The opinion that won."""
    repair: Repair | None = None

    @property
    def message(self) -> str:
        """One line that starts with the rule's name, with nothing in it that a terminal would act on."""
        line = f"{self.rule}: {self.text}"
        return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in line)

    def without_repair(self, reason: RepairError) -> Issue:
        return replace(
            self, text=f"{self.text.rstrip('.')}. No fix is offered here, since {reason}.", repair=None
        )


def review(stage: Usd.Stage) -> list[Issue]:
    """Never raises: a host might take an exception for a pass."""
    try:
        return list(_review(stage))
    except Exception as error:
        # Unlike `str`, this survives an OpenUSD error that quotes bytes which are not UTF-8.
        cause = " ".join("".join(traceback.format_exception_only(error)).split())
        return [Issue(FAILURE, "error", f"the normal maps were not checked: {cause}")]


def _review(stage: Usd.Stage) -> Iterator[Issue]:
    walk, files = Walk.of(stage), Files(stage)
    snapshot = Snapshot(stage, walk, files)
    record = json.loads(
        _native.check_snapshot(snapshot.contents(), files, stage.GetRootLayer().realPath or None)
    )
    if record is None:
        yield Issue(UNCHECKED, "note", "not checked: normlint.toml excludes the stage's root layer.")
        return
    report = from_json(Report, record)
    fixes = (
        {(it["prim"], it["rule"]): it for it in layers.fixes(stage)}
        if any(map(_is_safe, report.findings))
        else {}
    )
    for finding in report.findings:
        issue = _locate(stage, finding)
        yield _with_repair(issue, fixes.get((finding.prim, finding.rule))) if _is_safe(finding) else issue
    yield from _in_documents(stage, snapshot)
    yield from _unseen(stage, walk)


def _is_safe(finding: Finding) -> bool:
    return finding.fix is not None and finding.fix.safety == "safe"


def _text(finding: Finding) -> str:
    return (
        f"{finding.message} {finding.help}".replace(":\n    ", ": ")
        .replace("\n    ", "; ")
        .replace("\n", " ")
    )


def _locate(stage: Usd.Stage, finding: Finding) -> Issue:
    if finding.prim is None:
        raise RuntimeError(f"the copy of the stage's shading was not understood: {finding.title}")
    # A place in an MDL module has no path.
    path = Sdf.Path(finding.location.path or finding.prim)
    attribute = stage.GetAttributeAtPath(path) or None
    if attribute:
        spec = connection_spec(attribute) or value_spec(attribute) or attribute.GetPropertyStack(EARLIEST)[0]
    else:
        spec = stage.GetPrimAtPath(path.GetPrimPath()).GetPrimStack()[0]
    return Issue(
        finding.rule, finding.severity, _text(finding), stage.GetPrimAtPath(finding.prim), attribute, spec
    )


def _with_repair(issue: Issue, fix: dict[str, Any] | None) -> Issue:
    if not fix or not issue.prim:
        return issue.without_repair(
            RepairError("normlint cannot open all of its layers and images by itself")
        )
    if fix["refused"]:
        return issue.without_repair(RepairError(fix["refused"]))
    layer, *others = {edit["layer"] for edit in fix["edits"]}
    return replace(
        issue, repair=Repair(fix["prim"], issue.rule, images_of(issue.prim), None if others else layer)
    )


def _in_documents(stage: Usd.Stage, snapshot: Snapshot) -> Iterator[Issue]:
    """The findings in the MaterialX documents that the host has no reader for."""
    roots = [error.rootSite.path for error in stage.GetCompositionErrors() if DOCUMENT in str(error)]
    for finding in layers.check(stage).findings if roots else ():
        path = Sdf.Path(finding.prim or "/")
        is_ours = path not in snapshot.shading or finding.rule in ("composition-error", "unreadable-asset")
        if is_ours and not finding.variants and any(map(path.HasPrefix, roots)):
            prim = next(filter(None, map(stage.GetPrimAtPath, reversed(path.GetPrefixes()))), None)
            place = f"{finding.location.layer}:{finding.location.line}" if finding.location.line else path
            issue = Issue(finding.rule, finding.severity, f"in {place}: {_text(finding)}", prim)
            yield (
                issue.without_repair(RepairError("only `normlint check --fix` can edit it"))
                if finding.fix
                else issue
            )


def _unseen(stage: Usd.Stage, walk: Walk) -> Iterator[Issue]:
    """What the host has not composed, and so could not be checked."""
    if walk.unloaded:
        named = ", ".join(map(str, walk.unloaded[:PAYLOADS_NAMED]))
        more = len(walk.unloaded) - PAYLOADS_NAMED
        text = f"not checked: the unloaded payload of {named}{f' and {more} more' if more > 0 else ''}."
        yield Issue(UNCHECKED, "note", text, stage.GetPrimAtPath(walk.unloaded[0]))
    if not stage.GetPopulationMask().IncludesSubtree(Sdf.Path.absoluteRootPath):
        yield Issue(UNCHECKED, "note", "not checked: the prims outside the stage's population mask.")
    for error in (error for error in stage.GetCompositionErrors() if DOCUMENT not in str(error)):
        prim = stage.GetPrimAtPath(error.rootSite.path)
        text = f"not checked: what the stage could not compose. {' '.join(str(error).split())}"
        yield Issue(UNCHECKED, "note", text, prim if prim and not prim.IsPseudoRoot() else None)
