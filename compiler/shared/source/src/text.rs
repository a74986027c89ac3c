//! Decoding of files as editors save them.

use std::fmt;

/// Decodes UTF-8, or UTF-16 that has a byte-order mark, without the mark and with `\n` for every
/// line ending. Anything else is refused, and so is a null character, which no text file has.
pub fn decode_text(bytes: &[u8]) -> Result<String, EncodingError> {
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let is_fault = |letter| letter == '\0' || is_malformed && letter == char::REPLACEMENT_CHARACTER;
    match text.split('\n').position(|line| line.contains(is_fault)) {
        Some(index) => Err(EncodingError { line: index + 1 }),
        None => Ok(text),
    }
}

/// A file is not in an encoding that [`decode_text`] reads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EncodingError {
    line: usize,
}

impl fmt::Display for EncodingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "line {}: the file's encoding is neither UTF-8 nor UTF-16 with a byte-order mark; \
             save it as UTF-8",
            self.line
        )
    }
}

impl std::error::Error for EncodingError {}
