"""Holds every Markdown file to the product. CONTRIBUTING.md says what each kind of block is held to."""

import re
import shlex

import pytest
import yaml

import commands
from pages import PAGES, ROOT, Page
from workshop import Workshop, shell


@pytest.fixture
def workshop(tmp_path):
    return Workshop(tmp_path)


def run_script(text, workshop):
    lines = text.replace("\\\n", "").splitlines()
    return "".join(commands.run(line, workshop) for line in lines if line)


def run_session(text, workshop):
    before, *steps = re.split(r"(?m)^\$ ", text)
    assert not before
    for command, shown in (step.split("\n", 1) for step in steps):
        _, printed = shell(command, workshop.folder, workshop.variables)
        pattern = "(.*\n)*".join(map(re.escape, re.split(r"(?m)^\.\.\.\n", shown)))
        assert re.fullmatch(pattern, printed), f"{command}\n{printed}"


def run_python(text, workshop):
    printed = workshop.run(f"python -c {shlex.quote(text)}")
    assert printed
    assert set(re.findall(r"print\(.*\)  # (.*)", text)) <= set(printed.splitlines())


def run_with_configuration(text, workshop):
    (workshop.folder / "normlint.toml").write_text(text)
    assert "Checked" in workshop.run("normlint check assets")


def run_action(steps, workshop):
    inputs = yaml.safe_load((ROOT / "action.yml").read_text())["inputs"]
    (given,) = (step["with"] for step in steps if step["uses"] == "OWNER/normlint@COMMIT")
    assert given.keys() <= inputs.keys()
    variables = {f"INPUT_{name.upper()}": given.get(name, it["default"]) for name, it in inputs.items()}
    workshop.run(shlex.join(["bash", str(ROOT / ".github/action/check.sh"), "normlint"]), **variables)
    uploads = [step["with"]["sarif_file"] for step in steps if "upload-sarif" in step["uses"]]
    assert all((workshop.folder / name).exists() for name in uploads)


def run_gitlab_job(job, workshop):
    for name, value in job["variables"].items():
        workshop.run(f'export {name}="{value}"'.replace("$CI_PROJECT_DIR", str(workshop.folder)))
    run_script("\n".join(job["script"]), workshop)
    assert all((workshop.folder / name).exists() for name in job["artifacts"]["reports"].values())


def run_hooks(hooks, workshop):
    entries = {it["id"]: it["entry"] for it in yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())}
    for hook in hooks:
        assert "Checked" in workshop.run(f"{entries[hook['id']]} {shlex.join(hook['args'])} chair.usda")


def run_yaml(text, workshop):
    match yaml.safe_load(text):
        case {"jobs": {"normlint": {"steps": steps}}} | [*steps]:
            run_action(steps, workshop)
        case {"normlint": job}:
            run_gitlab_job(job, workshop)
        case {"repos": [{"hooks": hooks}]}:
            run_hooks(hooks, workshop)
        case _:
            pytest.fail(f"no way to run this is known:\n{text}")


RUNNERS = {
    "sh": run_script,
    "console": run_session,
    "python": run_python,
    "toml": run_with_configuration,
    "yaml": run_yaml,
}
EXCERPTS = ("text", "diff")
# The Rust tests run the examples of the rule reference, which is generated from the same source.
RULES = Page(ROOT / "docs/rules.md")


@pytest.mark.parametrize("page", [page for page in PAGES if page.blocks() and page != RULES], ids=str)
def test_the_blocks_of_a_page_run_in_order_and_print_what_it_shows(page, workshop):
    printed = ""
    for language, text in page.blocks():
        if language in EXCERPTS:
            assert text in printed
        else:
            printed = RUNNERS[language](text, workshop)


def test_the_rule_reference_holds_only_examples_of_layers():
    assert {language for language, _ in RULES.blocks()} == {"usda"}


@pytest.mark.parametrize("command", sorted({command for page in PAGES for command in page.commands()}))
def test_a_command_in_a_table_or_a_sentence_runs(command, workshop):
    commands.mention(command, workshop)


@pytest.mark.parametrize(
    "command",
    ["normlimt check n.png", "normlint check --stricct", "convert --to metal", "cargo bench -p normlint-usd"],
)
def test_a_wrong_command_would_be_caught(command, workshop):
    with pytest.raises(AssertionError):
        commands.mention(command, workshop)


@pytest.mark.parametrize("page", PAGES, ids=str)
def test_every_option_that_is_named_exists(page):
    known = {"--help"}.union(*map(commands.options, commands.SUBCOMMANDS))
    assert set(re.findall(r"--[\w-]+", " ".join(page.options()))) <= known


@pytest.mark.parametrize("page", PAGES, ids=str)
def test_every_link_within_the_project_leads_somewhere(page):
    for path, anchor in page.links():
        assert path.exists()
        assert not anchor or anchor in Page(path).anchors(), path


def test_every_page_and_picture_is_linked_to():
    linked = {path.resolve() for page in PAGES for path, _ in page.links() if path != page.path}
    files = {page.path for page in PAGES} | set((ROOT / "docs/images").rglob("*.png"))
    assert {path.resolve() for path in files} - linked == {(ROOT / "README.md").resolve()}
