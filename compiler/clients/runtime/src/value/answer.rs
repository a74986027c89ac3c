//! Reading typed values from what a person types.

use super::checked::Integer;
use crate::party::context;
use alloy_primitives::{Address, Bytes, I256, U256};
use std::cmp::{Ordering, Reverse};

/// A value, or what is wrong with the answer.
pub type Parsed<T> = Result<T, String>;

/// A type that [`ask`](crate::prelude::ask) can read: any portable type, `char`, `f64`,
/// and a dApp's `#[cl]` enums without fields.
#[diagnostic::on_unimplemented(
    message = "`ask` cannot read a `{Self}`",
    note = "ask for a `String` and parse it"
)]
pub trait Answer: Sized {
    /// Reads a part of an answer.
    #[doc(hidden)]
    fn from_words(words: &mut Words<'_>) -> Parsed<Self>;

    /// Reads a whole answer.
    #[doc(hidden)]
    fn from_line(line: &str) -> Parsed<Self> {
        let is_separator = |letter: char| letter.is_whitespace() || ",()[]".contains(letter);
        let words = line.split(is_separator).filter(|word| !word.is_empty());
        let mut words = Words(words.rev().collect());
        let answer = Self::from_words(&mut words)?;
        match words.0.last() {
            Some(extra) => Err(format!("`{extra}` is one part too many")),
            None => Ok(answer),
        }
    }
}

/// The parts of an answer that have not been read, last first.
pub struct Words<'a>(Vec<&'a str>);

impl Words<'_> {
    /// The index of the variant that the next word names.
    pub fn variant(&mut self, names: &[&str]) -> Parsed<usize> {
        let plain = |name: &str| name.replace(['-', '_'], "").to_lowercase();
        self.read(&format!("one of {}", names.join(", ")), |word| {
            let exact = names.iter().position(|name| *name == word);
            exact.or_else(|| names.iter().position(|name| plain(name) == plain(word)))
        })
    }

    /// Takes the next word if it is this one, in any case.
    fn skip(&mut self, word: &str) -> bool {
        (self.0.pop_if(|next| next.eq_ignore_ascii_case(word))).is_some()
    }

    pub(super) fn read<T>(
        &mut self,
        what: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Parsed<T> {
        let word = self.0.pop().ok_or_else(|| format!("expected {what}"))?;
        parse(word).ok_or_else(|| format!("`{word}` is not {what}"))
    }

    pub(super) fn integer<T: Integer>(&mut self, what: &str) -> Parsed<T> {
        let unit = self.0.len().checked_sub(2).and_then(|second| {
            let decimals = decimals_of(self.0[second])?;
            self.0.remove(second);
            Some(decimals)
        });
        self.read(what, |word| {
            let (is_negative, digits) = match word.strip_prefix('-') {
                Some(digits) => (true, digits),
                None => (false, word),
            };
            let size = magnitude(digits, unit.unwrap_or(0))?;
            let word = if is_negative {
                size.wrapping_neg()
            } else {
                size
            };
            let has_sign = T::SIGNED && word.bit(255);
            T::exactly(word).filter(|_| size.is_zero() || has_sign == is_negative)
        })
    }
}

fn decimals_of(unit: &str) -> Option<usize> {
    match unit.to_lowercase().as_str() {
        "wei" => Some(0),
        "gwei" => Some(9),
        "eth" | "ether" => Some(18),
        _ => None,
    }
}

/// The number times ten to the power of `decimals`, if that is whole.
fn magnitude(number: &str, decimals: usize) -> Option<U256> {
    let number = number.replace('_', "");
    if let Some(hex) = number.strip_prefix("0x") {
        let whole = U256::from_str_radix(hex, 16).ok();
        return whole.filter(|_| decimals == 0 && !hex.is_empty());
    }
    let (whole, fraction) = number.split_once('.').unwrap_or((&number, ""));
    let digits = format!("{whole}{fraction:0<decimals$}");
    let is_valid = !whole.is_empty() && fraction.len() <= decimals;
    U256::from_str_radix(&digits, 10).ok().filter(|_| is_valid)
}

macro_rules! one_part {
    ($($($ty:ty),*: |$words:ident| $read:expr;)*) => {$($(
        impl Answer for $ty {
            fn from_words($words: &mut Words<'_>) -> Parsed<Self> {
                $read
            }
        }
    )*)*};
}

one_part! {
    u8, u16, u32, u64, u128, i8, i16, i32, i64, i128:
        |words| words.integer(&format!("a whole number from {} to {}", Self::MIN, Self::MAX));
    U256: |words| words.integer("a whole number from 0");
    I256: |words| words.integer("a whole number");
    usize: |words| words.read("a whole number from 0", |word| word.parse().ok());
    f64: |words| words.read("a number", |word| word.parse().ok());
    Ordering: |words| words.variant(&["Less", "Equal", "Greater"]).map(|at| at.cmp(&1));
    char: |words| words.read("one character", |word| word.parse().ok());
    bool: |words| words.read("yes or no", |word| match word.to_lowercase().as_str() {
        "y" | "yes" | "true" => Some(true),
        "n" | "no" | "false" => Some(false),
        _ => None,
    });
    Address: |words| words.read("a valid address or a party's name", |word| {
        parse_address(word).or_else(|| context::party()?.known_address(word))
    });
}

/// An address in mixed case must have the right checksum (EIP-55).
pub(crate) fn parse_address(text: &str) -> Option<Address> {
    let digits = text.strip_prefix("0x")?;
    if digits.contains(char::is_uppercase) && digits.contains(char::is_lowercase) {
        Address::parse_checksummed(text, None).ok()
    } else {
        digits.parse().ok()
    }
}

