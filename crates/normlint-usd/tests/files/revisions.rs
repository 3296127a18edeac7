//! What a file holds once it is revised.

use normlint_usd::Revision;

use crate::*;

impl OnDisk {
    fn revised(&self, revise: impl FnOnce(&mut Revision, &Arc<LayerFile>)) -> Result<Vec<u8>, String> {
        let mut revision = Revision::default();
        revise(&mut revision, &self.layer());
        revision.revised(&self.library, &self.id).map_err(|error| error.to_string())
    }
}

#[test]
fn an_entry_can_be_removed_unless_it_is_the_root_layer() {
    let file = OnDisk::new("a.usdz", package(TEXT));
    let without = |name| file.revised(|revision, layer| revision.remove_file(layer.id.with_file_name(name)));
    let smaller = Package::open(without("n.png").unwrap().into()).unwrap();
    assert_eq!(smaller.names().collect::<Vec<_>>(), ["root.usd"]);
    assert!(without("root.usd").unwrap_err().contains("root layer"));
}

fn set_flag(revision: &mut Revision, layer: &Arc<LayerFile>, prim: &str) {
    revision.set_override(layer, &Path::new(prim), "flag", "bool", Value::Bool(true));
}

#[test]
fn saving_as_utf8_goes_with_other_edits() {
    let text = "#usda 1.0\ndef \"A\" { string s = \"é\"; }\n";
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in
        [format!("\u{feff}{text}").into_bytes(), utf16, text.chars().map(|letter| letter as u8).collect()]
    {
        let written = OnDisk::new("a.usda", saved).revised(|revision, layer| {
            revision.save_as_utf8(layer);
            set_flag(revision, layer, "/A");
        });
        assert_eq!(written.clone().unwrap(), text.replace("; }", "; bool flag = true; }").as_bytes());
        assert_eq!(Layer::parse(written.unwrap().into()).unwrap().encoding_fault(), None);
    }
}

#[test]
fn an_override_adds_the_overs_that_are_missing_and_keeps_every_other_byte() {
    for (prim, marked) in [
        (
            "/A/B/C",
            "def \"A\" {\n\tint a\n«\n\tover \"B\"\n\t{\n\t\tover \"C\"\n\t\t{\n\t\t\tFLAG\n\t\t}\n\t}\n»}\n",
        ),
        ("/A/B", "def \"A\" {«\n    over \"B\"\n    {\n        FLAG\n    }\n»}"),
        ("/B", "def \"A\" {} # last«\nover \"B\"\n{\n    FLAG\n}\n»"),
    ] {
        for end in ["\n", "\r\n"] {
            let marked =
                format!("#usda 1.0\n{marked}").replace("FLAG", "bool flag = true").replace('\n', end);
            let before: String = marked.split(['«', '»']).step_by(2).collect();
            let written =
                OnDisk::new("a.usda", before).revised(|revision, layer| set_flag(revision, layer, prim));
            assert_eq!(String::from_utf8(written.unwrap()).unwrap(), marked.replace(['«', '»'], ""));
        }
    }
}

#[test]
fn overrides_and_edits_reach_their_prims_in_both_formats() {
    for contents in [TEXT, include_bytes!("../layers/material-0.8.usdc")] {
        let file = OnDisk::new("a.usd", contents);
        let (_, stage) = Composition::open(&file.library, &file.id).unwrap();
        let (first, last) = (stage.top().walk().nth(2).unwrap(), stage.top().walk().last().unwrap());
        let new = [format!("{}/X/Y", first.path()), format!("{}/X/Z", first.path()), "/New".to_owned()];
        let written = file.revised(|revision, layer| {
            new.iter().for_each(|prim| set_flag(revision, layer, prim));
            revision.set(&last.site(), "flag", "bool", None, Value::Bool(true));
        });
        let revised = OnDisk::new("a.usd", written.unwrap());
        let (_, stage) = Composition::open(&revised.library, &revised.id).unwrap();
        for prim in new.iter().map(|prim| Path::new(prim)).chain([last.path().clone()]) {
            assert_eq!(stage.prim(&prim).unwrap().value("flag"), Some(&Value::Bool(true)), "{prim}");
        }
    }
}

#[test]
fn an_override_needs_the_path_of_a_prim() {
    for path in ["/", "/A.size", "/A{look=oak}B", "relative", "/3"] {
        assert!(
            OnDisk::new("a.usda", TEXT).revised(|revision, layer| set_flag(revision, layer, path)).is_err(),
            "{path}"
        );
    }
}
