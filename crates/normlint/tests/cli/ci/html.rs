use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use normlint_fixtures::{Encoding, one_material, usdz};
use normlint_texture::Image;
use serde_json::{Value, json};

use super::{layer, repository, user};

/// Each stretch of the page between `open` and the next `close`.
fn between<'a>(page: &'a str, open: &str, close: &str) -> Vec<&'a str> {
    page.split(open).skip(1).map(|rest| rest.split(close).next().unwrap()).collect()
}

fn thumbnails(page: &str) -> Vec<Value> {
    let parse = |element: &str| serde_json::from_str(element.split_once('>').unwrap().1).unwrap();
    between(page, "<script type=\"application/json\"", "</script>").into_iter().map(parse).collect()
}

/// What each lit view multiplies green by.
fn green_scales(page: &str) -> Vec<Value> {
    let parse = |text: &str| serde_json::from_str::<Value>(&text.replace("&quot;", "\"")).unwrap();
    between(page, "data-reading=\"", "\"").into_iter().map(|text| parse(text)["scale"][1].clone()).collect()
}

fn image(url: &Value) -> Image {
    let png = STANDARD.decode(url.as_str().unwrap().strip_prefix("data:image/png;base64,").unwrap());
    Image::decode(std::io::Cursor::new(png.unwrap())).unwrap()
}

#[test]
fn a_finding_has_its_map_its_votes_both_readings_and_the_lines_to_write() {
    let folder = repository();
    folder.put("a.usda", layer("./dx.png"));
    let page = folder.check("--format html").out;
    assert_eq!(green_scales(&page), [json!(2.0), json!(-2.0)]);
    assert!(
        between(&page, "class=\"to-write\"", "</div>")[0].contains("float4 inputs:scale = (2, -2, 2, 1)")
    );
    let thumbnail = &thumbnails(&page)[0];
    let original = Image::decode(std::io::Cursor::new(folder.read("dx.png"))).unwrap();
    assert_eq!(image(&thumbnail["whole"]["rgb"]).texel(40, 9), original.texel(40, 9));
    let [red, _, blue, _] = image(&thumbnail["heatmaps"]["handedness"]).texel(64, 64);
    assert!(red > 2.0 * blue, "DirectX votes are orange, not {red} red and {blue} blue");
}

#[test]
fn copies_of_an_image_are_embedded_once_whatever_the_number_of_threads() {
    let folder = repository();
    folder.put("a.usda", layer("./dx.png"));
    folder.write(
        "b.usdz",
        &usdz(&[("b.usda", layer("./n.png").as_bytes()), ("n.png", &folder.read("dx.png"))]),
    );
    let page = folder.check("--format html --jobs 1").out;
    assert_eq!(between(&page, "data-thumbnail=\"", "\""), ["0", "0"]);
    assert_eq!(thumbnails(&page).len(), 1);
    assert!(page == folder.check("--format html --jobs 3").out);
}

#[test]
fn a_map_that_only_apple_gets_wrong_is_shown_as_apple_reads_it() {
    let folder = repository();
    folder.put("a.usda", one_material("./dx.png", &Encoding::DIRECTX.declaration()));
    for target in ["usd", "arkit"] {
        let page = folder.check(&format!("--format html --target {target}")).out;
        assert!(page.contains("<b>In Apple's viewers</b>"));
        assert_eq!(green_scales(&page), [json!(2.0), json!(-2.0)], "{target}");
    }
}

#[test]
fn findings_without_pixels_are_text_and_hidden_ones_leave_no_picture() {
    let folder = repository();
    folder.put("known.usda", layer("./dx.png"));
    folder.check("--write-baseline known.json");
    folder.put("missing.usda", layer("./gone.png"));
    folder.put("unreadable.usda", "#usda 1.0\ndef {");
    let page = folder.check("--format html --baseline known.json").out;
    assert_eq!(between(&page, "data-rule=\"", "\""), ["missing-texture", "unreadable-asset"]);
    assert!(thumbnails(&page).is_empty() && green_scales(&page).is_empty());
}

