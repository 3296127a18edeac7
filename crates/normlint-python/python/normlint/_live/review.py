"""Runs the rules on a live stage, and says where on it each finding lies."""

from __future__ import annotations

import json
import traceback
from collections.abc import Iterator
from dataclasses import dataclass, replace

from pxr import Sdf, Usd

from .. import _native
from .._results import Finding, Report, Severity, from_json
from .files import Files
from .opinions import EARLIEST, connection_spec, value_spec
from .repair import Repair, RepairError
from .sharing import Sharing, safe_edits
from .snapshot import Snapshot
from .survey import Survey

FAILURE = "normlint-failure"
"""Stands in for a rule's name when the check itself could not be made."""
UNCHECKED = "unchecked-material"
# A stage opened with nothing loaded may have thousands.
PAYLOADS_NAMED = 3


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
    survey, files = Survey.of(stage), Files(stage)
    snapshot = Snapshot(stage, survey, files)

    def check() -> Report | None:
        root = stage.GetRootLayer().realPath or None
        record = json.loads(_native.check_snapshot(snapshot.text(), files, root))
        return None if record is None else from_json(Report, record)

    report = check()
    if report and (shaders := _needing_shapes(report)):
        snapshot.add_shapes(shaders)
        report = check()
    if not report:
        yield Issue(UNCHECKED, "note", "not checked: normlint.toml excludes the stage's root layer.")
        return
    sharing = Sharing(stage, snapshot, report.findings)
    yield from (_locate(stage, finding, sharing) for finding in report.findings)
    yield from _unseen(stage, survey)


def _needing_shapes(report: Report) -> list[Sdf.Path]:
    """The shaders whose map is, or may be, in object space. Only a mesh can tell its axes."""
    return [
        Sdf.Path(normal_map.prim)
        for normal_map in report.assets[0].normal_maps
        if any(
            texture.kind == "object-space" or texture.json["space_in_doubt"]
            for texture in normal_map.textures
        )
    ]


def _locate(stage: Usd.Stage, finding: Finding, sharing: Sharing) -> Issue:
    if finding.location.path is None or finding.prim is None:
        raise RuntimeError(f"the copy of the stage's shading was not understood: {finding.title}")
    text = f"{finding.message} {finding.help}".replace(":\n    ", ": ").replace("\n    ", "; ")
    path = Sdf.Path(finding.location.path)
    attribute = stage.GetAttributeAtPath(path) or None
    if attribute:
        spec = connection_spec(attribute) or value_spec(attribute) or attribute.GetPropertyStack(EARLIEST)[0]
    else:
        spec = stage.GetPrimAtPath(path.GetPrimPath()).GetPrimStack()[0]
    issue = Issue(finding.rule, finding.severity, text, stage.GetPrimAtPath(finding.prim), attribute, spec)
    try:
        return replace(issue, repair=sharing.repair(finding)) if safe_edits(finding) else issue
    except RepairError as reason:
        return issue.without_repair(reason)


def _unseen(stage: Usd.Stage, survey: Survey) -> Iterator[Issue]:
    """What the host has not composed, and so could not be checked."""
    if survey.unloaded:
        named = ", ".join(map(str, survey.unloaded[:PAYLOADS_NAMED]))
        more = len(survey.unloaded) - PAYLOADS_NAMED
        text = f"not checked: the unloaded payload of {named}{f' and {more} more' if more > 0 else ''}."
        yield Issue(UNCHECKED, "note", text, stage.GetPrimAtPath(survey.unloaded[0]))
    if not stage.GetPopulationMask().IncludesSubtree(Sdf.Path.absoluteRootPath):
        yield Issue(UNCHECKED, "note", "not checked: the prims outside the stage's population mask.")
    for error in stage.GetCompositionErrors():
        prim = stage.GetPrimAtPath(error.rootSite.path)
        text = f"not checked: what the stage could not compose. {' '.join(str(error).split())}"
        yield Issue(UNCHECKED, "note", text, prim if prim and not prim.IsPseudoRoot() else None)
