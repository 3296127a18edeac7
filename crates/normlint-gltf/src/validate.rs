//! Checks once that every index and range is sound, so that the rest of the crate can rely on them.

use std::collections::BTreeSet;
use std::fmt::Arguments;

use crate::json::Json;
use crate::schema::{Accessor, Int, Root};
use crate::{ReadError, textures};

pub(crate) struct Fault {
    pub(crate) pointer: String,
    pub(crate) cause: String,
}

type Checked = Result<(), Fault>;

fn fault(pointer: Arguments, cause: Arguments) -> Checked {
    Err(Fault { pointer: pointer.to_string(), cause: cause.to_string() })
}

/// Checks indices, which are written at `pointer`, against the array of this name.
fn refer<'a, T>(
    indices: impl IntoIterator<Item = &'a Int>,
    (name, array): (&str, &[T]),
    pointer: Arguments,
) -> Checked {
    match indices.into_iter().find(|index| index.0 >= array.len()) {
        Some(Int(index)) => fault(pointer, format_args!("names /{name}/{index}, which is not there")),
        None => Ok(()),
    }
}

/// `limit` is the most that the file's geometry may unpack to, in bytes.
pub(crate) fn check(root: &Root, json: &Json, limit: usize) -> Checked {
    check_views(root)?;
    root.accessors.iter().enumerate().try_for_each(|(at, accessor)| check_accessor(root, at, accessor))?;
    check_materials(root, json)?;
    check_meshes(root)?;
    check_nodes(root)?;
    check_unpacked_size(root, limit)
}

fn check_views(root: &Root) -> Checked {
    for (at, view) in root.buffer_views.iter().enumerate() {
        let (buffer, range) = view.stored();
        let pointer = format_args!("/bufferViews/{at}");
        refer([&view.buffer, &Int(buffer)], ("buffers", &root.buffers), pointer)?;
        let (end, length) = (range.end, root.buffers[buffer].byte_length.0);
        if end > length {
            return fault(pointer, format_args!("ends at byte {end}, past the {length} bytes of its buffer"));
        }
    }
    Ok(())
}

fn check_accessor(root: &Root, at: usize, accessor: &Accessor) -> Checked {
    let pointer = format_args!("/accessors/{at}");
    let fits = |view: Int, offset: Int, Int(count): Int, bytes: usize| {
        let length = root.buffer_views[view.0].byte_length.0;
        if offset.0.saturating_add(bytes) <= length {
            return Ok(());
        }
        fault(
            pointer,
            format_args!("has a count of {count}, which runs past the {length} bytes of its buffer view"),
        )
    };
    let views = ("bufferViews", &root.buffer_views[..]);
    refer(&accessor.buffer_view, views, pointer)?;
    if let Some(index) = accessor.buffer_view {
        let view = &root.buffer_views[index.0];
        if accessor.stride(view) < accessor.element_bytes() {
            return fault(
                pointer,
                format_args!("has elements that are longer than the byteStride of its view"),
            );
        }
        fits(index, accessor.byte_offset, accessor.count, accessor.extent(view, accessor.count.0))?;
    }
    let Some(sparse) = &accessor.sparse else { return Ok(()) };
    let (indices, values, count) = (&sparse.indices, &sparse.values, sparse.count);
    refer([&indices.buffer_view, &values.buffer_view], views, pointer)?;
    fits(
        indices.buffer_view,
        indices.byte_offset,
        count,
        count.0.saturating_mul(indices.component_type.bytes()),
    )?;
    fits(values.buffer_view, values.byte_offset, count, count.0.saturating_mul(accessor.element_bytes()))
}

fn check_materials(root: &Root, json: &Json) -> Checked {
    for (at, image) in root.images.iter().enumerate() {
        refer(&image.buffer_view, ("bufferViews", &root.buffer_views), format_args!("/images/{at}"))?;
    }
    for (at, texture) in root.textures.iter().enumerate() {
        let pointer = format_args!("/textures/{at}");
        refer(&texture.sampler, ("samplers", &root.samplers), pointer)?;
        for (_, image) in textures::sources(root, json, at) {
            refer([&Int(image)], ("images", &root.images), pointer)?;
        }
    }
    for (at, material) in root.materials.iter().enumerate() {
        let coat =
            material.extensions.clearcoat.as_ref().and_then(|coat| coat.clearcoat_normal_texture.as_ref());
        let color = &material.pbr_metallic_roughness.base_color_texture;
        let infos = [&material.normal_texture, &material.occlusion_texture, color].into_iter().flatten();
        let indices = infos.chain(coat).map(|info| &info.index);
        refer(indices, ("textures", &root.textures), format_args!("/materials/{at}"))?;
    }
    Ok(())
}

