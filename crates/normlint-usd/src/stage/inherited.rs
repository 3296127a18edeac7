//! What a prim passes down to the shaders and meshes below it, even into an instance.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::Prim;
use crate::Value;
use crate::layer::PropertySpec;

/// A hash of the opinions above on the color space, on texture coordinates, and on whether there are value clips.
///
/// Instances that differ in it cannot share their prims, since those look for such things above the first instance.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Inherited(u64);

impl Inherited {
    /// With what `prim` adds, which for nearly all prims is nothing.
    pub(super) fn below(self, prim: &Prim) -> Self {
        let has_clips = prim.field("clips").is_some();
        let properties = prim.opinions.iter().flat_map(|opinion| &opinion.spec().properties);
        let mut passed = properties.filter(|spec| is_passed_down(spec)).peekable();
        if !has_clips && passed.peek().is_none() {
            return self;
        }
        let mut hasher = DefaultHasher::new();
        (self, has_clips).hash(&mut hasher);
        for spec in passed {
            // Of coordinates, only their presence counts, so instances with an offset each stay alike.
            let value = spec.default.as_ref().map(|value| (*value == Value::Blocked, value.as_str()));
            (&spec.name, value, spec.time_samples.is_some()).hash(&mut hasher);
        }
        Self(hasher.finish())
    }
}

fn is_passed_down(spec: &PropertySpec) -> bool {
    let holds_coordinates = || ["texCoord", "float2"].iter().any(|kind| spec.type_name.starts_with(kind));
    spec.name == "colorSpace:name" || spec.name.starts_with("primvars:") && holds_coordinates()
}
