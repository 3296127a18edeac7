//! Why one image is not converted.

use std::path::PathBuf;

use normlint_check::SceneError;
use normlint_mesh::{ConvertError, Undecided};
use normlint_texture::convert::EncodeError;
use normlint_texture::{DecodeError, Kind};

use crate::commands::outputs::WriteError;

const ASK_HANDEDNESS: &str = "pass --from opengl or --from directx";

/// Each message follows the image's path, and names the option that would help.
#[derive(Debug, thiserror::Error)]
pub(super) enum ImageError {
    #[error("cannot read the image: {0}")]
    Unreadable(#[from] DecodeError),
    #[error("--from x-in-alpha was given, but the image has no alpha")]
    NoAlpha,
    #[error("{0}")]
    WrongKind(&'static str),
    #[error(
        "its kind is in doubt, though it looks {0}; pass --from tangent, xy-only, object-space or height"
    )]
    KindInDoubt(Kind),
    #[error(
        "parts of it are OpenGL and parts DirectX (`normlint analyze --heatmap` shows where); \
         to treat it all alike, {ASK_HANDEDNESS}"
    )]
    MixedHandedness,
    #[error("its handedness cannot be told from its pixels; {ASK_HANDEDNESS}")]
    UnknownHandedness,
    #[error(
        "its Z range cannot be told from its pixels; pass --from signed-z (the usual) or --from unsigned-z"
    )]
    UnknownZRange,
    #[error("{0}. Also, {1}")]
    Both(Box<Self>, Box<Self>),
    #[error("cannot use {}: {cause}", asset.display())]
    Mesh { asset: PathBuf, cause: SceneError },
    #[error("{0}; if you know its axes, pass --axes")]
    UnknownAxes(#[from] Undecided),
    #[error("by the mesh it is in tangent space already; for the reverse, pass --to object-space")]
    TangentAlready,
    #[error(transparent)]
    Space(#[from] ConvertError),
    #[error(transparent)]
    Encode(#[from] EncodeError),
    #[error(transparent)]
    Write(#[from] WriteError),
}
