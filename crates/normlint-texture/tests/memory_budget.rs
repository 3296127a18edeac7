//! The budget is the process's, so these tests have a process of their own. A deadlock is their failure.

use std::io::Cursor;
use std::thread;

use image::{ImageFormat, RgbImage};
use normlint_texture::{DecodeError, Image, Options, Usage, measure, measure_in_use};

/// Large enough to count against the budget.
fn small() -> Cursor<Vec<u8>> {
    let mut file = Cursor::new(Vec::new());
    RgbImage::from_pixel(640, 640, [128, 128, 255].into()).write_to(&mut file, ImageFormat::Bmp).unwrap();
    file
}

/// Claims 1.2 GB, which is over the budget, and is found to be damaged before it touches any.
fn over_the_budget() -> Cursor<Vec<u8>> {
    let mut file = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 10000 +X 10000\n\x02\x02\x27\x10".to_vec();
    file.resize(2 << 20, 0xff);
    Cursor::new(file)
}

fn is_damaged<T>(result: Result<T, DecodeError>) -> bool {
    matches!(result, Err(DecodeError::Damaged { .. }))
}

#[test]
fn an_image_that_is_kept_holds_up_no_other() {
    let kept = Image::decode(small()).unwrap();
    assert!(is_damaged(Image::decode(over_the_budget())));
    assert_eq!(Image::decode(small()).unwrap(), kept);
}

#[test]
fn a_usage_callback_may_wait_for_another_thread_s_image() {
    let usage = |_| {
        assert!(thread::spawn(|| measure(small(), &Options::default())).join().unwrap().unwrap().flat);
        Usage::default()
    };
    assert!(is_damaged(measure_in_use(over_the_budget(), &Options::default(), usage)));
}
