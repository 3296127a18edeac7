//! Decodes one AV1 picture with rav1d.
//!
//! Its C interface is used because its Rust one prints errors, and hides whether a frame is lossless.

use std::mem::MaybeUninit;
use std::ptr::NonNull;

use re_rav1d::Dav1dResult;
use re_rav1d::include::dav1d::data::Dav1dData;
use re_rav1d::include::dav1d::dav1d::{Dav1dContext, Dav1dLogger, Dav1dSettings};
use re_rav1d::include::dav1d::headers::{Dav1dFrameHeader, Dav1dSequenceHeader};
use re_rav1d::include::dav1d::picture::Dav1dPicture;
use re_rav1d::src::lib as dav1d;

use super::color::ColorTags;
use super::damaged;
use super::grid::Sampling;
use crate::decode::DecodeError;

struct Decoder(Option<Dav1dContext>);

/// A picture that the decoder gave. It owns its planes and headers.
pub(super) struct Picture(Dav1dPicture);

/// Decodes the first picture of a stream. One of more than `max_texels` is refused from its header.
pub(super) fn decode(stream: &[u8], max_texels: u32) -> Result<Picture, DecodeError> {
    let decoder = Decoder::open(max_texels)?;
    decoder.send(stream)?;
    let mut picture = Picture(Dav1dPicture::default());
    // SAFETY: the context is open, and the picture is empty and valid to write.
    check(unsafe { dav1d::dav1d_get_picture(decoder.0, Some(NonNull::from(&mut picture.0))) })?;
    Ok(picture)
}

impl Decoder {
    fn open(max_texels: u32) -> Result<Self, DecodeError> {
        let mut defaults = MaybeUninit::<Dav1dSettings>::uninit();
        // SAFETY: the call writes every field. A logger with no callback is never called.
        let (defaults, logger) = unsafe {
            dav1d::dav1d_default_settings(NonNull::from(&mut defaults).cast());
            (defaults.assume_init(), Dav1dLogger::new(None, None))
        };
        let mut settings = Dav1dSettings {
            n_threads: 1,
            max_frame_delay: 1,
            // Of a progressive image, only the last layer is wanted.
            all_layers: 0,
            frame_size_limit: max_texels,
            logger,
            ..defaults
        };
        let mut decoder = Self(None);
        // SAFETY: both pointers come from live, exclusive references.
        check(unsafe {
            dav1d::dav1d_open(Some(NonNull::from(&mut decoder.0)), Some(NonNull::from(&mut settings)))
        })?;
        Ok(decoder)
    }

    fn send(&self, stream: &[u8]) -> Result<(), DecodeError> {
        if stream.is_empty() {
            return Err(damaged("its image has no data"));
        }
        let mut data = Dav1dData::default();
        let data = Some(NonNull::from(&mut data));
        // SAFETY: the context is open and `data` is live. A buffer that is not null has the length asked for.
        unsafe {
            let buffer = dav1d::dav1d_data_create(data, stream.len());
            if buffer.is_null() {
                return Err(DecodeError::OutOfMemory { bytes: stream.len() as u64 });
            }
            buffer.copy_from_nonoverlapping(stream.as_ptr(), stream.len());
            let result = dav1d::dav1d_send_data(self.0, data);
            dav1d::dav1d_data_unref(data);
            check(result)
        }
    }
}

impl Drop for Decoder {
    fn drop(&mut self) {
        // SAFETY: the context is absent, or came from `dav1d_open` and is closed only here.
        unsafe { dav1d::dav1d_close(Some(NonNull::from(&mut self.0))) }
    }
}

impl Picture {
    pub(super) fn size(&self) -> [u32; 2] {
        [self.0.p.w as u32, self.0.p.h as u32]
    }

    pub(super) fn sampling(&self) -> Sampling {
        let (sequence, _) = self.headers();
        let is_monochrome = sequence.monochrome != 0;
        let chroma_shift =
            if is_monochrome { [0, 0] } else { [sequence.ss_hor, sequence.ss_ver].map(u32::from) };
        Sampling { bit_depth: self.0.p.bpc as u8, is_monochrome, chroma_shift }
    }

    pub(super) fn tags(&self) -> ColorTags {
        let (sequence, _) = self.headers();
        ColorTags {
            primaries: sequence.pri,
            transfer: sequence.trc,
            matrix: sequence.mtrx,
            is_full_range: sequence.color_range != 0,
        }
    }

    pub(super) fn is_lossless(&self) -> bool {
        let (_, frame) = self.headers();
        frame.all_lossless != 0 && frame.film_grain.present == 0
    }

    /// The rows of a plane, as bytes in native order.
    pub(super) fn rows(&self, plane: usize) -> impl Iterator<Item = &[u8]> {
        let (sampling, size) = (self.sampling(), self.size());
        let shifts = sampling.plane_shifts().nth(plane).expect("the picture has this plane");
        let [width, height] = [0, 1].map(|axis| size[axis].div_ceil(1 << shifts[axis]) as usize);
        let (first, stride) =
            (self.0.data[plane].expect("a plane has data").cast::<u8>(), self.0.stride[plane.min(1)]);
        // SAFETY: each of the plane's rows holds `width` decoded samples, and lives as long as the picture.
        (0..height as isize).map(move |y| unsafe {
            std::slice::from_raw_parts(first.offset(y * stride).as_ptr(), width * sampling.sample_bytes())
        })
    }

    fn headers(&self) -> (&Dav1dSequenceHeader, &Dav1dFrameHeader) {
        let (sequence, frame) = self.0.seq_hdr.zip(self.0.frame_hdr).expect("a decoded picture has headers");
        // SAFETY: the picture holds a reference to each header until it is dropped.
        unsafe { (sequence.as_ref(), frame.as_ref()) }
    }
}

impl Drop for Picture {
    fn drop(&mut self) {
        // SAFETY: the picture is empty, or came from `dav1d_get_picture` and is released only here.
        unsafe { dav1d::dav1d_picture_unref(Some(NonNull::from(&mut self.0))) }
    }
}

fn check(Dav1dResult(code): Dav1dResult) -> Result<(), DecodeError> {
    if code == 0 {
        Ok(())
    } else {
        Err(damaged("its AV1 data is invalid, or is not the image that its header describes"))
    }
}
