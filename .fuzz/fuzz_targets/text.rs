//! Text layers, in any encoding.

#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    // Binary layers and packages both start with this letter.
    if !file.starts_with(b"P") {
        normlint_usd_fuzz::read_everything(file);
    }
});
