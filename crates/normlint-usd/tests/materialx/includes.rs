use std::io::{self, Write};

use normlint_usd::Host;

use crate::*;

fn including(href: &str, body: &str) -> String {
    document(&format!("<xi:include href=\"{href}\" />\n{body}"))
}

fn look() -> [(&'static str, String); 3] {
    [
        ("look/oak.mtlx", including("parts/graph.mtlx", MATERIAL)),
        ("look/parts/graph.mtlx", document(GRAPH)),
        ("look/n.png", String::new()),
    ]
}

fn texture(library: &Library, root: &AssetId) -> String {
    let file = authored(&Composition::open(library, root).unwrap().1, &format!("{OAK}/G/tex.inputs:file"));
    library.resolve(&file.anchor(), "n.png").unwrap().to_string()
}

#[test]
fn an_included_element_is_placed_in_its_own_file() {
    let files = Files::new(&look());
    let (composition, stage) = Composition::open(&files.library, &files.root).unwrap();
    let (site, included) =
        (authored(&stage, &format!("{OAK}/G/tex.inputs:file")).site, files.id("look/parts/graph.mtlx"));
    assert_eq!((&site.file().id, site.line_and_column()), (&included, Some((3, 36))));
    assert_eq!(composition.layers()[1].id, included);
    assert_eq!(files.library.dependencies(&composition.layers()[0]), [included]);
}

#[test]
fn an_included_file_name_is_sought_beside_the_includer_and_then_the_include() {
    let mut files = look();
    for image in ["look/n.png", "look/parts/n.png"] {
        files[2].0 = image;
        let files = Files::new(&files);
        assert_eq!(texture(&files.library, &files.root), files.id(image).to_string());
    }
}

#[test]
fn an_include_is_sought_on_the_search_path() {
    let mut files =
        Files::new(&[("oak.mtlx", including("g.mtlx", MATERIAL)), ("shared/g.mtlx", document(GRAPH))]);
    files.library = Library::new(vec![files.folder.path().join("shared")]);
    assert!(normal(&files.stage()).contains("@n.png@"));
}

#[test]
fn includes_work_inside_a_package() {
    let mut archive = zip::ZipWriter::new(io::Cursor::new(Vec::new()));
    for (name, text) in look() {
        archive.start_file(name, zip::write::SimpleFileOptions::DEFAULT).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    let files = Files::new(&[("a.usdz", archive.finish().unwrap().into_inner())]);
    assert!(texture(&files.library, &files.root).ends_with("a.usdz[look/n.png]"));
}

#[test]
fn a_host_is_asked_for_paths_beside_the_document() {
    struct Look;
    impl Host for Look {
        fn exists(&self, path: &str) -> bool {
            self.read(path).is_ok()
        }
        fn read(&self, path: &str) -> io::Result<Vec<u8>> {
            look()
                .into_iter()
                .find(|file| file.0 == path)
                .map(|file| file.1.into())
                .ok_or(io::ErrorKind::NotFound.into())
        }
    }
    let library = Library::hosted(Arc::new(Look));
    assert_eq!(texture(&library, &library.identify("look/oak.mtlx".as_ref())), "look/n.png");
}

#[test]
fn a_faulty_include_names_its_cause() {
    let refusal =
        |inner: String| Files::new(&[("a.mtlx", including("b.mtlx", "")), ("b.mtlx", inner)]).refusal();
    assert!(refusal(including("a.mtlx", "")).contains("`a.mtlx` leads back to itself"));
    assert!(refusal(including("c.mtlx", "")).contains("`c.mtlx` does not resolve: no such file"));
    assert!(refusal(document("<image>")).contains("`b.mtlx` cannot be read at line 3"));
    let names: Vec<_> = (0..30).map(|i| format!("{i}.mtlx")).collect();
    let chain: Vec<_> = names.windows(2).map(|pair| (pair[0].as_str(), including(&pair[1], ""))).collect();
    assert!(Files::new(&chain).refusal().contains("limit of 16 nested includes"));
}

#[test]
fn the_standard_library_may_be_absent() {
    for href in ["libraries/stdlib/stdlib_defs.mtlx", "pbrlib_ng.mtlx", "standard_surface.mtlx"] {
        assert_eq!(shaders(&Files::one(including(href, GRAPH)).stage()).len(), 2);
    }
}

#[test]
fn the_files_that_a_document_names_take_in_its_includes() {
    let files = Files::new(&look());
    let named = files.library.referenced_files(&files.library.layer(&files.root).unwrap()).files;
    assert_eq!(named, ["look/n.png", "look/parts/graph.mtlx"].map(|name| files.id(name)).into());
}
