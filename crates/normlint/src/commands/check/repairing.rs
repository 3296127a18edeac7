//! The options that ask for repairs.

use std::path::PathBuf;

use normlint_check::{FixOptions, Report, write_atomically};
use normlint_usd::extensions::PACKAGE;

use crate::commands::outputs::check_no_input;
use crate::discover::has_extension;
use crate::exit::{Refusal, Result};

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Repairing")]
pub(super) struct Repairing {
    /// Correct scale, bias and color space in place, where the measurement is certain
    #[arg(long)]
    fix: bool,
    /// Also act at medium confidence, and write new textures beside the old ones (with --fix, --diff or --fix-output)
    #[arg(long, requires = "repair")]
    unsafe_fixes: bool,
    /// Show what --fix would change, and write nothing
    #[arg(long)]
    diff: bool,
    /// Leave a .usdz as it is, and write the repaired package here
    #[arg(long, value_name = "PATH", conflicts_with = "diff")]
    fix_output: Option<PathBuf>,
    /// Let --fix-output replace a file
    #[arg(long, requires = "fix_output")]
    force: bool,
}

impl Repairing {
    pub(super) fn is_asked(&self) -> bool {
        self.fix || self.diff || self.fix_output.is_some()
    }

    pub(super) fn options(&self, assets: &[PathBuf]) -> Result<Option<FixOptions>> {
        if let Some(output) = &self.fix_output {
            if !matches!(assets, [one] if has_extension(one, &[PACKAGE]))
                || !has_extension(output, &[PACKAGE])
            {
                return Err(Refusal::new("--fix-output takes one .usdz package, and writes another"));
            }
            check_no_input([output], assets.iter().map(PathBuf::as_path))?;
            if !self.force && output.symlink_metadata().is_ok() {
                return Err(Refusal::new(format!(
                    "{} exists already; --force replaces it",
                    output.display()
                )));
            }
        }
        let mut options = FixOptions::default();
        (options.unsafe_fixes, options.diff_only) = (self.unsafe_fixes, self.diff);
        (options.output, options.overwrite_output) = (self.fix_output.clone(), self.force);
        Ok(self.is_asked().then_some(options))
    }

    /// A pipeline that ships the output needs it there even when there was nothing to repair.
    pub(super) fn copy_if_unchanged(&self, report: &mut Report) -> Result<()> {
        let is_damaged = report.findings.iter().any(|finding| finding.rule == "unreadable-asset");
        let Some(output) = self.fix_output.as_ref().filter(|_| report.written.is_empty() && !is_damaged)
        else {
            return Ok(());
        };
        let copied = std::fs::read(&report.assets[0].path)
            .and_then(|bytes| write_atomically(output, &bytes, self.force));
        copied.map_err(|error| Refusal::new(format!("cannot write {}: {error}", output.display())))?;
        report.written.push(output.display().to_string());
        Ok(())
    }
}
