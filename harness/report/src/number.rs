//! Numbers as text.

/// With this many decimals, and never as `-0`.
pub fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    match text.strip_prefix('-') {
        Some(digits) if is_zero(digits) => digits.to_owned(),
        _ => text,
    }
}

/// With at most two decimals.
pub fn short(value: f64) -> String {
    fixed(value, 2)
        .trim_end_matches('0')
        .trim_end_matches('.')
        .to_owned()
}

/// With two decimals, or as many more as four significant digits need.
pub fn significant(value: f64) -> String {
    let exponent = format!("{value:.3e}");
    let exponent: Option<i32> = exponent.split_once('e').and_then(|(_, it)| it.parse().ok());
    fixed(value, (3 - exponent.unwrap_or(0)).max(2) as usize)
}

/// Rounded to a whole number, in groups of three digits.
pub fn grouped(value: f64) -> String {
    let mut text = fixed(value, 0);
    let first_digit = usize::from(text.starts_with('-'));
    for position in (first_digit + 1..=text.len().saturating_sub(3))
        .rev()
        .step_by(3)
    {
        text.insert(position, ',');
    }
    text
}

/// A change in percent, such as `+1.50%`.
pub fn percent(value: f64) -> String {
    format!("{}%", signed(fixed(value, 2)))
}

/// Puts a `+` before a positive number.
pub fn signed(number: String) -> String {
    if number.starts_with('-') || is_zero(&number) {
        number
    } else {
        format!("+{number}")
    }
}

fn is_zero(digits: &str) -> bool {
    digits.chars().all(|c| matches!(c, '0' | '.'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_are_grouped_in_threes() {
        let texts = [0.0, 999.0, -999.0, 1000.0, -123456.0, 1234567.4].map(grouped);
        assert_eq!(
            texts,
            ["0", "999", "-999", "1,000", "-123,456", "1,234,567"]
        );
    }

    #[test]
    fn zero_has_no_sign() {
        assert_eq!(
            [-0.001, 0.001, -0.01, 2.0].map(percent),
            ["0.00%", "0.00%", "-0.01%", "+2.00%"]
        );
        assert_eq!([-0.001, 100.0, 0.5].map(short), ["0", "100", "0.5"]);
    }
}