#[test]
fn an_empty_run_does_not_pass_for_a_clean_one() {
    let folder = repository();
    assert_eq!(between(&folder.check("--format html").out, "<h1>", "<"), ["Nothing was checked"]);
    folder.put("a.usda", layer("./gl.png"));
    assert_eq!(between(&folder.check("--format html").out, "<h1>", "<"), ["Nothing wrong"]);
}

#[test]
fn of_a_udim_set_the_faulty_tile_is_shown() {
    let folder = repository();
    folder.write("n.1001.png", &folder.read("gl.png"));
    folder.write("n.1002.png", &folder.read("dx.png"));
    folder.put("a.usda", layer("./n.<UDIM>.png"));
    let page = folder.check("--format html --select handedness-mismatch").out;
    let faulty = Image::decode(std::io::Cursor::new(folder.read("dx.png"))).unwrap();
    assert_eq!(image(&thumbnails(&page)[0]["whole"]["rgb"]).texel(40, 9), faulty.texel(40, 9));
}

#[test]
fn a_map_has_one_card_with_all_its_findings_and_its_pictures_once() {
    let folder = repository();
    folder.put("bare.usda", one_material("./dx.png", ""));
    folder.put("set.usda", user("Set", "./bare.usda"));
    let page = folder.check("--format html").out;
    let [card] = between(&page, "<article", "</article>")[..] else { panic!("{page}") };
    let mut rules = between(card, "data-rule=\"", "\"");
    rules.sort_unstable();
    assert_eq!(rules, ["handedness-mismatch", "missing-scale-bias", "srgb-decode"]);
    assert_eq!(between(card, "data-thumbnail=\"", "\""), ["0"]);
    assert_eq!(between(card, "data-heatmap=\"", "\"").len(), 2);
    assert_eq!(between(card, "class=\"asset\">", "<"), ["bare.usda, set.usda"]);
    assert!(card.contains("DirectX (green down)") && card.contains("Evidence: image"), "{card}");
}

#[test]
fn every_map_is_listed_by_its_status_and_those_without_findings_are_light() {
    let folder = repository();
    folder.put("known.usda", layer("./dx.png"));
    folder.check("--write-baseline known.json");
    folder.put("a.usda", layer("./gl.png"));
    folder.put("b.usda", layer("./gl.png").replace("UsdUVTexture", "StudioTexture"));
    folder.put("torn.usda", "#usda 1.0\ndef {");
    let page = folder.check("--format html --baseline known.json").out;
    let cards = between(&page, "<article", "</article>");
    let statuses: Vec<_> = cards.iter().map(|card| between(card, "data-status=\"", "\"").concat()).collect();
    assert_eq!(statuses, ["", "unchecked", "faulty", "verified"]);
    assert!(cards[0].contains("unreadable-asset") && cards[2].contains("in the baseline"));
    assert!(cards[3].len() < 500 && cards[3].contains("OpenGL (green up)"), "{}", cards[3]);
}

#[test]
fn the_report_of_a_package_embeds_nothing_from_outside_it() {
    let folder = repository();
    let outside = layer(&folder.at("dx.png").to_str().unwrap().replace('\\', "/"));
    folder.put("loose.usda", outside.replace("(2, 2, 2, 1)", "(2, 2, 2, 1) # private"));
    let arc = user("A", &folder.at("loose.usda").to_str().unwrap().replace('\\', "/"));
    folder.write("c.usdz", &usdz(&[("c.usda", arc.as_bytes())]));
    folder.write("a.usdz", &usdz(&[("a.usda", outside.as_bytes())]));
    folder.write("b.usdz", &usdz(&[("b.usda", layer("dx.png").as_bytes())]));
    let page = folder.check("--format html loose.usda").out;
    assert!(page.contains("base64,") && page.contains("# private"));
    for package in ["a.usdz", "b.usdz", "c.usdz"] {
        let page = folder.check(&format!("--format html {package}")).out;
        assert!(
            page.contains("data-rule=") && !page.contains("base64,") && !page.contains("# private"),
            "{package}"
        );
    }
}
