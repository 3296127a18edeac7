//! `normlint preview`.

use std::path::PathBuf;
use std::sync::Arc;

use normlint_check::{Checker, Configs, Preview, PreviewOptions, SceneError, Settings, Target, Viewpoint};
use normlint_mesh::render::{self, Light, MAX_SIZE, Picture, RenderError, side_by_side_lit};
use normlint_texture::convert::Encoding;
use normlint_texture::{Image, Kind, Measured, Options};

use super::check::TargetName;
use super::images::{self, Input};
use super::jobs::Jobs;
use super::outputs;
use crate::discover::has_extension;
use crate::exit::{Refusal, Result, Verdict};
use crate::plural::count;
use crate::terminal::{self, inert, remark};

/// The smallest `--size`, in pixels, at which the labels fit.
const MIN_SIZE: i64 = 128;
/// A surface seldom shows more of its texture's detail than this many texels for each pixel of the view.
const TEXELS_PER_PIXEL: u32 = 2;
/// Maps with wrong islands are shown beside the two views, up to this many.
const MAX_MARKED_MAPS: usize = 2;
/// More notes than this are counted and not listed.
const MAX_NOTES: usize = 12;

#[derive(clap::Args, Debug)]
pub(crate) struct Draw {
    /// A USD or glTF asset, or a bare image to draw on a cube
    asset: PathBuf,
    /// The PNG file to write [default: the asset's name with -preview.png, in the working folder]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Overwrite the output if it exists
    #[arg(long)]
    force: bool,
    /// above, left, right, below, or AZ,EL in degrees to the right of and above the camera
    #[arg(long, default_value = "above", value_name = "WHERE", allow_hyphen_values = true)]
    light: Light,
    /// The longer side of each of the two views, in pixels
    #[arg(long, default_value = "1024", value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u32).range(MIN_SIZE..=i64::from(MAX_SIZE)))]
    size: u32,
    /// Draw only this prim and what is below it; for a material or shader, what it is bound to
    #[arg(long, value_name = "PATH")]
    prim: Option<String>,
    /// Look through this camera [default: the asset's first, unless --prim is given]
    #[arg(long, value_name = "PATH")]
    camera: Option<String>,
    /// Frame the asset automatically, even if it has a camera
    #[arg(long, conflicts_with = "camera")]
    no_camera: bool,
    /// Draw every surface plain gray, so that only the relief shows
    #[arg(long)]
    clay: bool,
    /// The viewers that the first view stands for [default: usd]
    #[arg(long, value_enum)]
    target: Option<TargetName>,
    /// Also look here for asset paths that do not start with ./ or ../ (may be repeated)
    #[arg(long, value_name = "DIR")]
    search_path: Vec<PathBuf>,
    #[command(flatten)]
    jobs: Jobs,
}

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Scene(#[from] SceneError),
    #[error(transparent)]
    Render(#[from] RenderError),
}

impl Draw {
    pub(crate) fn run(self) -> Result {
        let output = self.checked_output()?;
        let settings = self.settings()?;
        let asset = self.asset.display();
        let drawn = match self.jobs.run(|| self.draw(settings))? {
            Err(Failure::Scene(error @ SceneError::NoSuchPrim { .. })) => {
                return Err(Refusal::new(format!("cannot draw {asset}: {error}")));
            }
            drawn => drawn.map_err(|error| format!("cannot draw {asset}: {error}")),
        };
        if let Ok((.., preview)) = &drawn {
            outputs::check_no_input([&output], preview.images.iter().map(PathBuf::as_path))?;
        }
        let written = drawn.and_then(|(sheet, verdict, Preview { notes, .. })| {
            notes.iter().take(MAX_NOTES).for_each(|note| remark("note", note));
            if notes.len() > MAX_NOTES {
                remark("note", &format!("and {} more", notes.len() - MAX_NOTES));
            }
            outputs::write(&output, &sheet.png(), self.force)
                .map(|()| verdict)
                .map_err(|error| error.to_string())
        });
        match &written {
            Ok(verdict) => terminal::print_text(|out| {
                writeln!(out, "{}", inert(&format!("{}: {verdict}", output.display())))
            })?,
            Err(cause) => remark("error", cause),
        }
        Ok(Verdict::failed_if(written.is_err()))
    }

    fn checked_output(&self) -> Result<PathBuf> {
        let asset = self.asset.display();
        let found =
            self.asset.metadata().map_err(|error| Refusal::new(format!("cannot find {asset}: {error}")))?;
        let mut default = self.asset.file_stem().unwrap_or_default().to_owned();
        default.push("-preview.png");
        let output = self.output.clone().unwrap_or(default.into());
        let has_scene_options = self.prim.is_some() || self.camera.is_some();
        let problem = if found.is_dir() {
            format!("{asset} is a folder; name one asset or image")
        } else if !has_extension(&output, &["png"]) {
            format!("cannot write {}: a preview is a .png file", output.display())
        } else if has_scene_options && images::has_image_extension(&self.asset) {
            "--prim and --camera are for assets, not for a bare image".to_owned()
        } else {
            outputs::check_no_input([&output], [self.asset.as_path()].into_iter())?;
            return outputs::check_free(&output, self.force).map(|()| output);
        };
        Err(Refusal::new(problem))
    }

    /// The settings of the nearest configuration, overridden by the command-line options.
    fn settings(&self) -> Result<Settings> {
        let mut settings =
            Arc::unwrap_or_clone(Configs::nearest().settings_for(&self.asset).map_err(Refusal::new)?);
        settings.target = self.target.map_or(settings.target, Target::from);
        settings.search_paths.splice(..0, self.search_path.iter().cloned());
        Ok(settings)
    }

    /// Returns the picture, the caption of its second view, and the preview that was drawn.
    fn draw(&self, settings: Settings) -> std::result::Result<(Picture, String, Preview), Failure> {
        let (mut preview, first_title, verdict) = self.load(settings)?;
        let mut settings = render::Settings::new(self.size, Preview::VIEWS);
        settings.light = self.light;
        let views = match (preview.scene.render(&settings), &preview.camera) {
            (Err(error @ (RenderError::OutOfView | RenderError::Camera)), Some(camera))
                if self.camera.is_none() =>
            {
                preview.notes.push(format!("{camera} is not used: {error}"));
                preview.scene.camera = None;
                preview.scene.render(&settings)?
            }
            (views, _) => views?,
        };
        let name = self.asset.file_name().unwrap_or_default().to_string_lossy();
        let subject = self.prim.as_ref().map_or(name.to_string(), |prim| format!("{name} {prim}"));
        let labels = [format!("{first_title}\n{}", inert(&subject)), format!("As measured\n{verdict}")];
        let maps = preview.marked_maps.iter().take(MAX_MARKED_MAPS);
        let maps: Vec<_> =
            maps.map(|(name, map)| (format!("Wrong islands, in orange\n{}", inert(name)), map)).collect();
        let panels = labels.iter().zip(&views).chain(maps.iter().map(|(label, map)| (label, *map)));
        let panels: Vec<_> = panels.map(|(label, picture)| (label.as_str(), picture)).collect();
        Ok((side_by_side_lit(&panels, self.light, Preview::VIEWS), verdict, preview))
    }

    /// Returns the preview, the title of its first view, and the caption of its second.
    fn load(&self, settings: Settings) -> std::result::Result<(Preview, &'static str, String), SceneError> {
        let mut options = PreviewOptions::default();
        (options.prim, options.clay) = (self.prim.clone(), self.clay);
        options.marked_map_side = self.size;
        options.max_texture_side = options.max_texture_side.max(self.size * TEXELS_PER_PIXEL);
        options.viewpoint = match &self.camera {
            Some(path) => Viewpoint::Camera(path.clone()),
            None if self.no_camera || self.prim.is_some() => Viewpoint::Framed,
            None => Viewpoint::FirstCamera,
        };
        if images::has_image_extension(&self.asset) {
            let input = Input::named(self.asset.clone());
            let image = input
                .open()
                .and_then(Image::decode)
                .map_err(|error| SceneError::Unreadable(error.to_string()))?;
            let measured = image.measure(&Options::default());
            return Ok((
                Preview::of_image(&image, &measured, &options),
                "As an OpenGL map",
                describe(&measured),
            ));
        }
        let title = match settings.target {
            Target::Usd => "As declared",
            Target::Arkit => "Scale and bias ignored (ARKit)",
            _ => "As RealityKit reads it",
        };
        let preview = Checker::new(settings).preview(&self.asset, &options)?;
        let verdict = verdict(&preview);
        Ok((preview, title, verdict))
    }
}

fn verdict(preview: &Preview) -> String {
    let lists = [("corrects", &preview.corrected), ("cannot correct", &preview.uncorrected)];
    let clauses = lists.into_iter().filter(|(_, rules)| !rules.is_empty());
    let clauses: Vec<_> = clauses
        .map(|(verb, rules)| format!("{verb} {}", Vec::from_iter(rules.iter().copied()).join(", ")))
        .collect();
    match preview.normal_maps {
        _ if !clauses.is_empty() => clauses.join("; "),
        0 => "no normal map is drawn".to_owned(),
        maps => format!("nothing to correct in {}", count(maps, "normal map")),
    }
}

fn describe(measured: &Measured) -> String {
    let (encoding, has_xy) = (Encoding::of(measured), matches!(measured.kind, Kind::Tangent | Kind::XyOnly));
    let handedness = format!("{} handedness", measured.handedness);
    let traits = [
        (true, measured.kind.as_str()),
        (has_xy, &handedness),
        (encoding.unsigned_z, "Z in 0..1"),
        (encoding.gamma, "gamma-encoded"),
        (encoding.linearized, "linearized"),
    ];
    traits.into_iter().filter_map(|(applies, word)| applies.then_some(word)).collect::<Vec<_>>().join(", ")
}
