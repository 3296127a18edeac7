//! MDL materials: those in the table, called directly or through a module that wraps one.

mod materials;
mod syntax;

use std::cell::RefCell;
use std::sync::Arc;

use normlint_usd::{Anchor, AssetId, Library, Prim, Token, Value};
use rustc_hash::FxHashMap;

pub(super) use materials::{Map, PROJECTIONS};

use crate::files::text_file;
use crate::model::{Literal, Place};

/// A wrapper takes a few kilobytes, and NVIDIA's largest modules a few hundred.
const MAX_MODULE_BYTES: u64 = 16 << 20;

/// Reads each module of an asset once.
pub(super) struct Modules<'a> {
    library: &'a Library,
    calls: RefCell<FxHashMap<(Anchor, Token, Token), Arc<Call>>>,
}

/// A material, with the arguments that a module gives it.
pub(super) struct Call {
    /// The material that is finally called, after looking through a wrapper.
    pub(super) material: Token,
    /// The normal maps of `material`; `None` if the material is not in the table.
    pub(super) maps: Option<&'static [Map]>,
    /// The module as the shader names it.
    pub(super) module: Token,
    /// The module's file, if it was looked for and found.
    file: Option<AssetId>,
    /// The module's arguments by input name. The error is the place of an argument that is no literal.
    arguments: FxHashMap<Token, Result<Arc<Literal>, Place>>,
    srgb_textures: Vec<Token>,
    /// The stand-in for inputs missing from `arguments`, if the module does not let a layer set them.
    sealed: Option<Arc<Literal>>,
}

impl<'a> Modules<'a> {
    pub(super) fn new(library: &'a Library) -> Self {
        Self { library, calls: RefCell::default() }
    }

    /// `None` if the shader is no MDL material.
    pub(super) fn call_of(&self, shader: &Prim) -> Option<Arc<Call>> {
        let source =
            shader.property("info:mdl:sourceAsset").or_else(|| shader.property("module"))?.authored()?;
        let module = source.expand(source.value().as_asset()?).ok()?;
        let named = shader.value("info:mdl:sourceAsset:subIdentifier").or_else(|| shader.value("name"));
        let material = named.and_then(Value::as_str).unwrap_or(stem(&module));
        let material =
            material.split('(').next().and_then(|name| name.rsplit("::").next()).unwrap_or_default();
        let key = (source.anchor(), module.clone(), Token::from(material));
        let mut calls = self.calls.borrow_mut();
        Some(
            calls
                .entry(key)
                .or_insert_with_key(|(anchor, module, material)| self.read(anchor, module, material))
                .clone(),
        )
    }

    /// The files of the modules that were read.
    pub(super) fn files(&self) -> Vec<AssetId> {
        self.calls.borrow().values().filter_map(|call| call.file.clone()).collect()
    }

    fn read(&self, anchor: &Anchor, module: &Token, material: &Token) -> Arc<Call> {
        let mut call = Call {
            material: material.clone(),
            maps: materials::maps_of(stem(module)).and(materials::maps_of(material)),
            module: module.clone(),
            file: None,
            arguments: FxHashMap::default(),
            srgb_textures: Vec::new(),
            sealed: None,
        };
        if call.maps.is_none()
            && let Ok(file) = self.library.resolve(anchor, module)
        {
            let read = |stream| text_file::decode_leniently(stream, MAX_MODULE_BYTES);
            if let Ok(text) = self.library.stream(&file).and_then(read) {
                call.unwrap(&file, text.into(), &anchor.beside(&file));
            }
            call.file = Some(file);
        }
        Arc::new(call)
    }
}

impl Call {
    /// If the material only wraps another, replaces this call with the wrapped call and its arguments.
    fn unwrap(&mut self, file: &AssetId, text: Arc<str>, anchor: &Anchor) {
        let Some(wrapper) = syntax::wrapper(&text, &self.material) else { return };
        let is_parameter = wrapper.inherits_parameters;
        let literal = |value, place| Arc::new(Literal { value, place, anchor: anchor.clone(), is_parameter });
        for argument in wrapper.arguments {
            let name = Token::from(format!("inputs:{}", argument.name));
            let place = Place::File { id: file.clone(), text: Some((text.clone(), argument.span)) };
            self.srgb_textures.extend(argument.is_srgb.then(|| name.clone()));
            let value =
                if argument.value.is_some() { Ok(literal(argument.value, place)) } else { Err(place) };
            self.arguments.insert(name, value);
        }
        self.sealed = (!is_parameter).then(|| literal(None, file.into()));
        (self.maps, self.material) = (materials::maps_of(&wrapper.callee), wrapper.callee.into());
    }

    /// What the module says of an input. The error is the place of an expression.
    pub(super) fn argument(&self, input: &str) -> Result<Option<Arc<Literal>>, Place> {
        self.arguments.get(input).cloned().transpose().map(|found| found.or_else(|| self.sealed.clone()))
    }

    pub(super) fn argument_names(&self) -> impl Iterator<Item = &Token> {
        self.arguments.keys()
    }

    pub(super) fn reads_as_srgb(&self, input: &str) -> bool {
        self.srgb_textures.iter().any(|name| name == input)
    }

    /// Whether the module's source may name textures. Modules that ship with the renderer have bare names,
    /// and name no textures.
    pub(super) fn may_hold_textures(&self) -> bool {
        self.file.is_some() || self.module.starts_with('.') || self.module.contains("://")
    }
}

fn stem(module: &str) -> &str {
    module.rsplit(['/', '\\']).next().unwrap_or(module).trim_end_matches(".mdl")
}
