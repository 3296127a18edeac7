//! The pre-commit hooks and the GitHub Action.

use std::collections::BTreeSet;
use std::process::Command;

use normlint_usd::extensions;

use super::{layer, listed, repository, user};
use crate::Folder;

const HOOKS: &str = include_str!("../../../../../.pre-commit-hooks.yaml");

/// A hook that runs the tests must not lend them its repository.
fn outside_git(mut command: Command) -> Command {
    for (name, _) in std::env::vars_os() {
        if ["GIT_", "PRE_COMMIT_"].iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            command.env_remove(name);
        }
    }
    command
}

impl Folder {
    #[track_caller]
    fn git(&self, line: &str) {
        let identity = "-c user.name=Test -c user.email=test@example.com -c commit.gpgsign=false";
        let mut git = outside_git(Command::new("git"));
        let output =
            git.args(identity.split(' ').chain(line.split(' '))).current_dir(self.at("")).output().unwrap();
        assert!(output.status.success(), "{line}: {output:?}");
    }

    /// What the first hook finds when pre-commit passes it these files.
    fn hook(&self, files: &str, environment: &[(&str, &str)]) -> Vec<String> {
        let options = HOOKS.lines().find_map(|line| line.strip_prefix("  entry: normlint check ")).unwrap();
        let mut command = outside_git(self.check_command("", &format!("{options} --format json {files}")));
        let output = command.envs(environment.iter().copied()).output().unwrap();
        listed(&serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}")))
    }
}

fn committed() -> Folder {
    let folder = repository();
    std::fs::remove_dir_all(folder.at(".git")).unwrap();
    folder.write("maps/é n.png", &folder.read("gl.png"));
    folder.put("look.usda", layer("./maps/é n.png"));
    folder.put("chair.usda", user("Chair", "./look.usda"));
    folder.put("unrelated.usda", layer("./dx.png"));
    ["init", "add .", "commit -m first"].iter().for_each(|line| folder.git(line));
    folder
}

#[test]
fn the_hooks_run_on_every_extension_that_is_read_and_on_every_commit() {
    let pattern = HOOKS.split_once(r"(?i)\.(").unwrap().1.split_once(")$").unwrap().0;
    let read = extensions::ASSETS
        .into_iter()
        .chain(extensions::IMAGES)
        .chain(extensions::GLTF)
        .chain([extensions::MDL, "bin"]);
    assert_eq!(BTreeSet::from_iter(pattern.split('|')), read.collect());
    for hook in HOOKS.split("- id:").skip(1) {
        assert!(["always_run: true", "--deleted", "files: "].iter().all(|key| hook.contains(key)), "{hook}");
    }
}

#[test]
fn a_deleted_texture_is_found_in_the_index_or_in_the_commits_to_push() {
    let folder = committed();
    assert_eq!(folder.hook("", &[]), [""; 0]);
    folder.git("rm -r maps");
    assert_eq!(folder.hook("", &[]), ["look.usda error missing-texture"]);
    folder.git("commit -m second");
    assert_eq!(folder.hook("", &[]), [""; 0]);
    let range = [("PRE_COMMIT_FROM_REF", "HEAD~"), ("PRE_COMMIT_TO_REF", "HEAD")];
    assert_eq!(folder.hook("", &range), ["look.usda error missing-texture"]);
}

#[test]
fn a_renamed_layer_rechecks_the_users_of_its_old_name() {
    let folder = committed();
    folder.git("mv look.usda material.usda");
    assert_eq!(folder.hook("material.usda", &[]), ["chair.usda error composition-error"]);
}

#[test]
fn without_a_repository_deleted_files_cannot_be_known() {
    let folder = repository();
    let mut command = outside_git(folder.check_command("", "--changed --deleted"));
    let output = command.env("GIT_DIR", folder.at("none")).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot read the changes from Git"));
}

#[cfg(unix)]
#[test]
fn the_action_takes_each_line_of_an_input_as_one_argument() {
    let folder = repository();
    folder.put("-a $(touch ran) *.usda", layer("./dx.png"));
    folder.put("b.usda", layer("./gone.png"));
    folder.put("c.usda", layer("./dx.png"));
    let status = Command::new("bash")
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/../../.github/action/check.sh"))
        .arg(env!("CARGO_BIN_EXE_normlint"))
        .envs([("INPUT_PATHS", "-a $(touch ran) *.usda\r\n\nb.usda\n"), ("INPUT_FORMAT", "json")])
        .envs([("INPUT_OUTPUT", "the report.json"), ("INPUT_ARGUMENTS", "--ignore\nmissing-texture")])
        .current_dir(folder.at(""))
        .status()
        .unwrap();
    let report = serde_json::from_slice(&folder.read("the report.json")).unwrap();
    assert_eq!(listed(&report), ["-a $(touch ran) *.usda error handedness-mismatch"]);
    assert!(status.code() == Some(1) && !folder.has("ran"));
}
