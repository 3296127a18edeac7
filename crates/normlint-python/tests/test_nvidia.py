import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest
from pxr import Usd
from usd_validation_nvidia import FixStatus, IssueFixer, IssueSeverity, ValidationEngine

import normlint
from normlint.nvidia import NormlintChecker
from scenes import BROKEN, DIRECTX_SCALE, OPENGL, material, scale, write


def command(*arguments):
    program = Path(sys.executable).with_name("nvidia_usd_validate")
    return subprocess.run([program, *arguments], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def faults(asset):
    engine = ValidationEngine(init_rules=False)
    engine.enable_rule(NormlintChecker)
    return [issue for issue in engine.validate(asset).issues() if issue.severity != IssueSeverity.INFO]


@pytest.mark.parametrize("options", [[], ["--process", "2"]])
def test_the_command_finds_the_rule_with_no_set_up(cubes, options):
    result = command(*options, "--json-output", cubes / "report.json", cubes / "cubes_broken.usdz")
    rules = json.loads((cubes / "report.json").read_text())["rules"]
    (ours,) = (rule["issues"] for rule in rules if rule["rule"]["name"] == "NormlintChecker")
    failures = [issue["message"] for issue in ours if issue["severity"] == "FAILURE"]
    assert [message.split(": ")[0] for message in failures] == ["handedness-mismatch"]
    assert result.returncode == 1


def test_its_fix_makes_the_broken_fixture_clean(cubes):
    command("--fix", "--disable-rule", "NormalMapTextureChecker", cubes / "cubes_broken.usda")
    assert normlint.check(cubes / "cubes_broken.usda").ok


def test_a_fix_goes_to_the_referenced_layer_that_has_the_fault(cubes):
    library = write(cubes / "library.usda", material())
    arcs = "(instanceable = true\n references = @./library.usda@</Mat>)"
    scene = write(cubes / "scene.usda", f'def "Oak" {arcs} {{}}')
    command("--fix", "--rule", "NormlintChecker", scene)
    assert normlint.check([library, scene]).ok
    assert "inputs:scale" not in Path(scene).read_text()


def test_a_weaker_opinion_in_the_root_layer_does_not_draw_the_fix(cubes):
    library = write(cubes / "library.usda", material())
    base = f'class "Base" {{\n over "Tex" {{\n{OPENGL}\n}}\n}}'
    arcs = "(references = @./library.usda@</Mat>\n specializes = </Base>)"
    scene = write(cubes / "scene.usda", f'def "Oak" {arcs} {{}}\n{base}')
    command("--fix", "--rule", "NormlintChecker", scene)
    assert normlint.check([library, scene]).ok


def test_a_fix_goes_beside_a_file_that_overrides_the_referenced_one(cubes):
    library = write(cubes / "library.usda", material("./opengl.png"))
    override = 'over "Tex" {\n asset inputs:file = @./directx.png@\n}'
    scene = write(cubes / "scene.usda", f'def "Oak" (references = @./library.usda@</Mat>) {{\n{override}\n}}')
    command("--fix", "--rule", "NormlintChecker", "--csv-output", cubes / "report.csv", scene)
    assert normlint.check([library, scene]).ok


def test_a_live_stage_is_judged_with_its_session_layer(cubes):
    stage = Usd.Stage.Open(str(cubes / "cubes.usda"))
    assert faults(stage) == []
    stage.SetEditTarget(stage.GetSessionLayer())
    stage.GetAttributeAtPath(f"{BROKEN}.inputs:file").Set(str(cubes / "opengl.png"))
    (issue,) = faults(stage)
    assert (issue.severity, issue.at.path) == (IssueSeverity.FAILURE, f"{BROKEN}.inputs:scale")


def test_a_fix_can_be_sent_to_a_layer_of_the_callers_choice(cubes):
    stage = Usd.Stage.Open(str(cubes / "cubes_broken.usda"))
    issues = pickle.loads(pickle.dumps(faults(stage)))
    (result,) = IssueFixer(stage).fix_at(issues, stage.GetSessionLayer())
    assert result.status == FixStatus.SUCCESS
    assert scale(stage, BROKEN) == DIRECTX_SCALE
    assert not stage.GetRootLayer().dirty


def test_a_package_gets_no_fix_and_is_told_why(cubes):
    (issue,) = faults(str(cubes / "cubes_broken.usdz"))
    assert issue.suggestion is None
    assert "inside a package" in issue.message


def test_a_failure_of_ours_is_an_error(cubes):
    (cubes / "normlint.toml").write_text("select = 3")
    (issue,) = faults(str(cubes / "cubes.usda"))
    assert issue.severity == IssueSeverity.ERROR
    assert "normlint.toml" in issue.message
