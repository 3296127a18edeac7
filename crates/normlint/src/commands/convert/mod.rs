//! `normlint convert`.
//!
//! Every image is measured and planned before any is written, so that a clash of outputs stops the
//! run while nothing has changed.

mod destination;
mod error;
mod mesh_options;
mod plan;
mod request;
mod source;
mod space;

use std::path::PathBuf;

use normlint_texture::Image;

use destination::Destination;
use error::ImageError;
use plan::{Plan, Unfit};
use request::Request;

use super::images::{self, Input};
use super::jobs::{self, Jobs};
use super::outputs;
use crate::exit::{Result, Verdict};
use crate::terminal::{self, inert, remark};

const EXAMPLES: &str = "\
The source encoding is measured unless --from gives it, and what --to does not name is kept.
Gamma is always undone, XY-only maps get their Z, and height maps become normal maps.

Examples:
  normlint convert rock_dx.png --to opengl -o rock_gl.png
  normlint convert textures --clean --only-needed -o cleaned
  normlint convert bump.png --strength 12 -o normal.png
  normlint convert normal.png --to height -o height.exr
  normlint convert bake.png --mesh statue.usdz -o tangent.png";

#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Convert {
    /// Images, or folders to search recursively
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    request: Request,
    #[command(flatten)]
    destination: Destination,
}

/// What is to be done with one image.
struct Task {
    plan: Plan,
    /// `None` in a dry run that names no output.
    output: Option<PathBuf>,
}

impl Convert {
    pub(crate) fn run(self) -> Result {
        self.request.check()?;
        self.destination.check(&self.request)?;
        let inputs = images::find(&self.paths, self.destination.folder())?;
        let tasks = self.jobs.run(|| jobs::each(&inputs, |input| self.plan(input)))?;
        let tasks: Vec<_> = inputs.iter().zip(tasks).collect();
        let planned = tasks
            .iter()
            .filter_map(|(input, task)| Some((&*input.path, task.as_ref().ok()?.output.as_deref()?)));
        self.destination.check_outputs(&planned.collect::<Vec<_>>(), &inputs)?;

        let carry_out = |(input, task): &(&Input, std::result::Result<Task, Unfit>)| {
            self.carry_out(input, task.as_ref().map_err(Unfit::clone)?).map_err(Unfit::from)
        };
        let results = self.jobs.run(|| jobs::each(&tasks, carry_out))?;
        let failures = results.iter().filter(|result| matches!(result, Err(Unfit::Failed(_)))).count();
        for (input, result) in inputs.iter().zip(&results) {
            let path = input.path.display();
            match result {
                Ok(done) => say(&format!("{path}{done}"))?,
                Err(Unfit::Skipped(reason)) => say(&format!("{path}: skipped: {reason}"))?,
                Err(Unfit::Failed(cause)) => remark("error", &format!("{path}: {cause}")),
            }
        }
        if inputs.len() > 1 {
            let written = results.iter().flatten().count();
            let verb = if self.destination.dry_run { "to write" } else { "written" };
            say(&format!(
                "{written} {verb}, {} skipped, {failures} failed",
                inputs.len() - written - failures
            ))?;
        } else if self.destination.dry_run {
            say("nothing was written")?;
        }
        Ok(Verdict::failed_if(failures > 0))
    }

    fn plan(&self, input: &Input) -> std::result::Result<Task, Unfit> {
        let plan = Plan::new(input, &self.request, &self.destination)?;
        Ok(Task { output: self.destination.path(input, plan.format), plan })
    }

    /// Returns the rest of the input's line: the output's path, and what was done to make it.
    fn carry_out(
        &self,
        input: &Input,
        Task { plan, output }: &Task,
    ) -> std::result::Result<String, ImageError> {
        let mut steps = plan.steps.clone();
        if let Some(output) = output.as_ref().filter(|_| !self.destination.dry_run) {
            let image = input.open().and_then(Image::decode)?;
            let bytes = plan.apply(&image, &self.request, &mut steps)?;
            outputs::write(output, &bytes, self.destination.force)?;
        }
        let arrow = output.as_ref().map(|output| format!(" -> {}", output.display()));
        Ok(format!("{}: {} ({})", arrow.unwrap_or_default(), steps.join(", "), plan.format))
    }
}

fn say(line: &str) -> Result<()> {
    terminal::print_text(|out| writeln!(out, "{}", inert(line)))
}
