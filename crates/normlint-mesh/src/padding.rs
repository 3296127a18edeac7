//! Grows UV islands outward, so that filtering near a seam does not pick up the background.

/// A texel that no triangle covers.
pub(crate) const EMPTY: [f32; 4] = [0.0; 4];

/// One texel of padding for this many of the map's side keeps seams clean down to a 128-texel mip level.
const SIDE_PER_PADDING: usize = 128;
/// Enough for bilinear filtering and a block of texture compression.
const MIN_PADDING: usize = 4;

pub(crate) fn is_filled(texel: [f32; 4]) -> bool {
    texel[3] > 0.0
}

/// Copies each island's border outward, and gives what is left the `background`.
pub(crate) fn pad_islands(texels: &mut [[f32; 4]], width: usize, background: [f32; 4]) {
    let reach = (width.max(texels.len() / width) / SIDE_PER_PADDING).max(MIN_PADDING);
    grow(texels, width, reach, is_filled);
    texels.iter_mut().filter(|texel| !is_filled(**texel)).for_each(|texel| *texel = background);
}

/// Copies the filled texels outward into the others, by `reach` rings.
pub(crate) fn grow<T: Copy>(texels: &mut [T], width: usize, reach: usize, is_filled: impl Fn(T) -> bool) {
    let height = texels.len() / width;
    let neighbors = |index: usize| {
        let (x, y) = (index % width, index / width);
        let around = [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)];
        around.into_iter().filter(move |&(x, y)| x < width && y < height).map(move |(x, y)| y * width + x)
    };
    let on_border =
        |&index: &usize| is_filled(texels[index]) && neighbors(index).any(|next| !is_filled(texels[next]));
    let mut ring: Vec<usize> = (0..texels.len()).filter(on_border).collect();
    for _ in 0..reach {
        for index in std::mem::take(&mut ring) {
            for next in neighbors(index) {
                if !is_filled(texels[next]) {
                    texels[next] = texels[index];
                    ring.push(next);
                }
            }
        }
    }
}
