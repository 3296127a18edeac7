//! Builds prim and property specs from their fields, following the lists of children from the root.

use super::index::SpecIndex;
use super::rep::{Rep, kind};
use super::tables::{SpecRow, spec_type};
use super::values::{Decoder, Edits};
use super::{CrateFile, damaged};
use crate::layer::budget::Budget;
use crate::layer::tree::Tree;
use crate::layer::value::Stored;
use crate::layer::value_type::current_name;
use crate::layer::{ListEdit, ListOp, PropertySpec, SpecId, Specifier};
use crate::{LayerError, Lazy, Path, Token, Value};

struct Builder<'a> {
    decoder: Decoder<'a>,
    index: SpecIndex<'a>,
    tree: Tree,
    /// For each row of the spec table, whether it has been reached. A list may name a child twice.
    reached: Vec<bool>,
    /// For each spec of the tree, its row.
    rows: Vec<usize>,
}

/// The tree of specs, and the row of the spec table that each came from.
pub(super) fn build(file: &CrateFile, budget: Budget) -> Result<(Tree, Vec<usize>), LayerError> {
    let index = SpecIndex::new(&file.tables);
    let rows = vec![index.root.ok_or_else(|| damaged("it has no root"))?];
    let reached = vec![false; file.tables.specs.len()];
    let mut builder =
        Builder { decoder: Decoder::new(file, budget), index, tree: Tree::new(), reached, rows };
    let mut next = 0;
    while let Some(&row) = builder.rows.get(next) {
        builder.prim(SpecId(next as u32), file.tables.specs[row])?;
        next += 1;
    }
    Ok((builder.tree, builder.rows))
}

fn list_op<T>(edits: Edits<T>) -> ListOp<T> {
    let mut list_op = ListOp::default();
    edits.into_iter().for_each(|(edit, items)| list_op.set(edit, items));
    list_op
}

impl<'a> Builder<'a> {
    fn prim(&mut self, id: SpecId, row: SpecRow) -> Result<(), LayerError> {
        let file = self.decoder.file;
        for (name, rep) in file.tables.fields_of(row) {
            self.decoder.budget.spend::<Value>(1)?;
            match (name.as_str(), rep.kind()) {
                ("specifier", _) => {
                    self.tree.spec(id).specifier = match self.decoder.index(rep)? {
                        0 => Specifier::Def,
                        2 => Specifier::Class,
                        _ => Specifier::Over,
                    }
                }
                ("typeName", kind::TOKEN) => {
                    self.tree.set_type(id, file.token(self.decoder.index(rep)?)?.clone());
                }
                ("primChildren", kind::TOKEN_VECTOR) => self.children(id, row, rep)?,
                ("properties", kind::TOKEN_VECTOR) => self.properties(id, row, rep)?,
                ("variantSetChildren", kind::TOKEN_VECTOR) => self.variant_sets(id, row, rep)?,
                ("primOrder", kind::TOKEN_VECTOR) => {
                    self.tree.spec(id).child_order = self.decoder.vector(rep, Decoder::token)?;
                }
                ("propertyOrder" | "subLayerOffsets", _) => {}
                _ if self.arc(id, name, rep)? => {}
                _ => {
                    let field = self.metadata(name, rep)?;
                    self.tree.spec(id).metadata.extend(field);
                }
            }
        }
        Ok(())
    }

