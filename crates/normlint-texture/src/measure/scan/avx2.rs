//! Loading and tallying in one step, for 8-bit color in the usual layout.
//!
//! Faults are found in whole levels, 32 texels at a time. No 8-bit texel lies near enough to a threshold for
//! rounding to matter, and the slopes take the steps of `Tally::add`, so the results are the same bits.
//!
//! A level v stands for ±(2m + 1) / 255, where its *magnitude* m is v - 128 or 127 - v. Since
//! (2m + 1)² = 4m(m + 1) + 1, a vector of unit length would have Σ m(m + 1) = 16,255.5.

use std::arch::x86_64::*;

use super::load::RUN;
use super::tally::MIN_Z;
use crate::Quality;
use crate::measure::layout::LEVEL;

/// Texels taken at a time.
const BLOCK: usize = 32;

/// The level that stands for zero, and the levels from there to one.
const MIDDLE: f32 = 127.5;

/// Σ m(m - 1) above this is too long even with every channel a level shorter.
const LONGEST: i16 = 16_255;

/// Σ m(m + 3) below this is too short even with every channel a level longer.
const SHORTEST: i16 = 16_250;

/// A gray with Σ m(m + 1) outside these is padding, as by `layout::PADDING_LENGTH_ERROR`.
const NOT_PADDING: [i16; 2] = [8128, 24_383];

/// `layout::GRAY_SPREAD` in whole levels.
const GRAY_LEVELS: i8 = 8;

/// The counts of a run share one word, or the compiler would gather them into vectors, which is slower.
const COUNT_BITS: usize = RUN.ilog2() as usize + 1;

/// Writes the slopes of the whole blocks in a run, and counts their faults. Gives the number of texels taken.
#[target_feature(enable = "avx2,popcnt")]
pub(super) fn add<const CHANNELS: usize>(
    texels: &[u8],
    alpha_masks: bool,
    p: &mut [f32],
    q: &mut [f32],
    totals: &mut Quality,
) -> usize {
    let taken = p.len() / BLOCK * BLOCK;
    // Two loops, because the processor cannot overlap enough of a root followed by a division.
    let mut depths = [[0.0; 8]; RUN / 8];
    let components = p.as_chunks_mut().0.iter_mut().zip(q.as_chunks_mut().0).zip(&mut depths);
    for (eight, ((x, y), z)) in texels[..taken * CHANNELS].chunks_exact(8 * CHANNELS).zip(components) {
        [*x, *y, *z] = bytemuck::cast(unit_vectors(load::<CHANNELS>(eight)));
    }

    let (mut ignored, mut counts) = (0, 0);
    let slopes = p.as_chunks_mut::<BLOCK>().0.iter_mut().zip(q.as_chunks_mut::<BLOCK>().0);
    let blocks = texels.chunks_exact(BLOCK * CHANNELS).zip(depths.as_chunks::<4>().0);
    for ((block, depths), (p, q)) in blocks.zip(slopes) {
        let (mut eights, mut implied) = ([_mm256_setzero_si256(); 4], [_mm256_setzero_si256(); 4]);
        for i in 0..4 {
            let z = bytemuck::cast(depths[i]);
            steepen(&mut p.as_chunks_mut().0[i], &mut q.as_chunks_mut().0[i], z);
            eights[i] = load::<CHANNELS>(&block[8 * CHANNELS * i..][..8 * CHANNELS]);
            implied[i] = _mm256_cvttps_epi32(_mm256_mul_ps(z, _mm256_set1_ps(MIDDLE)));
        }
        let [red, green, blue, alpha] = planes(eights);
        let magnitudes = [magnitude(red), magnitude(green), magnitude(blue)];

        let mut left_out = bits(is_gray(red, green, blue));
        if left_out != 0 {
            left_out &=
                outside(products(magnitudes, 1), NOT_PADDING[0], products(magnitudes, 1), NOT_PADDING[1]);
        }
        if CHANNELS == 4 && alpha_masks {
            left_out |= bits(_mm256_cmpeq_epi8(alpha, _mm256_setzero_si256()));
        }
        if left_out != 0 {
            ignored += left_out.count_ones();
            leave_out(p, left_out);
        }

        // The magnitude that blue should have, or -128 where X and Y are overlong.
        let implied = _mm256_packs_epi16(
            _mm256_packs_epi32(implied[0], implied[1]),
            _mm256_packs_epi32(implied[2], implied[3]),
        );
        let blue = _mm256_xor_si256(blue, _mm256_set1_epi8(i8::MIN));
        // A Z of zero lies between two levels, and either is right.
        let error = _mm256_max_epi8(
            _mm256_subs_epi8(blue, _mm256_max_epi8(implied, _mm256_setzero_si256())),
            _mm256_subs_epi8(_mm256_max_epi8(implied, _mm256_set1_epi8(-1)), blue),
        );
        let faults = [
            outside(products(magnitudes, 3), SHORTEST, products(magnitudes, -1), LONGEST),
            bits(implied),
            bits(_mm256_cmpgt_epi8(_mm256_set1_epi8(-1), blue)),
            bits(_mm256_cmpgt_epi8(error, _mm256_setzero_si256())),
            bits(_mm256_cmpgt_epi8(error, _mm256_set1_epi8(1))),
            bits(_mm256_cmpgt_epi8(error, _mm256_set1_epi8(2))),
        ];
        for (index, fault) in faults.into_iter().enumerate() {
            counts += u64::from((fault & !left_out).count_ones()) << (index * COUNT_BITS);
        }
    }
    let [invalid, overlong, negative, one, two, more] =
        std::array::from_fn(|index| (counts >> (index * COUNT_BITS)) % (1 << COUNT_BITS));
    totals.texels += taken as u64 - u64::from(ignored);
    totals.ignored += u64::from(ignored);
    totals.invalid += invalid;
    totals.overlong_xy += overlong;
    totals.negative_z += negative;
    totals.z_off_by_one += one - two;
    totals.z_off_by_two += two - more;
    totals.z_off_by_more += more;
    taken
}

