//! Shows the wrong UV islands of a map: marked on the model and on the map, and mended in the second view.

use normlint_mesh::render::{Picture, Texture};
use normlint_texture::Image;
use normlint_texture::convert::{Encoding, FileFormat, Normals};

use crate::evidence::{Corrections, Evidence};

/// Marks need no more texels a side than this.
const MAX_MARK_SIDE: u32 = 1024;
/// How much of the mark's color covers a wrong island on the map, so that its relief still shows.
const MARK_OPACITY: f32 = 0.55;
/// How much of its brightness a texel outside the islands keeps.
const UNUSED_BRIGHTNESS: f32 = 0.3;

/// A map that has wrong islands.
pub(super) struct MarkedMap<'a> {
    image: &'a Image,
    encoding: Encoding,
    corrections: Corrections,
}

impl<'a> MarkedMap<'a> {
    /// `None` if no island is wrong. `image` is the evidence's texture.
    pub(super) fn new(evidence: &Evidence, image: &'a Image) -> Option<Self> {
        let texture = evidence.texture.filter(|_| !evidence.wrong_islands().is_empty())?;
        let mut encoding = Encoding::of(&texture.measured);
        encoding.reversed_y = false;
        let size = [texture.measured.image.width, texture.measured.image.height];
        let corrections = texture.shared_atlas.as_ref()?.corrections(evidence.reading()?);
        (size == [image.width(), image.height()]).then_some(Self { image, encoding, corrections })
    }

    /// The size of a copy that is at most `side` long, and the texel of the map at each of its pixels.
    fn scaled(&self, side: u32) -> ([u32; 2], impl Fn(u32, u32) -> (u32, u32) + use<>) {
        let source = [self.image.width(), self.image.height()].map(u64::from);
        let size = source.map(|length| (length * u64::from(side) / source[0].max(source[1])).max(1));
        let along =
            move |at: u32, axis: usize| ((2 * u64::from(at) + 1) * source[axis] / (2 * size[axis])) as u32;
        (size.map(|length| length as u32), move |x, y| (along(x, 0), along(y, 1)))
    }

    /// The map, `side` pixels long, with its wrong islands marked and its unused texels dimmed.
    pub(super) fn picture(&self, side: u32) -> Picture {
        let (size, texel_at) = self.scaled(side);
        Picture::from_fn(size, |x, y| {
            let (x, y) = texel_at(x, y);
            let (stored, is_wrong) = (self.image.texel(x, y), self.corrections.is_wrong_at(x, y));
            [0, 1, 2].map(|channel| {
                let level = stored[channel].clamp(0.0, 1.0) * 255.0;
                (match is_wrong {
                    Some(true) => level + (f32::from(Picture::MARK[channel]) - level) * MARK_OPACITY,
                    Some(false) => level,
                    None => level * UNUSED_BRIGHTNESS,
                }) as u8
            })
        })
    }

    /// A texture that is 1 on the wrong islands, and the map with those mended that a fix would mend.
    pub(super) fn textures(self, max_side: u32) -> [Texture; 2] {
        let ([width, height], texel_at) =
            self.scaled(self.image.width().max(self.image.height()).min(MAX_MARK_SIDE));
        let corrections = self.corrections.with_padding();
        let marks = Image::from_fn(width, height, |x, y| {
            let (x, y) = texel_at(x, y);
            [f32::from(corrections.is_wrong_at(x, y) == Some(true)); 4]
        });
        let normals =
            Normals::decode(self.image, self.encoding).transformed_at(|x, y| corrections.matrix_at(x, y));
        let file = normals.encode(self.encoding, FileFormat::lossless_for(self.image.facts())).ok();
        // A new file is always linear and has its Z, so it replaces only a map that is stored so.
        let is_plain = !self.encoding.gamma && !self.encoding.linearized && self.encoding.xy_layout.is_none();
        let mended =
            file.filter(|_| is_plain).and_then(|file| Image::decode(std::io::Cursor::new(file)).ok());
        [Texture::new(&marks, max_side), Texture::new(mended.as_ref().unwrap_or(self.image), max_side)]
    }
}
