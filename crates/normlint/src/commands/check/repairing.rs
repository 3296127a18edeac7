//! The options that ask for repairs.

use std::path::PathBuf;

use normlint_check::FixOptions;

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Repairing")]
pub(super) struct Repairing {
    /// Correct scale, bias and color space in place, or in glTF tangents and lossless images, where the measurement is certain
    #[arg(long)]
    fix: bool,
    /// Also act at medium confidence, and write new textures beside the old ones (with --fix, --diff or --fix-output)
    #[arg(long, requires = "repair")]
    unsafe_fixes: bool,
    /// Show what --fix would change, and write nothing
    #[arg(long)]
    diff: bool,
    /// Leave a .usdz or a .glb as it is, and write the repaired file here
    #[arg(long, value_name = "PATH", conflicts_with = "diff")]
    fix_output: Option<PathBuf>,
    /// Let --fix-output replace a file
    #[arg(long, requires = "fix_output")]
    force: bool,
}

impl Repairing {
    /// `None` if no repair is asked for.
    pub(super) fn options(&self) -> Option<FixOptions> {
        let mut options = FixOptions::default();
        (options.unsafe_fixes, options.diff_only) = (self.unsafe_fixes, self.diff);
        (options.output, options.overwrite_output) = (self.fix_output.clone(), self.force);
        (self.fix || self.diff || self.fix_output.is_some()).then_some(options)
    }
}