/// Eight texels. Each half holds four reds, four greens, four blues and any alphas.
#[inline]
#[target_feature(enable = "avx2")]
fn load<const CHANNELS: usize>(texels: &[u8]) -> __m256i {
    let half = |start: usize| bytemuck::pod_read_unaligned(&texels[start..][..16]);
    let order = const {
        let (mut order, mut i) = ([0; 32], 0);
        while i < 32 {
            // The upper half is read so that it ends with the last texel.
            let skipped = i / 16 * (16 - 4 * CHANNELS);
            order[i] = (skipped + i % 4 * CHANNELS + i % 16 / 4 % CHANNELS) as u8;
            i += 1;
        }
        order
    };
    _mm256_shuffle_epi8(_mm256_set_m128i(half(8 * CHANNELS - 16), half(0)), bytemuck::cast(order))
}

/// X, Y and the Z that they imply, which is NaN where they are overlong.
#[inline]
#[target_feature(enable = "avx2")]
fn unit_vectors(eight: __m256i) -> [__m256; 3] {
    let component = |first: i32| {
        // An index with its top bit set gives zero.
        let [a, b, c, d] = [first - 256, first - 255, first - 254, first - 253];
        let levels = _mm256_shuffle_epi8(eight, _mm256_setr_epi32(a, b, c, d, a, b, c, d));
        _mm256_mul_ps(
            _mm256_sub_ps(_mm256_cvtepi32_ps(levels), _mm256_set1_ps(MIDDLE)),
            _mm256_set1_ps(LEVEL),
        )
    };
    let (x, y) = (component(0), component(4));
    let xy_squared = _mm256_add_ps(_mm256_mul_ps(x, x), _mm256_mul_ps(y, y));
    [x, y, _mm256_sqrt_ps(_mm256_sub_ps(_mm256_set1_ps(1.0), xy_squared))]
}

/// Turns X and Y into slopes.
#[inline]
#[target_feature(enable = "avx2")]
fn steepen(x: &mut [f32; 8], y: &mut [f32; 8], z: __m256) {
    // The maximum is its second operand if the first is NaN.
    let steepening = _mm256_div_ps(_mm256_set1_ps(1.0), _mm256_max_ps(z, _mm256_set1_ps(MIN_Z)));
    *x = bytemuck::cast(_mm256_mul_ps(bytemuck::cast(*x), steepening));
    *y = bytemuck::cast(_mm256_mul_ps(bytemuck::cast(*y), steepening));
}

