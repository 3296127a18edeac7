//! Why a repair is not made.

use std::io;
use std::sync::Arc;

use normlint_texture::Format;
use normlint_usd::{LayoutFault, Path, RevisionError, Token};

use super::pixels::PixelError;

/// Why a repair is not made. Each variant displays as the end of "Not fixed: ...".
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("it needs new pixels, and not every file or node here allows that")]
    NoRemedy,
    #[error(
        "it needs a new file, and the path to the old one is an expression, is in an MDL module that takes no parameters, or reaches into another package"
    )]
    FixedPath,
    #[error("the same {0} serves maps that need different values")]
    Contested(Token),
    #[error("the same {name} also serves {user}, which is no normal map that is understood")]
    OtherInput { name: Token, user: String },
    #[error("{user} also feeds {reader}, which is no normal input")]
    OtherReader { user: String, reader: Path },
    #[error("the same {name} also serves {user}, which the change could break")]
    OtherUse { name: Token, user: String },
    #[error("the same tangents also serve {0}, which the change could break")]
    SharedTangents(String),
    #[error("the tangents of {0} also give its anisotropy a direction, which the change would mirror")]
    Anisotropy(String),
    #[error("the tangents of some of its meshes are turned, or differ from face to face")]
    UnevenTangents,
    #[error(
        "the image is {0}, which normlint cannot write into glTF; mend the source image, and encode it again"
    )]
    ImageFormat(Format),
    #[error("{0} is a file of its own, and a .glb that is written elsewhere can take only embedded images")]
    LooseImage(String),
    #[error("it would change {0}, which is outside the project; name that file itself to fix it")]
    OutsideProject(String),
    #[error("an opinion in {0} would not take effect")]
    Ineffective(String),
    #[error("it would change {0}, which is outside the package")]
    OutsidePackage(String),
    #[error("only a single package or .glb can be written to another file")]
    NoPackage,
    #[error("its files belong to the host application")]
    Hosted,
    #[error("the package cannot be written anew, since {0}")]
    Package(LayoutFault),
    #[error(
        "{0} has more than {1} files, too many to search for the other users of a layer; put a normlint.toml nearer"
    )]
    ProjectTooLarge(String, usize),
    #[error("{0}")]
    Unconvertible(Arc<PixelError>),
    #[error("{file} cannot be written: {cause}")]
    Unwritable { file: String, cause: Arc<WriteError> },
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum WriteError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Revision(#[from] RevisionError),
    #[error(transparent)]
    Pixels(#[from] PixelError),
}

impl Refusal {
    pub(super) fn unwritable(file: String, cause: impl Into<WriteError>) -> Self {
        Self::Unwritable { file, cause: Arc::new(cause.into()) }
    }
}
