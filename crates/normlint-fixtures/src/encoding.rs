//! Ways to store a normal as a color, and colors as a file.

/// How a normal map stores its vectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    /// Red grows to the left.
    pub reversed_x: bool,
    /// Green grows down the image.
    pub reversed_y: bool,
    /// Blue holds Z in 0..1 rather than -1..1.
    pub unsigned_z: bool,
}

impl Encoding {
    /// Green is up.
    pub const OPENGL: Self = Self { reversed_x: false, reversed_y: false, unsigned_z: false };
    /// Green is down.
    pub const DIRECTX: Self = Self { reversed_y: true, ..Self::OPENGL };
    /// Green is up, and blue holds Z in 0..1.
    pub const UNSIGNED_Z: Self = Self { unsigned_z: true, ..Self::OPENGL };
    /// Red is left, and blue holds Z in 0..1.
    pub const REVERSED_X_UNSIGNED_Z: Self = Self { reversed_x: true, ..Self::UNSIGNED_Z };

    /// The scale and bias that decode this encoding.
    pub fn scale_and_bias(self) -> ([f32; 3], [f32; 3]) {
        let signed = |reversed| if reversed { (-2.0, 1.0) } else { (2.0, -1.0) };
        let (x, y) = (signed(self.reversed_x), signed(self.reversed_y));
        let z = if self.unsigned_z { (1.0, 0.0) } else { signed(false) };
        ([x.0, y.0, z.0], [x.1, y.1, z.1])
    }

    /// The color, in 0..1, that stands for a unit normal.
    pub fn colour(self, normal: [f32; 3]) -> [f32; 3] {
        let (scale, bias) = self.scale_and_bias();
        [0, 1, 2].map(|axis| (normal[axis] - bias[axis]) / scale[axis])
    }

    /// The three usda lines that declare this encoding on a UsdUVTexture.
    pub fn declaration(self) -> String {
        let ([sx, sy, sz], [bx, by, bz]) = self.scale_and_bias();
        format!(
            "float4 inputs:scale = ({sx}, {sy}, {sz}, 1)\n\
             float4 inputs:bias = ({bx}, {by}, {bz}, 0)\n\
             token inputs:sourceColorSpace = \"raw\""
        )
    }
}

/// An RGB image. Row 0 is the top.
#[derive(Clone, Debug)]
pub struct Pixels {
    /// Texels in a row.
    pub width: usize,
    /// Number of rows.
    pub height: usize,
    /// Channels in 0..1, row by row.
    pub colours: Vec<[f32; 3]>,
}

impl Pixels {
    /// Changes every color.
    pub fn map(mut self, change: impl Fn([f32; 3]) -> [f32; 3]) -> Self {
        self.colours.iter_mut().for_each(|colour| *colour = change(*colour));
        self
    }

    /// Interleaved 8-bit channels.
    pub fn rgb8(&self) -> Vec<u8> {
        self.colours.as_flattened().iter().map(|channel| (channel * 255.0).round() as u8).collect()
    }

    /// An 8-bit RGB PNG, compressed for speed.
    pub fn png(&self) -> Vec<u8> {
        self.png_with(png::Compression::Fast)
    }

    pub(crate) fn png_with(&self, compression: png::Compression) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(compression);
        let mut writer = encoder.write_header().expect("the image is not empty");
        writer.write_image_data(&self.rgb8()).expect("there is one color for each texel");
        writer.finish().expect("writing to memory cannot fail");
        bytes
    }
}