impl Answer for String {
    fn from_words(words: &mut Words<'_>) -> Parsed<Self> {
        words.read("a word", |word| Some(word.into()))
    }

    fn from_line(line: &str) -> Parsed<Self> {
        Ok(line.into())
    }
}

impl Answer for Bytes {
    fn from_words(words: &mut Words<'_>) -> Parsed<Self> {
        Bytes::from_line(&String::from_words(words)?)
    }

    fn from_line(line: &str) -> Parsed<Self> {
        if line.starts_with("0x") {
            let typo = |_| format!("`{line}` is not whole bytes in hex");
            line.parse().map_err(typo)
        } else {
            Ok(Bytes::copy_from_slice(line.as_bytes()))
        }
    }
}

/// `none`, or the value. `some` before it tells `Some(None)` from `None`.
impl<T: Answer> Answer for Option<T> {
    fn from_words(words: &mut Words<'_>) -> Parsed<Self> {
        if words.skip("none") {
            return Ok(None);
        }
        words.skip("some");
        T::from_words(words).map(Some)
    }

    fn from_line(line: &str) -> Parsed<Self> {
        let line = line.trim();
        let is_marked = |word: &str| word.eq_ignore_ascii_case("some");
        match line.split_once([' ', '(']) {
            _ if line.is_empty() || line.eq_ignore_ascii_case("none") => Ok(None),
            Some((first, rest)) if is_marked(first) => {
                let inside = rest
                    .strip_suffix(')')
                    .filter(|_| line[4..].starts_with('('));
                T::from_line(inside.unwrap_or(rest)).map(Some)
            }
            _ => T::from_line(line).map(Some),
        }
    }
}

impl<T: Answer, E: Answer> Answer for Result<T, E> {
    fn from_words(words: &mut Words<'_>) -> Parsed<Self> {
        match words.variant(&["Ok", "Err"])? {
            0 => T::from_words(words).map(Ok),
            _ => E::from_words(words).map(Err),
        }
    }
}

impl<T: Answer> Answer for Reverse<T> {
    fn from_words(words: &mut Words<'_>) -> Parsed<Self> {
        T::from_words(words).map(Reverse)
    }
}

impl<T: Answer> Answer for Vec<T> {
    fn from_words(words: &mut Words<'_>) -> Parsed<Self> {
        let mut elements = Vec::new();
        // The bound only matters for elements that take no words.
        for _ in 0..words.0.len() {
            if !words.0.is_empty() {
                elements.push(T::from_words(words)?);
            }
        }
        Ok(elements)
    }
}

impl<T: Answer, const N: usize> Answer for [T; N] {
    fn from_words(words: &mut Words<'_>) -> Parsed<Self> {
        let elements = (0..N).map(|_| T::from_words(words));
        let elements = elements.collect::<Parsed<Vec<T>>>()?;
        (elements.try_into()).map_err(|_| format!("expected {N} parts"))
    }
}

macro_rules! tuple {
    ($($member:ident)*) => {
        impl<$($member: Answer),*> Answer for ($($member,)*) {
            fn from_words(_words: &mut Words<'_>) -> Parsed<Self> {
                Ok(($($member::from_words(_words)?,)*))
            }
        }
    };
}

super::for_tuples!(tuple);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_must_fit_their_type() {
        assert_eq!(u8::from_line("0xff"), Ok(255));
        assert_eq!(i8::from_line("-128"), Ok(-128));
        assert_eq!(I256::from_line(&I256::MIN.to_string()), Ok(I256::MIN));
        for typo in ["256", "-1", "", "0x", "-", "_", "1.5", "1 2", "one"] {
            assert!(u8::from_line(typo).is_err(), "{typo}");
        }
        assert!(i8::from_line("128").is_err());
        assert!(U256::from_line("-1").is_err());
        assert!(I256::from_line(&U256::MAX.to_string()).is_err());
    }

    #[test]
    fn amounts_may_have_a_unit_but_no_fraction_of_a_wei() {
        assert_eq!(u64::from_line("1.5 ether"), Ok(1_500_000_000_000_000_000));
        assert_eq!(<(u64, u8)>::from_line("2 gwei, 7"), Ok((2_000_000_000, 7)));
        assert!(u64::from_line("0.0000000001 gwei").is_err());
    }

    #[test]
    fn a_vec_takes_the_rest_and_text_the_whole_line() {
        assert_eq!(
            <(bool, Vec<u8>)>::from_line("Y [1, 2]"),
            Ok((true, vec![1, 2]))
        );
        assert_eq!(String::from_line("a, b"), Ok("a, b".into()));
        assert_eq!(Bytes::from_line("0x6869"), Bytes::from_line("hi"));
        assert!(Bytes::from_line("0x686").is_err());
    }

    #[test]
    fn an_option_is_none_or_its_value() {
        assert_eq!(Option::<u8>::from_line(""), Ok(None));
        assert_eq!(Option::<u8>::from_line("Some(7)"), Ok(Some(7)));
        assert_eq!(Option::from_line("a, b"), Ok(Some(String::from("a, b"))));
        assert_eq!(Option::<Option<u8>>::from_line("some none"), Ok(Some(None)));
        assert_eq!(
            Vec::from_line("1 None 2"),
            Ok(vec![Some(1u8), None, Some(2)])
        );
        assert!(Option::<u8>::from_line("some").is_err());
    }

    #[test]
    fn a_mistyped_address_fails_its_checksum() {
        assert!(parse_address("0xCD2a3d9F938E13CD947Ec05AbC7FE734Df8DD826").is_some());
        assert!(parse_address("0xCD2a3d9F938E13CD947Ec05AbC7FE734Df8DD827").is_none());
    }
}
