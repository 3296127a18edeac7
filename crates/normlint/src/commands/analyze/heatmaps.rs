//! `--heatmap`: writes pictures of each image's faults and handedness.

use std::path::{Path, PathBuf};

use normlint_texture::texels::{Heatmap, Texels};
use normlint_texture::{Image, MAX_SIDE, Measured, Options};

use crate::commands::images::Input;
use crate::commands::outputs;
use crate::exit::{Refusal, Result};

pub(super) const PICTURES: [Heatmap; 2] = [Heatmap::Faults, Heatmap::Handedness];

/// A heatmap's path. It keeps the image's extension, since a map often ships in two formats side by side.
fn path(input: &Input, folder: &Path, picture: Heatmap) -> PathBuf {
    folder.join(&input.relative).with_added_extension(picture.as_str()).with_added_extension("png")
}

pub(super) fn check_outputs(inputs: &[Input], folder: &Path, force: bool) -> Result<()> {
    let pairs =
        inputs.iter().flat_map(|input| PICTURES.map(|picture| (&*input.path, path(input, folder, picture))));
    outputs::check_no_input(
        pairs.clone().map(|(_, output)| output),
        inputs.iter().map(|input| &*input.path),
    )?;
    outputs::check_outputs(pairs, force)
}

/// Returns the files written: none for an image that has no normals to judge.
pub(super) fn write(
    input: &Input,
    image: &Image,
    measured: &Measured,
    options: &Options,
    folder: &Path,
    force: bool,
) -> Result<Vec<PathBuf>> {
    let Some(texels) = Texels::of(image, measured, options) else { return Ok(Vec::new()) };
    let write = |picture: Heatmap| {
        let output = path(input, folder, picture);
        let png = picture.png(&texels, MAX_SIDE).map_err(Refusal::new)?;
        outputs::write(&output, &png, force).map_err(Refusal::new)?;
        Ok(output)
    };
    PICTURES.into_iter().map(write).collect()
}
