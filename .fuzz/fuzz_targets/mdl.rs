//! MDL modules, as the source of a shader.

#![no_main]

libfuzzer_sys::fuzz_target!(|module: &[u8]| normlint_usd_fuzz::check_module(module));
