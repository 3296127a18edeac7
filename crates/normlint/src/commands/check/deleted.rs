//! `--deleted`: asks Git for the files that a commit takes away, which pre-commit does not pass to a hook.

use std::path::PathBuf;
use std::process::Command;

#[derive(Debug, thiserror::Error)]
pub(super) enum GitError {
    #[error("--deleted needs Git, which cannot be run: {0}")]
    NotRun(#[from] std::io::Error),
    #[error("--deleted cannot read the changes from Git: {0}")]
    Failed(String),
}

/// The files under the working folder that are deleted, and the old names of those that are renamed.
pub(super) fn files() -> Result<Vec<PathBuf>, GitError> {
    // Test for a repository first: outside one, `git diff` prints its usage instead of a clear error.
    git(&["rev-parse", "--git-dir"])?;
    let range = range();
    let changes = range.as_deref().map_or(vec!["--cached"], |range| vec!["--end-of-options", range]);
    let options = ["diff", "-z", "--name-only", "--no-renames", "--diff-filter=D", "--relative"];
    let names = git(&[&options[..], &changes, &["--"]].concat())?;
    Ok(names.split_terminator('\0').map(PathBuf::from).collect())
}

/// The commits that pre-commit is checking, before a push or with `--from-ref` and `--to-ref`.
fn range() -> Option<String> {
    let [from, to] = ["PRE_COMMIT_FROM_REF", "PRE_COMMIT_TO_REF"]
        .map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()));
    Some(format!("{}...{}", from?, to?))
}

fn git(arguments: &[&str]) -> Result<String, GitError> {
    let output = Command::new("git").args(arguments).output()?;
    if !output.status.success() {
        return Err(GitError::Failed(String::from_utf8_lossy(&output.stderr).trim_end().to_owned()));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
