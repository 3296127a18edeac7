//! Packages: their entries, their layout, their rewriting and the layers in them.

#![no_main]

use std::hint::black_box;

use normlint_usd::Package;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let Ok(package) = Package::open(file.to_vec().into()) else { return };
    for fault in package.layout_faults() {
        black_box(fault.to_string());
    }
    for name in package.names() {
        let _ = black_box(package.read(name));
    }
    if let Ok(rewritten) = package.rewritten(&[]) {
        let rewritten = Package::open(rewritten.into()).expect("a rewritten package opens");
        assert_eq!(rewritten.root_layer(), package.root_layer());
    }
    normlint_usd_fuzz::read_everything(file);
});
