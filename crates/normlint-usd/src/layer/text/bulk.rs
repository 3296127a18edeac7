//! The arrays of a mesh as exporters write them, read many times faster than by the grammar in `values`.
//!
//! Anything unusual, such as a comment, `inf` or a mistake, gives `None`, and is left to that grammar.

use crate::layer::Component;

/// A double holds this many decimal digits, and each of these powers of ten, exactly. So their quotient is the
/// correctly rounded value.
const EXACT_DIGITS: usize = 15;
const POWERS: [f64; EXACT_DIGITS + 1] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

const WHOLE_POWERS: [u64; 9] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

struct Scanner<'a> {
    text: &'a str,
    at: usize,
}

pub(super) fn reals<T: Component, const N: usize>(
    text: &str,
    convert: impl Fn(f64) -> T,
) -> Option<Vec<[T; N]>> {
    elements(text, |input| input.number().map(&convert))
}

pub(super) fn integers<T: Component, const N: usize>(
    text: &str,
    convert: impl Fn(i32) -> T,
) -> Option<Vec<[T; N]>> {
    elements(text, |input| input.integer().map(&convert))
}

/// The elements of `[a, b]` if `N` is 1, and of `[(a, b), (c, d)]` otherwise.
fn elements<T: Component, const N: usize>(
    text: &str,
    read: impl Fn(&mut Scanner) -> Option<T>,
) -> Option<Vec<[T; N]>> {
    let inside = text.strip_prefix('[')?.strip_suffix(']')?.trim_end_matches([' ', '\n', '\r', '\t']);
    if inside.is_empty() {
        return Some(Vec::new());
    }
    let list = inside.strip_suffix(',').unwrap_or(inside);
    let numbers = memchr::memchr_iter(b',', list.as_bytes()).count() + 1;
    let mut elements: Vec<[T; N]> = bytemuck::zeroed_vec(numbers / N);
    let mut input = Scanner { text: list, at: 0 };
    let last = elements.len().checked_sub(1)?;
    for (place, element) in elements.iter_mut().enumerate() {
        if N > 1 {
            input.take(b'(')?;
        }
        for (index, number) in element.iter_mut().enumerate() {
            *number = read(&mut input)?;
            if N > 1 {
                input.take(if index + 1 < N { b',' } else { b')' })?;
            }
        }
        if place < last {
            input.take(b',')?;
        }
    }
    input.skip_blanks();
    (input.at == list.len()).then_some(elements)
}

impl Scanner<'_> {
    #[inline(always)]
    fn peek(&self) -> u8 {
        self.text.as_bytes().get(self.at).copied().unwrap_or(0)
    }

    /// The next bytes, if there are so many.
    #[inline(always)]
    fn window<const N: usize>(&self) -> Option<&[u8; N]> {
        self.text.as_bytes().get(self.at..)?.first_chunk()
    }

    #[inline(always)]
    fn skip_blanks(&mut self) {
        while matches!(self.peek(), b' ' | b'\n' | b'\r' | b'\t') {
            self.at += 1;
        }
    }

    #[inline(always)]
    fn take(&mut self, byte: u8) -> Option<()> {
        if self.peek() != byte {
            self.skip_blanks();
        }
        (self.peek() == byte).then(|| self.at += 1)
    }

    #[inline(always)]
    fn number(&mut self) -> Option<f64> {
        self.skip_blanks();
        let (number, length) = match self.window().and_then(short_decimal) {
            Some(found) => found,
            None => any_decimal(self.text.get(self.at..)?)?,
        };
        self.at += length;
        Some(number)
    }

    #[inline(always)]
    fn integer(&mut self) -> Option<i32> {
        self.skip_blanks();
        if let Some(window) = self.window::<9>() {
            let (count, value) = leading_digits(u64::from_le_bytes(*window.first_chunk()?));
            if count > 0 && window[count] == b',' {
                self.at += count;
                return Some(value as i32);
            }
        }
        self.number().and_then(|number| Some(number as i32).filter(|&whole| f64::from(whole) == number))
    }
}