/// Each channel of a block. The lower half has the first four texels of each eight, as packing leaves them.
#[inline]
#[target_feature(enable = "avx2")]
fn planes([a, b, c, d]: [__m256i; 4]) -> [__m256i; 4] {
    let red_green = [_mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d)];
    let blue_alpha = [_mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d)];
    [
        _mm256_unpacklo_epi64(red_green[0], red_green[1]),
        _mm256_unpackhi_epi64(red_green[0], red_green[1]),
        _mm256_unpacklo_epi64(blue_alpha[0], blue_alpha[1]),
        _mm256_unpackhi_epi64(blue_alpha[0], blue_alpha[1]),
    ]
}

/// Sets a slope to NaN for each of the bits, which are in the order of `planes`.
#[inline]
#[target_feature(enable = "avx2")]
fn leave_out(p: &mut [f32; BLOCK], texels: u32) {
    let own_bit = _mm256_setr_epi32(1, 2, 4, 8, 1 << 16, 2 << 16, 4 << 16, 8 << 16);
    for (index, eight) in p.as_chunks_mut::<8>().0.iter_mut().enumerate() {
        let set = _mm256_and_si256(_mm256_set1_epi32((texels >> (4 * index)) as i32), own_bit);
        *eight = bytemuck::cast(_mm256_or_si256(bytemuck::cast(*eight), _mm256_cmpeq_epi32(set, own_bit)));
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn magnitude(levels: __m256i) -> __m256i {
    let signed = _mm256_xor_si256(levels, _mm256_set1_epi8(i8::MIN));
    _mm256_max_epi8(signed, _mm256_xor_si256(levels, _mm256_set1_epi8(i8::MAX)))
}

#[inline]
#[target_feature(enable = "avx2")]
fn is_gray(red: __m256i, green: __m256i, blue: __m256i) -> __m256i {
    let most = _mm256_max_epu8(_mm256_max_epu8(red, green), blue);
    let spread = _mm256_sub_epi8(most, _mm256_min_epu8(_mm256_min_epu8(red, green), blue));
    _mm256_cmpeq_epi8(_mm256_min_epu8(spread, _mm256_set1_epi8(GRAY_LEVELS)), spread)
}

/// Σ m(m + `offset`) for each texel, in two halves of 16 bits that saturate.
#[inline]
#[target_feature(enable = "avx2")]
fn products([red, green, blue]: [__m256i; 3], offset: i8) -> [__m256i; 2] {
    let of_pairs = |pairs| {
        let moved = _mm256_add_epi8(pairs, _mm256_set1_epi8(offset));
        // The first factor is unsigned and the second signed.
        if offset < 0 { _mm256_maddubs_epi16(pairs, moved) } else { _mm256_maddubs_epi16(moved, pairs) }
    };
    let zero = _mm256_setzero_si256();
    [
        _mm256_adds_epi16(
            of_pairs(_mm256_unpacklo_epi8(red, green)),
            of_pairs(_mm256_unpacklo_epi8(blue, zero)),
        ),
        _mm256_adds_epi16(
            of_pairs(_mm256_unpackhi_epi8(red, green)),
            of_pairs(_mm256_unpackhi_epi8(blue, zero)),
        ),
    ]
}

/// The texels whose first value is under `least`, or whose second is over `most`.
#[inline]
#[target_feature(enable = "avx2")]
fn outside(first: [__m256i; 2], least: i16, second: [__m256i; 2], most: i16) -> u32 {
    let half = |i: usize| {
        let is_under = _mm256_cmpgt_epi16(_mm256_set1_epi16(least), first[i]);
        _mm256_or_si256(is_under, _mm256_cmpgt_epi16(second[i], _mm256_set1_epi16(most)))
    };
    bits(_mm256_packs_epi16(half(0), half(1)))
}

/// The top bit of each byte.
#[inline]
#[target_feature(enable = "avx2")]
fn bits(bytes: __m256i) -> u32 {
    _mm256_movemask_epi8(bytes) as u32
}
