//! Gives some of a document's textures new images, and leaves the other users of the old ones as they are.

use std::collections::BTreeMap;

use super::binary::Holds;
use super::{Draft, NewImage};
use crate::json::Json;
use crate::schema::Int;
use crate::{EditError, textures, uri};

/// The new image for each old image of one texture.
type Replacements = BTreeMap<usize, NewImage>;

/// Deeper than any extension nests its textures. It bounds the work on hostile `extras`.
const MAX_DEPTH: usize = 16;

impl NewImage {
    fn media_type(&self) -> &'static str {
        let is_jpeg = match self {
            Self::File(path) => path.ends_with(".jpg"),
            Self::Embedded(bytes) => bytes.starts_with(b"\xff\xd8"),
        };
        if is_jpeg { "image/jpeg" } else { "image/png" }
    }
}

impl Draft<'_> {
    pub(super) fn replace_images(&mut self, slots: &BTreeMap<String, Replacements>) -> Result<(), EditError> {
        let (root, json) = (&self.document.root, &self.document.json);
        // The slots that have one texture and ask the same of it go on sharing a texture.
        let mut groups = BTreeMap::<(usize, &Replacements), Vec<&str>>::new();
        for (slot, replacements) in slots {
            let texture = json.get(slot).and_then(|info| json.index(info, "index"));
            let texture = texture.filter(|&texture| texture < root.textures.len());
            groups
                .entry((texture.ok_or(EditError::Missing(slot.clone()))?, replacements))
                .or_default()
                .push(slot);
        }
        let users = if groups.is_empty() { BTreeMap::new() } else { texture_users(json) };
        let in_place: BTreeMap<usize, &Replacements> = groups
            .iter()
            .filter(|((texture, _), slots)| users.get(texture) == Some(&slots.len()))
            .map(|(group, _)| *group)
            .collect();
        let sources: Vec<_> = (0..root.textures.len()).map(|at| textures::sources(root, json, at)).collect();
        let mut placed = BTreeMap::new();
        for ((texture, replacements), slots) in groups {
            let mut replaced = sources[texture].clone();
            replaced.retain(|(_, image)| replacements.contains_key(image));
            // A new image is a PNG or a JPEG, which only `source` may name. A replaced `source` is listed last.
            let Some(&(_, old)) = replaced.last() else { continue };
            let new = &replacements[&old];
            let keeps_old = |(texture, sources): (usize, &Vec<(_, usize)>)| {
                sources.iter().any(|(_, image)| *image == old)
                    && in_place.get(&texture).is_none_or(|replacements| replacements.get(&old) != Some(new))
            };
            let image = match placed.get(&(old, new)) {
                Some(&image) => image,
                None => self.place_image(old, new, !sources.iter().enumerate().any(keeps_old))?,
            };
            placed.insert((old, new), image);
            let dropped: Vec<&str> = replaced.iter().filter_map(|(extension, _)| *extension).collect();
            let drops_all = dropped.len() == json.members(&format!("/textures/{texture}/extensions")).count();
            let is_own = in_place.contains_key(&texture);
            let edited = self.patch.edit_element(("/textures", texture), is_own, |patch, at| {
                if drops_all && !dropped.is_empty() {
                    patch.remove(at, "extensions")?;
                } else {
                    dropped.iter().try_for_each(|name| patch.remove(&format!("{at}/extensions"), name))?;
                }
                patch.set(at, "source", image)
            })?;
            slots
                .into_iter()
                .filter(|_| !is_own)
                .try_for_each(|slot| self.patch.set(slot, "index", edited))?;
        }
        Ok(())
    }

    /// Stores `new` in place of the image `old`, or else in a copy of its entry. Returns the index of the image.
    fn place_image(&mut self, old: usize, new: &NewImage, in_place: bool) -> Result<usize, EditError> {
        let image = &self.document.root.images[old];
        let (key, value) = match (new, image.buffer_view) {
            (NewImage::File(path), _) => ("uri", uri::of_path(path)),
            (NewImage::Embedded(bytes), Some(view)) if in_place && self.can_replace(view) => {
                self.buffers.replace(view.0, bytes.clone());
                ("bufferView", view.0.to_string())
            }
            (NewImage::Embedded(bytes), Some(_)) if self.buffers.has_binary_chunk() => {
                ("bufferView", self.buffers.add(bytes.clone(), Holds::Image).to_string())
            }
            (NewImage::Embedded(bytes), _) => ("uri", uri::of_data(new.media_type(), bytes)),
        };
        self.patch.edit_element(("/images", old), in_place, |patch, at| {
            patch.remove(at, if key == "uri" { "bufferView" } else { "uri" })?;
            if image.mime_type.is_some() || key == "bufferView" {
                patch.set(at, "mimeType", format_args!("\"{}\"", new.media_type()))?;
            }
            patch.set(at, key, value)
        })
    }

    /// Whether a view holds one image and nothing else, and may change its length.
    fn can_replace(&self, view: Int) -> bool {
        let root = &self.document.root;
        root.images.iter().filter(|image| image.buffer_view == Some(view)).count() == 1
            && root.accessors.iter().all(|accessor| accessor.buffer_view != Some(view))
            && self.buffers.is_writable(view.0)
            && self.buffers.can_move_views()
    }
}

/// How often each texture is named. Every extension names a texture by an object with an `index`, so this counts
/// those of unknown extensions too. A number that means something else only costs a copy of the texture.
fn texture_users(json: &Json) -> BTreeMap<usize, usize> {
    let holders = ["/materials", "/extensions", "/extras", "/scenes", "/nodes", "/meshes"];
    let mut waiting: Vec<_> =
        holders.into_iter().filter_map(|pointer| Some((json.get(pointer)?, 0))).collect();
    let mut users = BTreeMap::new();
    while let Some((node, depth)) = waiting.pop() {
        if depth < MAX_DEPTH && json.text_of(node).contains("\"index\"") {
            json.index(node, "index").into_iter().for_each(|texture| *users.entry(texture).or_insert(0) += 1);
            waiting.extend(json.children(node).iter().map(|child| (child, depth + 1)));
        }
    }
    users
}
