use std::io;
use std::sync::Arc;

use proptest::prelude::*;

use crate::layer::tests::{damaged, seeded};
use crate::{Composition, Host, Library, Revision, Value};

const DOCUMENTS: [&[u8]; 2] = [
    include_bytes!("../../../../../fixtures/materialx/own_definition.mtlx"),
    include_bytes!("../../../../../fixtures/materialx/oak_1_38.mtlx"),
];

/// Gives the same bytes for every path.
struct Everywhere(Vec<u8>);

impl Host for Everywhere {
    fn exists(&self, _: &str) -> bool {
        true
    }

    fn read(&self, _: &str) -> io::Result<Vec<u8>> {
        Ok(self.0.clone())
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_damaged_document_that_opens_has_true_spans_and_still_opens_after_an_edit(
        file in damaged(DOCUMENTS.map(<[u8]>::to_vec).into())
    ) {
        let library = Library::hosted(Arc::new(Everywhere(file)));
        let id = library.identify("a.mtlx".as_ref());
        let Ok((_, stage)) = Composition::open(&library, &id) else { return Ok(()) };
        let mut revision = Revision::default();
        for shader in stage.top().walk().filter(|prim| prim.type_name() == "Shader") {
            for property in shader.properties("") {
                let tag = property.site().statement().unwrap();
                prop_assert!(tag.starts_with('<') && tag.ends_with('>'), "{tag}");
            }
            revision.set(&shader.site(), "inputs:flip", "bool", None, Value::Bool(true));
        }
        if let Ok(written) = revision.revised(&library, &id) {
            prop_assert!(Library::hosted(Arc::new(Everywhere(written))).layer(&id).is_ok());
        }
    }
}
