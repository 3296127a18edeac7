//! A finished image.

/// 8-bit sRGB pixels. Row 0 is the top.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    pub(super) width: usize,
    pub(super) pixels: Vec<[u8; 3]>,
}

impl Picture {
    /// The orange that marks a fault.
    #[doc(hidden)]
    pub const MARK: [u8; 3] = [255, 140, 0];

    /// A picture from the color at each column and row. It is at least one pixel wide and high.
    #[doc(hidden)]
    pub fn from_fn([width, height]: [u32; 2], color: impl Fn(u32, u32) -> [u8; 3]) -> Self {
        let places = (0..height.max(1)).flat_map(|y| (0..width.max(1)).map(move |x| (x, y)));
        Self { width: width.max(1) as usize, pixels: places.map(|(x, y)| color(x, y)).collect() }
    }

    /// Pixels across.
    pub fn width(&self) -> u32 {
        self.width as u32
    }

    /// Pixels down.
    pub fn height(&self) -> u32 {
        (self.pixels.len() / self.width) as u32
    }

    /// The red, green and blue at a column and row.
    ///
    /// # Panics
    /// If the position is outside the picture.
    pub fn pixel(&self, x: u32, y: u32) -> [u8; 3] {
        self.pixels[y as usize * self.width..][..self.width][x as usize]
    }

    /// Interleaved red, green and blue, row by row.
    pub fn rgb(&self) -> &[u8] {
        self.pixels.as_flattened()
    }

    /// The picture as a PNG file.
    pub fn png(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width(), self.height());
        encoder.set_color(png::ColorType::Rgb);
        encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(self.rgb()).and_then(|()| writer.finish()))
            .expect("a picture is never empty, and writing to memory cannot fail");
        bytes
    }

    /// Paints over one pixel, if it is inside the picture.
    pub(super) fn blend(&mut self, x: i64, y: i64, color: [u8; 3], opacity: f32) {
        if (0..i64::from(self.width())).contains(&x) && (0..i64::from(self.height())).contains(&y) {
            for (old, new) in self.pixels[y as usize * self.width + x as usize].iter_mut().zip(color) {
                *old = (f32::from(*old) + (f32::from(new) - f32::from(*old)) * opacity.clamp(0.0, 1.0))
                    .round() as u8;
            }
        }
    }
}
