//! glTF, as JSON or binary, with its compressed geometry and its embedded images.

#![no_main]

use std::hint::black_box;
use std::sync::Arc;

use normlint_check::{Checker, Settings, Target};
use normlint_usd::{Composition, Library, Revision, Value};
use normlint_usd_fuzz::OneFile;

/// The only file there is. Its contents say whether it is JSON or binary.
const NAME: &str = "a.glb";
/// Enough to edit neighbors together, and few enough to stay quick.
const EDITED_PRIMS: usize = 64;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let host = Arc::new(OneFile { name: NAME, bytes: file.to_vec() });
    let library = Library::hosted(host.clone());
    let id = library.identify(NAME.as_ref());
    let Ok((_, stage)) = Composition::open(&library, &id) else { return };

    // Every other texture gets a new image, so that some have users that keep the old one.
    let mut revision = Revision::default();
    revision.add_file(id.inside("new.png"), vec![1; 7]);
    for (number, prim) in stage.top().walk().take(EDITED_PRIMS).enumerate() {
        normlint_usd_fuzz::read_prim(&stage, prim);
        if number % 2 == 0 && prim.property("inputs:file").is_some() {
            revision.set(&prim.site(), "inputs:file", "asset", None, Value::Asset("[new.png]".into()));
        } else if prim.property("primvars:tangents").is_some() {
            revision.set(&prim.site(), "primvars:tangents", "float2", None, Value::Tuple([1.0, -1.0].into()));
        }
    }
    let _ = black_box(revision.revised(&library, &id));

    let mut settings = Settings::default();
    settings.target = Target::Arkit;
    black_box(Checker::new(settings).with_host(host).check(&[NAME.into()]));
});