    /// Records a field if it is an arc or the variant selections, and says whether it was.
    fn arc(&mut self, id: SpecId, name: &str, rep: Rep) -> Result<bool, LayerError> {
        let decoder = &mut self.decoder;
        let arcs = &mut self.tree.spec(id).arcs;
        match (name, rep.kind()) {
            ("inheritPaths", kind::PATH_LIST_OP) => {
                arcs.get_or_insert_default().inherits = paths(decoder, rep)?
            }
            ("specializes", kind::PATH_LIST_OP) => {
                arcs.get_or_insert_default().specializes = paths(decoder, rep)?
            }
            ("references", kind::REFERENCE_LIST_OP) => {
                arcs.get_or_insert_default().references = list_op(decoder.list_op(rep, Decoder::reference)?);
            }
            ("payload", kind::PAYLOAD_LIST_OP) => {
                arcs.get_or_insert_default().payloads = list_op(decoder.list_op(rep, Decoder::payload)?);
            }
            // Before version 0.8 a prim had one payload at most, and an empty one meant `None`.
            ("payload", kind::PAYLOAD) => {
                let payload = decoder.payload(&mut decoder.file.cursor(rep)?)?;
                let payloads = Vec::from_iter((!payload.asset.is_empty()).then_some(payload));
                arcs.get_or_insert_default().payloads.set(ListEdit::Explicit, payloads);
            }
            ("variantSetNames", kind::STRING_LIST_OP) => {
                arcs.get_or_insert_default().variant_set_names =
                    list_op(decoder.list_op(rep, Decoder::string)?);
            }
            ("variantSelection", kind::VARIANT_SELECTION_MAP) => {
                arcs.get_or_insert_default().variant_selections = decoder
                    .vector(rep, |decoder, input| Ok((decoder.string(input)?, decoder.string(input)?)))?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The rows of the children that a list of tokens names. Like OpenUSD, this passes over names with no spec.
    fn named_rows(
        &mut self,
        parent: SpecRow,
        list: Rep,
        is_property: bool,
    ) -> Result<Vec<(&'a Token, usize)>, LayerError> {
        let file = self.decoder.file;
        let tokens = self.decoder.vector(list, |_, input| input.u32())?;
        let mut rows = Vec::with_capacity(tokens.len());
        for token in tokens {
            if let Some(row) = self.index.find(parent.path, token, is_property).filter(|&row| self.reach(row))
            {
                rows.push((file.token(token)?, row));
            }
        }
        Ok(rows)
    }

    /// Marks a row as reached, and says whether this is the first time.
    fn reach(&mut self, row: usize) -> bool {
        !std::mem::replace(&mut self.reached[row], true)
    }

    fn children(&mut self, id: SpecId, parent: SpecRow, list: Rep) -> Result<(), LayerError> {
        for (name, row) in self.named_rows(parent, list, false)? {
            if !crate::layer::text::is_identifier(name) {
                return Err(damaged("a prim's name is not an identifier"));
            }
            if self.tree.add_prim(id, name.clone(), &mut self.decoder.budget)?.is_some() {
                self.rows.push(row);
            }
        }
        Ok(())
    }

    fn variant_sets(&mut self, id: SpecId, prim: SpecRow, list: Rep) -> Result<(), LayerError> {
        let tables = &self.decoder.file.tables;
        for set_name in self.decoder.vector(list, Decoder::token)? {
            let Some(set_row) = self.variant_row(prim, &set_name, "")? else { continue };
            let set = self.tree.variant_set(id, set_name.clone());
            for (field, rep) in tables.fields_of(tables.specs[set_row]) {
                self.decoder.budget.spend::<Value>(1)?;
                if field != "variantChildren" || rep.kind() != kind::TOKEN_VECTOR {
                    continue;
                }
                for name in self.decoder.vector(rep, Decoder::token)? {
                    if let Some(row) = self.variant_row(prim, &set_name, &name)? {
                        self.tree.variant(id, set, name, &mut self.decoder.budget)?;
                        self.rows.push(row);
                    }
                }
            }
        }
        Ok(())
    }

    fn variant_row(&mut self, prim: SpecRow, set: &str, variant: &str) -> Result<Option<usize>, LayerError> {
        self.decoder.budget.spend::<u8>(set.len() + variant.len())?;
        Ok(self.index.variant(prim.path, set, variant).filter(|&row| self.reach(row)))
    }

    fn properties(&mut self, id: SpecId, prim: SpecRow, list: Rep) -> Result<(), LayerError> {
        let rows = self.named_rows(prim, list, true)?;
        self.decoder.budget.spend::<PropertySpec>(rows.len())?;
        self.tree.spec(id).properties.reserve_exact(rows.len());
        for (name, row) in rows {
            let property = self.property(name, self.decoder.file.tables.specs[row])?;
            self.tree.spec(id).properties.push(property);
        }
        Ok(())
    }

    fn property(&mut self, name: &Token, row: SpecRow) -> Result<PropertySpec, LayerError> {
        let file = self.decoder.file;
        let is_attribute = row.spec_type != spec_type::RELATIONSHIP;
        let mut property = PropertySpec { name: name.clone(), ..PropertySpec::default() };
        for (name, rep) in file.tables.fields_of(row) {
            self.decoder.budget.spend::<Rep>(1)?;
            match (name.as_str(), rep.kind()) {
                ("typeName", kind::TOKEN) if is_attribute => {
                    let stored = file.token(self.decoder.index(rep)?)?;
                    let current = current_name(stored);
                    property.type_name =
                        if std::ptr::eq(current, stored.as_str()) { stored.clone() } else { current.into() };
                }
                ("default", _) if is_attribute => property.default = Some(self.decoder.attribute_value(rep)?),
                ("timeSamples", kind::TIME_SAMPLES) if is_attribute => {
                    let is_empty = file.stored_samples(rep)?.values().len() == 0;
                    property.time_samples = (!is_empty).then_some(Lazy(Stored::Binary(rep.0)));
                }
                ("spline", _) => property.has_spline = true,
                ("connectionPaths" | "targetPaths", kind::PATH_LIST_OP) => {
                    property.targets = paths(&mut self.decoder, rep)?;
                }
                ("custom" | "variability" | "default" | "connectionChildren" | "targetChildren", _) => {}
                _ => property.metadata.extend(self.metadata(name, rep)?),
            }
        }
        if is_attribute && property.type_name.is_empty() {
            property.type_name = "unknown".into();
        }
        Ok(property)
    }

    /// A field under its usda name, or `None` if it says nothing.
    fn metadata(&mut self, name: &Token, rep: Rep) -> Result<Option<(Token, Value)>, LayerError> {
        self.decoder.budget.spend::<(Token, Value)>(1)?;
        Ok(match (name.as_str(), rep.kind()) {
            ("subLayers", kind::STRING_VECTOR) => {
                let assets =
                    self.decoder.vector(rep, |decoder, input| decoder.string(input).map(Value::Asset))?;
                Some((name.clone(), Value::List(assets.into())))
            }
            (_, kind::RELOCATES) => {
                (self.decoder.file.cursor(rep)?.u64()? > 0).then(|| ("relocates".into(), Value::Opaque))
            }
            ("documentation", _) => Some(("doc".into(), self.decoder.value(rep, 0)?)),
            _ => Some((name.clone(), self.decoder.value(rep, 0)?)),
        })
    }
}

fn paths(decoder: &mut Decoder, rep: Rep) -> Result<ListOp<Path>, LayerError> {
    let edits = decoder.list_op(rep, Decoder::path)?;
    Ok(list_op(
        edits.into_iter().map(|(edit, paths)| (edit, paths.into_iter().flatten().collect())).collect(),
    ))
}
