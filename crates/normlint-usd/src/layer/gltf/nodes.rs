//! An Xform for each node that leads to a mesh.

use glam::{DMat4, DQuat, DVec3, DVec4};
use normlint_gltf::schema::{Int, Node};

use super::Origin;
use super::specs::{Specs, name_or};
use crate::layer::materialx::prim_name;
use crate::layer::{ListEdit, Reference, SpecId};
use crate::{LayerError, Value};

const TRANSFORM: &str = "xformOp:transform";

impl Specs<'_> {
    /// `meshes` holds the class of each mesh.
    pub(super) fn nodes(&mut self, asset: SpecId, meshes: &[SpecId]) -> Result<(), LayerError> {
        let root = self.document.root();
        let scene = self.prim(asset, "Scene", "Xform", Origin::Document)?;
        let mut parents = vec![None; root.nodes.len()];
        for (index, node) in root.nodes.iter().enumerate() {
            node.children.iter().for_each(|child| parents[child.0] = Some(index));
        }
        let shown = root.scenes.get(root.scene.unwrap_or_default().0).map(|scene| &scene.nodes[..]);
        let mut is_shown = vec![shown.is_none(); root.nodes.len()];
        shown.unwrap_or_default().iter().for_each(|node| is_shown[node.0] = true);

        // Skeletons, lights and cameras have no part in a check, and a chain of joints may be very long.
        let (mut prims, mut is_placed) = (vec![None; root.nodes.len()], vec![false; meshes.len()]);
        let mut unplaced = None;
        for (holder, Int(mesh)) in
            root.nodes.iter().enumerate().filter_map(|(at, node)| Some((at, node.mesh?)))
        {
            let lineage = std::iter::successors(Some(holder), |&node| parents[node]);
            let missing: Vec<usize> = lineage.take_while(|&node| prims[node].is_none()).collect();
            for index in missing.into_iter().rev() {
                let parent = match parents[index].and_then(|parent| prims[parent]) {
                    Some(parent) => parent,
                    None if is_shown[index] => scene,
                    None => self.unplaced(asset, &mut unplaced)?,
                };
                let mut name = prim_name(&name_or(&root.nodes[index].name, "node", index));
                // The primitives of the parent's mesh become the parent's children too.
                let class =
                    parents[index].and_then(|parent| root.nodes[parent].mesh).map(|mesh| meshes[mesh.0]);
                if class.is_some_and(|class| self.tree.children.contains_key(&(class, name.as_str().into())))
                {
                    name = format!("node_{index}");
                }
                let prim = self.prim(parent, &name, "Xform", Origin::Node(index))?;
                self.add_transform(prim, &root.nodes[index])?;
                root.nodes[index].mesh.into_iter().for_each(|mesh| self.refer(prim, meshes[mesh.0]));
                prims[index] = Some(prim);
            }
            is_placed[mesh] = true;
        }
        // A program may load a mesh that no node shows, and its tangents say how its material is read.
        for (mesh, &class) in meshes.iter().enumerate().filter(|(mesh, _)| !is_placed[*mesh]) {
            let (parent, name) = (self.unplaced(asset, &mut unplaced)?, self.tree.spec(class).name.clone());
            let prim = self.prim(parent, &name, "Xform", Origin::Mesh(mesh))?;
            self.refer(prim, class);
        }
        Ok(())
    }

    /// The invisible prim for what the scene does not show. `known` holds the prim once it has been added.
    fn unplaced(&mut self, asset: SpecId, known: &mut Option<SpecId>) -> Result<SpecId, LayerError> {
        if let Some(prim) = *known {
            return Ok(prim);
        }
        let prim = self.prim(asset, "Unplaced", "Xform", Origin::Document)?;
        self.set_token(prim, "visibility", "invisible")?;
        Ok(*known.insert(prim))
    }

    fn refer(&mut self, prim: SpecId, class: SpecId) {
        let reference = Reference { prim: Some(self.path(class).clone()), ..Reference::default() };
        self.tree.spec(prim).arcs.get_or_insert_default().references.set(ListEdit::Explicit, vec![reference]);
    }

    fn add_transform(&mut self, prim: SpecId, node: &Node) -> Result<(), LayerError> {
        let of_parts = || {
            let rotation = node.rotation.and_then(|rotation| DVec4::from(rotation).try_normalize());
            DMat4::from_scale_rotation_translation(
                node.scale.map_or(DVec3::ONE, DVec3::from),
                rotation.map_or(DQuat::IDENTITY, DQuat::from_vec4),
                node.translation.map_or(DVec3::ZERO, DVec3::from),
            )
        };
        // glTF's columns are USD's rows, so the numbers keep their order.
        let matrix = node.matrix.unwrap_or_else(|| of_parts().to_cols_array());
        if matrix != DMat4::IDENTITY.to_cols_array() {
            self.set(prim, TRANSFORM, "matrix4d", Value::Tuple(matrix.into()))?;
            self.set(prim, "xformOpOrder", "token[]", Value::List([Value::String(TRANSFORM.into())].into()))?;
        }
        Ok(())
    }
}
