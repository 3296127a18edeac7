//! From a material to the images of its textures.

use bytes::Bytes;

use crate::json::Json;
use crate::schema::{Root, TextureInfo};
use crate::{Document, ReadError, Uri};

/// The extensions that give a texture an image in a format that is read, in the order that viewers prefer them.
const IMAGE_EXTENSIONS: [&str; 3] = ["KHR_texture_basisu", "EXT_texture_avif", "EXT_texture_webp"];

/// A normal texture in an extension of a material that is not known here.
pub struct NormalSlot<'a> {
    /// The name of the extension.
    pub extension: &'a str,
    /// The name of the slot in the extension.
    pub key: &'a str,
    /// The index of the texture.
    pub texture: usize,
}

/// Every image of a texture, each with the extension that names it. The texture's own `source` comes last.
pub(crate) fn sources<'a>(root: &Root, json: &'a Json, texture: usize) -> Vec<(Option<&'a str>, usize)> {
    let extensions = json.members(&format!("/textures/{texture}/extensions"));
    let extended = extensions.filter_map(|(name, node)| Some((Some(name), json.index(node, "source")?)));
    extended.chain(root.textures[texture].source.map(|image| (None, image.0))).collect()
}

#[doc(hidden)]
impl Document {
    /// The images that viewers may show for a texture: the preferred one first, and then its fallbacks. An image
    /// of an unknown extension is listed only if there is no other.
    pub fn images_of(&self, texture: usize) -> Vec<usize> {
        let all = sources(&self.root, &self.json, texture);
        let mut images = Vec::new();
        for wanted in IMAGE_EXTENSIONS.map(Some).into_iter().chain([None]) {
            let found = all.iter().find(|(extension, image)| *extension == wanted && !images.contains(image));
            images.extend(found.map(|(_, image)| *image));
        }
        if images.is_empty() {
            images.extend(all.first().map(|(_, image)| *image));
        }
        images
    }

    /// The bytes of an image that lies in a buffer view or a data URI.
    pub fn embedded_image(&self, index: usize) -> Result<Bytes, ReadError> {
        let image = self.root.images.get(index).ok_or(ReadError::NoData)?;
        match (image.buffer_view, image.uri.as_deref().map(Uri::parse)) {
            (Some(view), _) => self.whole_view(view.0),
            (None, Some(data @ Uri::Data { .. })) => data.bytes().ok_or(ReadError::DataUri),
            _ => Err(ReadError::NoData),
        }
    }

    /// Whether an image lies in a buffer that a URL names.
    pub fn is_in_remote_buffer(&self, image: usize) -> bool {
        let buffer =
            self.root.images[image].buffer_view.map(|view| self.root.buffer_views[view.0].stored().0);
        let uri = buffer.and_then(|buffer| self.root.buffers[buffer].uri.as_deref());
        matches!(uri.map(Uri::parse), Some(Uri::Remote(_)))
    }

    /// The normal textures of a material other than its own and its clear coat's, known by their names.
    pub fn other_normal_slots(&self, material: usize) -> Vec<NormalSlot<'_>> {
        let mut slots = Vec::new();
        let extensions = self.json.members(&format!("/materials/{material}/extensions"));
        for (extension, node) in extensions.filter(|(name, _)| *name != "KHR_materials_clearcoat") {
            for info in self.json.children(node) {
                if let Some(key) =
                    info.key.as_deref().filter(|key| key.to_lowercase().ends_with("normaltexture"))
                    && let Some(texture) = self.json.index(info, "index")
                    && texture < self.root.textures.len()
                {
                    slots.push(NormalSlot { extension, key, texture });
                }
            }
        }
        slots
    }
}

impl TextureInfo {
    /// The number of the `TEXCOORD` attribute that the texture is read with.
    pub fn coordinate_set(&self) -> usize {
        self.extensions
            .transform
            .as_ref()
            .and_then(|transform| transform.tex_coord)
            .unwrap_or(self.tex_coord)
            .0
    }
}
