//! References and payloads. Payloads are always loaded.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::graph::NodeId;
use super::indexer::Indexer;
use super::layer_stack::LayerStack;
use super::map::PathMap;
use super::pending::{Added, NewArc};
use super::work::{cost, edit_cost};
use super::{ArcFault, ArcKind, ExpressionError, OverLimit};
use crate::layer::{Reference, SpecId};
use crate::{AssetId, Path, Token};

/// An item of the composed list, with the spec that authored it.
#[derive(Clone)]
struct Listed<'a> {
    reference: &'a Reference,
    spec: (u32, SpecId),
    /// After variable expressions.
    asset: Result<Token, ExpressionError>,
    /// The asset path made absolute, since list edits in two folders may spell one file in two ways.
    identity: Option<AssetId>,
}

impl Listed<'_> {
    fn key(&self) -> impl Eq + Hash {
        let spelling = self.identity.is_none().then_some(&self.asset);
        (
            &self.identity,
            spelling,
            &self.reference.prim,
            self.reference.timing.map(|pair| pair.map(f64::to_bits)),
        )
    }

    fn target(&self) -> String {
        let Reference { asset, prim, .. } = self.reference;
        let asset = if asset.is_empty() { String::new() } else { format!("@{asset}@") };
        prim.as_ref().map_or(asset.clone(), |prim| format!("{asset}<{prim}>"))
    }
}

impl PartialEq for Listed<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Listed<'_> {}

impl Hash for Listed<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl Indexer<'_, '_> {
    pub(super) fn add_references(&mut self, id: NodeId, kind: ArcKind) -> Result<(), OverLimit> {
        let (stack, specs) = (self.graph[id].stack.clone(), self.graph[id].specs.clone());
        let mut list = Vec::new();
        for &spec in specs.iter().rev() {
            let Some(arcs) = &stack.spec(spec).arcs else { continue };
            let edits = if kind == ArcKind::Payload { &arcs.payloads } else { &arcs.references };
            let mut paid = self.spend(edit_cost(edits, list.len(), cost::REFERENCE));
            edits.apply(&mut list, |_, reference| {
                let work = &mut self.composer.stacks.work;
                let asset = work
                    .evaluate(&reference.asset, &stack.variables)
                    .map_err(|over| paid = Err(over))
                    .ok()?;
                let identity = match &asset {
                    // An expression that gives nothing turns its arc off.
                    Ok(asset) if asset.is_empty() && !reference.asset.is_empty() => return None,
                    Ok(asset) if specs.len() > 1 && !asset.is_empty() => {
                        paid = work.spend(cost::FILE);
                        self.composer.library.find(&stack.anchor(spec.0), asset).ok()
                    }
                    _ => None,
                };
                Some(Listed { reference, spec, asset, identity })
            });
            paid?;
        }
        for (position, listed) in list.iter().enumerate() {
            let site = || stack.site(listed.spec).at_span(listed.reference.span.clone());
            match self.add_reference(id, kind, position, &stack, listed)? {
                Err(fault) => self.report(kind, listed.target(), fault, site())?,
                // Inside an inner graph, a variant that is yet to be selected may still define the prim.
                Ok(Some(new)) if self.graph[new].specs.is_empty() && self.is_outermost() => {
                    let fault = ArcFault::NoSuchPrim(self.graph[new].path.clone());
                    self.unproven.push((new, self.error(kind, listed.target(), fault, site())));
                    self.spend(cost::ERROR)?;
                }
                Ok(_) => {}
            }
        }
        Ok(())
    }

    fn add_reference(
        &mut self,
        parent: NodeId,
        kind: ArcKind,
        position: usize,
        from: &Arc<LayerStack>,
        listed: &Listed,
    ) -> Result<Added, OverLimit> {
        let internal = listed.reference.asset.is_empty();
        let stack = match &listed.asset {
            _ if internal => Ok(from.clone()),
            Ok(asset) => self.composer.stacks.across(self.composer.library, from, listed.spec.0, asset)?,
            Err(why) => Err(ArcFault::Expression(why.to_string())),
        };
        let far_end = stack.and_then(|stack| {
            let prim =
                listed.reference.prim.as_ref().filter(|prim| !prim.is_root()).map(Path::without_variants);
            Ok((prim.or_else(|| stack.default_prim()).ok_or(ArcFault::NoDefaultPrim)?, stack))
        });
        let (path, stack) = match far_end {
            Ok(found) => found,
            Err(fault) => return Ok(Err(fault)),
        };
        let here = self.graph[parent].path.without_variants();
        let authored_depth = here.depth();
        let map = PathMap::new(path.clone(), here, internal);
        self.add(NewArc {
            kind,
            parent,
            origin: parent,
            stack,
            path,
            map,
            position,
            authored_depth,
            inert: false,
        })
    }
}
