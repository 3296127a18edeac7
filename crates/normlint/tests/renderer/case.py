"""One case: a network, what the renderer draws of it, and what normlint says and does."""

import json
import shutil
import subprocess
from pathlib import Path
from random import Random

from draw import InvalidDocumentError, Renderer
from network import DOCUMENT, Network
from truth import TRUE_WITHIN, WRONG_FROM, Truth

# A little over half, since some faults cancel out or are switched off.
SHARE_WITH_FAULTS = 0.58
# How far `degrees` may be from the drawing: the drawing's own error, and a share of the angle. The share
# is there because the quad shows some texels more often than others, and normlint counts each once.
DEGREES_TOLERANCE = (TRUE_WITHIN, 0.1)
TIMEOUT_SECONDS = 120


class HarnessError(Exception):
    """The test itself is at fault."""


class NormlintError(Exception):
    """normlint gave no report."""


def faults_in(report):
    return [finding for finding in report["findings"] if finding["severity"] != "note"]


def rules_in(report):
    return {finding["rule"] for finding in faults_in(report)}


def describe(report):
    findings = [f"{each['severity']} {each['rule']}: {each['message']}" for each in report["findings"]]
    statuses = [f"{each['file']} is {each['status']}" for each in maps_in(report)]
    return statuses + findings


def maps_in(report):
    return [each for asset in report["assets"] for each in asset["normal_maps"]]


def contents(folder: Path):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def color_spaces(document):
    return {element.getColorSpace() for element in document.traverseTree()} - {""}


class Case:
    """Leaves the network in `folder/before`, and what the fixes made of it in `folder/after`."""

    def __init__(self, seed: int, number: int, folder: Path, renderer: Renderer, normlint: str):
        self.renderer, self.normlint = renderer, normlint
        self.before, self.after = folder / "before", folder / "after"
        # Each is a kind and its details.
        self.disagreements: list[tuple[str, str]] = []
        self.said: list[str] = []
        self.verdict = "no report"
        self.fix = ""
        self.generate(Random(f"{seed}/{number}"))
        try:
            report = self.check(self.before)
            self.said += describe(report)
            self.compare_verdict(report)
            self.compare_degrees(report)
            self.compare_fix(report)
        except NormlintError as error:
            self.disagreements.append(("no report", str(error)))

    def generate(self, random):
        wrong = random.random() < SHARE_WITH_FAULTS
        while True:
            shutil.rmtree(self.before, ignore_errors=True)
            self.before.mkdir(parents=True)
            self.network = Network(random, self.before, wrong)
            self.truth = Truth(self.network)
            self.drawn = self.renderer.draw(self.before / DOCUMENT, self.network.port)
            self.off = self.truth.degrees_off(self.drawn)
            if self.network.is_right and self.off > 2 * WRONG_FROM:
                recipe = "\n".join(self.network.recipe)
                raise HarnessError(f"built to be right, and drawn {self.off:.1f} degrees off:\n{recipe}")
            # The renderer's own slopes of a height map can be a little further off than a degree.
            if self.off <= TRUE_WITHIN if self.network.is_right else self.off > WRONG_FROM:
                return

    def check(self, folder, *options):
        command = [self.normlint, "check", DOCUMENT, "--format", "json", "--no-cache", *options]
        try:
            run = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=TIMEOUT_SECONDS)
        except subprocess.TimeoutExpired as error:
            raise NormlintError(str(error)) from error
        if run.returncode not in (0, 1):
            raise NormlintError(f"exit {run.returncode}: {run.stderr.strip()}")
        return json.loads(run.stdout)

    def compare_verdict(self, report):
        statuses = {Path(each["file"]).name: each["status"] for each in maps_in(report)}
        shown = {statuses.get(branch.file, "unlisted") for branch in self.network.shown}
        if faults_in(report):
            self.verdict = "faulty"
            if self.network.is_right:
                rules = ", ".join(sorted(rules_in(report)))
                self.disagreements.append(("a finding on a right network", rules))
        elif shown == {"verified"}:
            self.verdict = "verified"
            if not self.network.is_right:
                self.disagreements.append(("a wrong network is verified", ""))
        else:
            self.verdict = min(shown - {"verified"})

    def compare_degrees(self, report):
        network = self.network
        # How wrong a vector in the wrong space is depends on how the mesh is turned.
        if len(report["findings"]) != 1 or len(network.branches) != 1 or network.in_wrong_space:
            return
        stated, drawn = report["findings"][0].get("degrees"), self.truth.degrees(self.drawn)
        if stated is None or network.is_right:
            return
        # A finding need not count a turn that is accepted.
        closest = min(abs(stated - drawn), abs(stated - self.truth.degrees(self.drawn, accept_turns=True)))
        if closest > DEGREES_TOLERANCE[0] + DEGREES_TOLERANCE[1] * drawn:
            self.disagreements.append(("degrees differ", f"{stated:.1f} stated, {drawn:.1f} drawn"))

    def compare_fix(self, before):
        shutil.rmtree(self.after, ignore_errors=True)
        shutil.copytree(self.before, self.after)
        self.check(self.after, "--fix", "--unsafe-fixes")
        if contents(self.after) == contents(self.before):
            self.fix = "not fixed" if self.verdict == "faulty" else ""
            return

        report = self.check(self.after)
        self.said += [f"after the fix, {line}" for line in describe(report)]
        self.fix = "partly fixed" if faults_in(report) else "fixed"
        if self.network.is_right:
            self.disagreements.append(("a fix changed a right network", ""))
        try:
            self.check_color_spaces()
            self.renderer.check_material(self.after / DOCUMENT)
            off = self.truth.degrees_off(self.renderer.draw(self.after / DOCUMENT, self.network.port))
        except InvalidDocumentError as error:
            self.disagreements.append(("a fix left an invalid document", str(error)))
            return
        change = f"from {self.off:.1f} to {off:.1f} degrees off"
        # Two faults can partly cancel, so the angle judges only a fix that leaves none.
        if new_rules := rules_in(report) - rules_in(before):
            self.disagreements.append(("a fix brought a new fault", ", ".join(sorted(new_rules))))
        elif off > TRUE_WITHIN and not faults_in(report):
            self.disagreements.append(("a fix left it wrong, with no finding", change))

    def check_color_spaces(self):
        """The shader generator only warns of a name that it does not know."""
        known = {"none", "lin_rec709"} | {
            definition.getNodeString().removesuffix("_to_lin_rec709")
            for definition in self.renderer.library.getNodeDefs()
            if definition.getNodeGroup() == "colortransform"
        }
        if unknown := color_spaces(self.renderer.read(self.after / DOCUMENT)) - known:
            self.disagreements.append(("a fix wrote an unknown color space", ", ".join(sorted(unknown))))

    @property
    def abstained(self):
        return self.verdict not in ("verified", "faulty")

    @property
    def outcome(self):
        parts = ["drawn right" if self.network.is_right else "drawn wrong", self.verdict, self.fix]
        return ", ".join(filter(None, parts))
