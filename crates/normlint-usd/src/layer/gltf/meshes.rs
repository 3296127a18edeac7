//! A class for each mesh, with a Mesh for each primitive and its binding under each variant.

use normlint_gltf::PrimitiveId;
use normlint_gltf::schema::{Int, Primitive};

use super::specs::{Specs, name_or};
use super::{Array, Origin, names};
use crate::layer::materialx::prim_name;
use crate::layer::{Lazy, ListEdit, SpecId, Specifier, Stored};
use crate::{LayerError, Path, Token, Value};

const BINDING: &str = "material:binding";
const VARIANT_SET: &str = "material";
/// The variant in which each primitive has its own material.
const DEFAULT_VARIANT: &str = "default";

impl Specs<'_> {
    /// Returns the class of each mesh. `materials` holds the path of each material.
    pub(super) fn meshes(&mut self, asset: SpecId, materials: &[Path]) -> Result<Vec<SpecId>, LayerError> {
        let scope = self.prim(asset, "Meshes", "", Origin::Document)?;
        self.tree.spec(scope).specifier = Specifier::Class;
        let (mut classes, mut varied) = (Vec::new(), Vec::new());
        for (mesh, all) in self.document.root().meshes.iter().enumerate() {
            let name = name_or(&all.name, "mesh", mesh);
            let class = self.prim(scope, &name, "Xform", Origin::Mesh(mesh))?;
            for (index, primitive) in all.primitives.iter().enumerate().filter(|(_, it)| it.has_triangles()) {
                let id = PrimitiveId { mesh, index };
                let prim = self.prim(class, &name, "Mesh", Origin::Primitive(id))?;
                self.add_arrays(prim, id, primitive)?;
                if !primitive.extensions.variants.mappings.is_empty() {
                    varied.push((prim, primitive));
                } else if let Some(Int(material)) = primitive.material {
                    self.link(prim, BINDING, "", materials[material].clone())?;
                }
            }
            classes.push(class);
        }
        if !varied.is_empty() {
            self.add_variants(asset, &varied, materials)?;
        }
        Ok(classes)
    }

    fn add_arrays(&mut self, prim: SpecId, id: PrimitiveId, primitive: &Primitive) -> Result<(), LayerError> {
        let has = |attribute: &str| primitive.attributes.contains_key(attribute);
        let mut arrays = vec![Array::Points, Array::Counts, Array::Corners];
        arrays.extend(has("NORMAL").then_some(Array::Normals));
        // Without normals, the specification has a viewer ignore the tangents.
        if has("NORMAL") && has("TANGENT") {
            arrays.extend([Array::Tangents, Array::TangentSigns]);
        }
        let sets =
            primitive.attributes.keys().filter_map(|name| name.strip_prefix("TEXCOORD_")?.parse().ok());
        arrays.extend(sets.filter(|set| has(&format!("TEXCOORD_{set}"))).map(Array::Coordinates));
        let materials = &self.document.root().materials;
        let has_anisotropy = primitive.materials().any(|at| materials[at].extensions.anisotropy.is_some());
        let (mesh, primitive) = (id.mesh as u32, id.index as u32);
        for array in arrays {
            let value = Value::Array(Lazy(Stored::Gltf { mesh, primitive, array }));
            let metadata = &mut self.set(prim, &array.name(), array.type_name(), value)?.metadata;
            if !matches!(array, Array::Points | Array::Counts | Array::Corners) {
                metadata.push(("interpolation".into(), Value::String("vertex".into())));
            }
            if array == Array::Tangents && has_anisotropy {
                metadata.push((names::HAS_ANISOTROPY.into(), Value::Bool(true)));
            }
        }
        self.set_token(prim, "subdivisionScheme", "none")
    }

    /// Binds the primitives that have mappings. A binding outside the variants would be stronger than them all.
    fn add_variants(
        &mut self,
        asset: SpecId,
        varied: &[(SpecId, &Primitive)],
        materials: &[Path],
    ) -> Result<(), LayerError> {
        let set = self.tree.variant_set(asset, VARIANT_SET.into());
        let arcs = self.tree.spec(asset).arcs.get_or_insert_default();
        arcs.variant_set_names.set(ListEdit::Explicit, vec![VARIANT_SET.into()]);
        arcs.variant_selections.push((VARIANT_SET.into(), DEFAULT_VARIANT.into()));
        let listed = self.document.root().extensions.variants.variants.iter().enumerate();
        let listed =
            listed.map(|(index, variant)| (Some(Int(index)), name_or(&variant.name, "variant", index)));
        for (index, name) in [(None, DEFAULT_VARIANT.to_owned())].into_iter().chain(listed) {
            let (mut name, new) = (prim_name(names::shortened(&name)), SpecId(self.origins.len() as u32));
            // The tree merges variants of one name.
            while self.tree.variant(asset, set, name.as_str().into(), &mut self.budget)? != new {
                name = format!("{name}_{}", index.unwrap_or_default().0);
            }
            self.origins.push(Origin::Document);
            for &(prim, primitive) in varied {
                let mut mappings = primitive.extensions.variants.mappings.iter();
                let mapping = mappings.find(|it| index.is_some_and(|index| it.variants.contains(&index)));
                if let Some(Int(material)) = mapping.map(|mapping| mapping.material).or(primitive.material) {
                    let over = self.over(new, prim)?;
                    self.link(over, BINDING, "", materials[material].clone())?;
                }
            }
        }
        Ok(())
    }

    /// The `over` of a primitive's prim in a variant of `/Asset`, which is added with those above it.
    fn over(&mut self, variant: SpecId, prim: SpecId) -> Result<SpecId, LayerError> {
        let below_asset: Vec<Token> = self.path(prim).as_str().split('/').skip(2).map(Token::from).collect();
        let origin = self.origins[prim.0 as usize].clone();
        below_asset.into_iter().try_fold(variant, |parent, name| {
            if self.tree.add_prim(parent, name.clone(), &mut self.budget)?.is_some() {
                self.origins.push(origin.clone());
            }
            Ok(self.tree.children[&(parent, name)])
        })
    }
}
