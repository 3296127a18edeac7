//! MaterialX documents, in any encoding.

#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    // Text layers start with the one, and binary layers and packages with the other.
    if !file.starts_with(b"#") && !file.starts_with(b"P") {
        normlint_usd_fuzz::read_everything(file);
        normlint_usd_fuzz::edit_shaders(file);
    }
});
