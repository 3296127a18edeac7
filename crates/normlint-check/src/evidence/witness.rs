//! One image as one surface reads it: the measurement of the texels in use, and the votes of the mesh.

use std::sync::Arc;

use normlint_mesh::{Probes, Space, Votes};
use normlint_texture::convert::Encoding;
use normlint_texture::{Kind, Measured, VoteGrid};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Witnessed {
    pub(super) measured: Arc<Measured>,
    pub(super) testimony: Option<Testimony>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Testimony {
    pub(super) votes: Votes,
    /// The votes with red and green exchanged, where the first say that they are.
    pub(super) exchanged: Option<Votes>,
}

impl Witnessed {
    /// `texels` are those at the points of `probes`.
    pub(super) fn new((mut measured, texels): (Measured, Vec<[f32; 4]>), probes: Option<&Probes>) -> Self {
        // Measurements are kept for the whole run, and no rule needs the map of votes.
        measured.votes = VoteGrid::default();
        let holds_normals = matches!(measured.kind, Kind::Tangent | Kind::XyOnly | Kind::ObjectSpace);
        let testimony = probes.filter(|_| holds_normals).map(|probes| {
            let mut encoding = Encoding::of(&measured);
            encoding.reversed_y = false;
            let is_padding = |[red, green, blue, alpha]: [f32; 4]| {
                [red, green, blue] == [0.0; 3] || (measured.alpha_masks && alpha == 0.0)
            };
            let normals = || {
                texels
                    .iter()
                    .map(|&texel| (!is_padding(texel)).then(|| encoding.decode(texel).map(|it| it as f32)))
            };
            let votes = probes.vote(normals());
            let exchanged = || probes.vote(normals().map(|normal| normal.map(|[x, y, z]| [y, x, z])));
            Testimony { votes, exchanged: votes.verdict().swapped.map(|_| exchanged()) }
        });
        Self { measured: Arc::new(measured), testimony }
    }
}

impl Testimony {
    /// Whether the texels follow the mesh's normals, under axes that it can name.
    pub(super) fn suggests_object_space(&self) -> bool {
        self.votes.solve_space().is_ok_and(|fit| fit.space() == Some(Space::Object) && fit.axes().is_ok())
    }
}
