//! Binary layers.

#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    if file.starts_with(b"PXR-USDC") {
        normlint_usd_fuzz::read_everything(file);
    }
});
