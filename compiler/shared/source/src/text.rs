//! Decoding of files as editors save them.

use std::fmt;

/// Decodes UTF-8, or UTF-16 in either byte order, without its byte-order mark and with `\n` for
/// every line ending. Legacy code pages cannot be told apart, so they are refused.
pub fn decode_text(bytes: &[u8]) -> Result<String, EncodingError> {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(EncodingError::after("", "the file's encoding is UTF-32"));
        }
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        // Without a mark, the zero half of a first ASCII letter gives UTF-16 away.
        [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => utf8(bytes)?,
    };
    let text = text.trim_start_matches('\u{feff}');
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// A file is not in an encoding that [`decode_text`] reads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EncodingError {
    line: usize,
    cause: String,
}

impl EncodingError {
    fn after(decoded: &str, cause: impl Into<String>) -> EncodingError {
        EncodingError {
            line: decoded.matches('\n').count() + 1,
            cause: cause.into(),
        }
    }
}

impl fmt::Display for EncodingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}; save it as UTF-8", self.line, self.cause)
    }
}

impl std::error::Error for EncodingError {}

fn utf8(bytes: &[u8]) -> Result<String, EncodingError> {
    let Some(chunk) = bytes.utf8_chunks().next() else {
        return Ok(String::new());
    };
    match chunk.invalid().first() {
        None => Ok(chunk.valid().to_owned()),
        Some(byte) => Err(EncodingError::after(
            chunk.valid(),
            format!(
                "byte {byte:#04x} is not UTF-8: the file's encoding is probably a legacy code page \
                 such as Windows-1252"
            ),
        )),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, EncodingError> {
    const DAMAGED: &str = "the file's encoding is UTF-16, but it is damaged here";
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text = String::new();
    for letter in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(letter.map_err(|_| EncodingError::after(&text, DAMAGED))?);
    }
    if odd_byte.is_empty() {
        Ok(text)
    } else {
        Err(EncodingError::after(&text, DAMAGED))
    }
}