/// A number with few digits and no exponent, and the bytes up to the delimiter after it.
#[inline(always)]
fn short_decimal(window: &[u8; 32]) -> Option<(f64, usize)> {
    let digits = |at: usize| Some(leading_digits(u64::from_le_bytes(*window.get(at..)?.first_chunk()?)));
    let is_negative = window[0] == b'-';
    let mut at = usize::from(is_negative);
    let (before, mut whole) = match window[at..at + 2] {
        [digit @ b'0'..=b'9', b'.'] => (1, u64::from(digit - b'0')),
        _ => digits(at)?,
    };
    at += before;
    let mut after = 0;
    if *window.get(at)? == b'.' {
        for _ in 0..2 {
            let (count, value) = digits(at + 1 + after)?;
            (whole, after) =
                (whole.wrapping_mul(*WHOLE_POWERS.get(count)?).wrapping_add(value), after + count);
            if count < 8 {
                break;
            }
        }
        at += 1 + after;
    }
    if !(1..=EXACT_DIGITS).contains(&(before + after)) || !matches!(window.get(at)?, b',' | b')' | b']') {
        return None;
    }
    let number = whole as i64 as f64 / POWERS.get(after)?;
    Some((f64::from_bits(number.to_bits() | u64::from(is_negative) << 63), at))
}

#[inline(never)]
fn any_decimal(text: &str) -> Option<(f64, usize)> {
    let length = text
        .bytes()
        .take_while(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b'+' | b'-'))
        .count();
    let number = text[..length].parse().ok().filter(|_| !text.starts_with('+'))?;
    Some((number, length))
}

/// How many of eight bytes, from the lowest, are digits, and the number that those spell.
#[inline(always)]
fn leading_digits(word: u64) -> (usize, u64) {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let values = word ^ (EACH * u64::from(b'0'));
    // A byte over 9 has its top bit set, or gets it from this sum. A carry spoils only the bytes after such a one.
    let others = (values | values.wrapping_add(EACH * (0x80 - 10))) & (EACH * 0x80);
    let count = others.trailing_zeros() / 8;
    // Leading zeros fill the word; then neighbors are joined in twos, fours and eights.
    let mut number = values.unbounded_shl(64 - 8 * count);
    number = (number * 10 + (number >> 8)) & 0x00ff_00ff_00ff_00ff;
    number = number.wrapping_mul(100).wrapping_add(number >> 16) & 0x0000_ffff_0000_ffff;
    (count as usize, number.wrapping_mul(10_000).wrapping_add(number >> 32) & 0xffff_ffff)
}

#[cfg(test)]
mod tests {
    use std::convert::identity;

    use super::super::values;
    use super::*;
    use crate::layer::value_type::{Components, Scalar};

    /// Whether the text was read here, in which case the grammar must read the same bits.
    fn agree<const N: usize>(text: &str, scalar: Scalar) -> bool {
        let shape = if N == 1 { Components::Single } else { Components::Vector(N as u8) };
        let slow = values::numbers(text, scalar, shape).ok().map(|(_, numbers)| numbers.values);
        let bits = |numbers: &[f64]| numbers.iter().map(|number| number.to_bits()).collect::<Vec<_>>();
        let read = |input: &mut Scanner| {
            if scalar == Scalar::Int { input.integer().map(f64::from) } else { input.number() }
        };
        let Some(fast) = elements::<_, N>(text, read) else { return false };
        assert_eq!(Some(bits(fast.as_flattened())), slow.as_deref().map(bits), "{text}");
        true
    }

    /// Also with the text cut short, and with each byte mistyped.
    fn assert_agreement<const N: usize>(text: &str, scalar: Scalar) {
        assert!(agree::<N>(text, scalar) && agree::<N>("[]", scalar));
        for at in 0..text.len() {
            agree::<N>(&text[..at], scalar);
            for byte in "()[],.-+e5 #".chars() {
                agree::<N>(&format!("{}{byte}{}", &text[..at], &text[at + 1..]), scalar);
            }
        }
    }

    #[test]
    fn whatever_is_read_is_what_the_grammar_reads() {
        let text = "[(0.1, -0), ( 1.5e-3,.25 ),\r\n\t(123456789.123456789, 7.), (-0.333333, 999999999999999), (0.0123456789, -12.3456789012345), (123456789, 0.12345678), (1, 2), (3, 4), (5, 6), (7, 8),]";
        assert_agreement::<2>(text, Scalar::Double);
        assert!(["[(inf, 1)]", "[(1, 2) # last\n]"].iter().all(|text| !agree::<2>(text, Scalar::Double)));
        let text =
            "[0, 7,12345678, 123456789, 2147483647, -2147483648, -0, 007 ,\r\n\t3.0, 1e2, 4, 4, 4, 4,]";
        assert_agreement::<1>(text, Scalar::Int);
    }

    #[test]
    fn single_numbers_have_no_parentheses() {
        assert_eq!(reals::<f64, 1>("[3, 4]", identity), Some(vec![[3.0], [4.0]]));
        assert_eq!(reals::<f64, 1>("[(3), 4]", identity), None);
    }
}