fn check_meshes(root: &Root) -> Checked {
    let variants = ("extensions/KHR_materials_variants/variants", &root.extensions.variants.variants[..]);
    for (mesh, all) in root.meshes.iter().enumerate() {
        for (at, primitive) in all.primitives.iter().enumerate() {
            let pointer = format_args!("/meshes/{mesh}/primitives/{at}");
            let accessors = primitive.attributes.values().chain(&primitive.indices);
            refer(accessors, ("accessors", &root.accessors), pointer)?;
            let draco = primitive.extensions.draco.as_ref().map(|draco| &draco.buffer_view);
            refer(draco, ("bufferViews", &root.buffer_views), pointer)?;
            let mappings = &primitive.extensions.variants.mappings;
            let materials = mappings.iter().map(|mapping| &mapping.material).chain(&primitive.material);
            refer(materials, ("materials", &root.materials), pointer)?;
            refer(mappings.iter().flat_map(|mapping| &mapping.variants), variants, pointer)?;
        }
    }
    Ok(())
}

fn check_nodes(root: &Root) -> Checked {
    let nodes = ("nodes", &root.nodes[..]);
    for (at, scene) in root.scenes.iter().enumerate() {
        refer(&scene.nodes, nodes, format_args!("/scenes/{at}"))?;
    }
    let mut parents = vec![0_usize; root.nodes.len()];
    for (at, node) in root.nodes.iter().enumerate() {
        refer(&node.mesh, ("meshes", &root.meshes), format_args!("/nodes/{at}"))?;
        refer(&node.children, nodes, format_args!("/nodes/{at}"))?;
        node.children.iter().for_each(|child| parents[child.0] += 1);
    }
    // Take away each node that has no parent left. What remains is in a cycle, or below one.
    let mut free: Vec<usize> = (0..parents.len()).filter(|&node| parents[node] == 0).collect();
    while let Some(node) = free.pop() {
        for child in &root.nodes[node].children {
            parents[child.0] -= 1;
            free.extend((parents[child.0] == 0).then_some(child.0));
        }
    }
    match (0..parents.len()).find(|&node| parents[node] > 0 && !root.nodes[node].children.is_empty()) {
        Some(at) => fault(format_args!("/nodes/{at}"), format_args!("is in or below a cycle of nodes")),
        None => Ok(()),
    }
}

/// Adds up the sizes that no stored bytes vouch for: of compressed views, and of accessors that have no view.
fn check_unpacked_size(root: &Root, limit: usize) -> Checked {
    let compressed = root.buffer_views.iter().enumerate().filter_map(|(at, view)| {
        let (_, stream) = view.meshopt()?;
        Some(("bufferViews", at, stream.count.0.saturating_mul(stream.byte_stride.0).max(view.byte_length.0)))
    });
    let primitives = root.meshes.iter().flat_map(|mesh| &mesh.primitives);
    let used = primitives.flat_map(|primitive| primitive.attributes.values().chain(&primitive.indices));
    let unstored = used.map(|index| index.0).collect::<BTreeSet<_>>().into_iter().filter_map(|at| {
        let accessor = Some(&root.accessors[at]).filter(|accessor| accessor.buffer_view.is_none())?;
        Some(("accessors", at, accessor.count.0.saturating_mul(accessor.element_bytes())))
    });
    let mut total = 0_usize;
    for (array, at, bytes) in compressed.chain(unstored) {
        total = total.saturating_add(bytes);
        if total > limit {
            return fault(
                format_args!("/{array}/{at}"),
                format_args!("is too large: {}", ReadError::OverLimit(limit)),
            );
        }
    }
    Ok(())
}
