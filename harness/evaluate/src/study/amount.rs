//! Integers as a study writes them: in any base, with an exponent, or with a unit.

use alloy_primitives::U256;
use prisma_scenario::Integer;

use crate::error::{abridged, nearest};

/// Which units a place takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Ether,
    Time,
    Count,
    /// An argument or a result, whose ABI type does not tell.
    Any,
}

const UNITS: [(&str, Measure, u64); 8] = [
    ("wei", Measure::Ether, 1),
    ("gwei", Measure::Ether, 1_000_000_000),
    ("ether", Measure::Ether, 1_000_000_000_000_000_000),
    ("seconds", Measure::Time, 1),
    ("minutes", Measure::Time, 60),
    ("hours", Measure::Time, 3_600),
    ("days", Measure::Time, 86_400),
    ("weeks", Measure::Time, 604_800),
];

type Wide = alloy_primitives::U512;

/// Reads `-5`, `0xff`, `1_000`, `1.5e18` or `2 days`. The error says what is wrong with it.
pub fn parse(text: &str, measure: Measure) -> Result<Integer, String> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let magnitude = match unsigned.split_at_checked(2) {
        Some(("0x", digits)) => in_base(digits, 16),
        Some(("0o", digits)) => in_base(digits, 8),
        Some(("0b", digits)) => in_base(digits, 2),
        _ => decimal(unsigned, measure),
    };
    let magnitude = (magnitude.map(Integer::from))
        .map_err(|problem| format!("`{}` {problem}", abridged(text)))?;
    Ok(if text.starts_with('-') {
        -magnitude
    } else {
        magnitude
    })
}

fn no_integer() -> String {
    "is not an integer of at most 256 bits".into()
}

fn are_digits(text: &str, radix: u32) -> bool {
    text.starts_with(|c: char| c.is_digit(radix))
        && text.chars().all(|c| c.is_digit(radix) || c == '_')
}

fn in_base(digits: &str, radix: u32) -> Result<U256, String> {
    let number = U256::from_str_radix(digits, radix.into()).ok();
    (number.filter(|_| are_digits(digits, radix))).ok_or_else(no_integer)
}

fn decimal(text: &str, measure: Measure) -> Result<U256, String> {
    let number = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let (number, unit) = (number.trim_end(), &text[number.len()..]);
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let exponent: i16 = exponent.parse().map_err(|_| no_integer())?;
    if !are_digits(whole, 10) || !are_digits(fraction, 10) {
        return Err(no_integer());
    }
    let (smallest, factor) = match unit {
        "" => (measure, 1),
        unit => factor(unit, measure)?,
    };
    let fraction = fraction.replace('_', "");
    let fraction = fraction.trim_end_matches('0');
    let scaled = (Wide::from_str_radix(&format!("{whole}{fraction}"), 10).ok())
        .and_then(|digits| digits.checked_mul(Wide::from(factor)))
        .ok_or_else(no_integer)?;
    let shift = i64::from(exponent) - fraction.len() as i64;
    let power = Wide::from(10).checked_pow(Wide::from(shift.unsigned_abs()));
    let exact = match power {
        _ if scaled.is_zero() => Some(scaled),
        power if shift >= 0 => power.and_then(|power| scaled.checked_mul(power)),
        Some(power) if (scaled % power).is_zero() => Some(scaled / power),
        _ => {
            return Err(match smallest {
                Measure::Ether => "has a fraction of a wei".into(),
                Measure::Time => "has a fraction of a second".into(),
                Measure::Count | Measure::Any => "has a fraction, and so is not an integer".into(),
            });
        }
    };
    (exact.and_then(|exact| U256::checked_from_limbs_slice(exact.as_limbs())))
        .ok_or_else(no_integer)
}

fn factor(unit: &str, measure: Measure) -> Result<(Measure, u64), String> {
    let fitting = || (UNITS.iter()).filter(|(_, of, _)| measure == *of || measure == Measure::Any);
    let is_named = |name: &str| name == unit || name.strip_suffix('s') == Some(unit);
    if let Some((_, of, factor)) = fitting().find(|(name, ..)| is_named(name)) {
        return Ok((*of, *factor));
    }
    let names: Vec<_> = fitting().map(|(name, ..)| *name).collect();
    Err(match names[..] {
        [] => "has a unit, but this is a count".into(),
        _ if UNITS.iter().any(|(name, ..)| is_named(name)) => {
            format!("has the wrong unit: here they are {}", names.join(", "))
        }
        _ => format!("has the unknown unit `{unit}`; {}", nearest(unit, names)),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_is_exact() {
        for (text, integer) in [
            ("-0x1_0", "-16"),
            ("0x1e", "30"),
            ("1 ether", "1000000000000000000"),
            ("-1.5 gwei", "-1500000000"),
            ("1_000wei", "1000"),
            ("1e18", "1000000000000000000"),
            ("1.25E2", "125"),
            ("2500e-2", "25"),
            ("1e-18 ether", "1"),
            ("0.000000000000000001 ether", "1"),
            ("1 day", "86400"),
            ("0.5 minutes", "30"),
            ("0e999", "0"),
            (&U256::MAX.to_string(), &U256::MAX.to_string()),
        ] {
            assert_eq!(parse(text, Measure::Any).unwrap().to_string(), integer);
        }
    }

    #[test]
    fn a_mistake_is_named() {
        let says = |text, measure, cause| {
            let error = parse(text, measure).unwrap_err();
            assert!(error.contains(cause), "{error}");
        };
        for text in [
            "", "-", "0x", "_", "1.5", "1 000", "--1", "é1", "1e78", "1e99999", ".5",
        ] {
            says(text, Measure::Any, "not an integer");
        }
        says("1.5 wei", Measure::Any, "a fraction of a wei");
        says("1e-19 ether", Measure::Ether, "a fraction of a wei");
        says("1e-999", Measure::Time, "a fraction of a second");
        says("1 eth", Measure::Ether, "did you mean `ether`?");
        says("1 ether", Measure::Time, "seconds, minutes");
        says("1 days", Measure::Count, "a count");
    }
}
