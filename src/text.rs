//! Text from files: decoding what editors save, and quoting it safely.

use std::borrow::Cow;

/// The maximum number of characters that [`sanitize`] keeps.
const MAX_NAME_CHARS: usize = 200;

/// Why some bytes are not text.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum TextError {
    #[error("line {line} is not valid UTF-8; save the file as UTF-8")]
    Utf8 { line: usize },
    #[error("the UTF-16 text is damaged or cut short; save the file as UTF-8")]
    Utf16,
    #[error("it holds binary data, or text that is neither UTF-8 nor UTF-16")]
    Binary,
}

/// Decodes UTF-8 or UTF-16 of either byte order, with or without a byte-order mark.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, TextError> {
    // Without a mark, UTF-16 shows in its first character: JSON and TOML both start with ASCII.
    let text = match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8(rest)?,
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => utf8(bytes)?,
    };
    // Some writers pad the end with zeros; anywhere else they mean that this is not text.
    if text.trim_end_matches('\0').contains('\0') {
        return Err(TextError::Binary);
    }
    Ok(text)
}

fn utf8(bytes: &[u8]) -> Result<Cow<'_, str>, TextError> {
    str::from_utf8(bytes).map(Cow::Borrowed).map_err(|error| {
        if bytes.contains(&0) {
            return TextError::Binary;
        }
        let line_ends = bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n');
        TextError::Utf8 { line: line_ends.count() + 1 }
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Cow<'static, str>, TextError> {
    let (pairs, []) = bytes.as_chunks() else { return Err(TextError::Utf16) };
    char::decode_utf16(pairs.iter().copied().map(unit))
        .collect::<Result<String, _>>()
        .map(Cow::Owned)
        .map_err(|_| TextError::Utf16)
}

/// Makes a name from a file safe to print: one line of bounded length that cannot move a
/// terminal's cursor or reorder the text around it.
pub(crate) fn sanitize(text: &str) -> String {
    let mut characters = text.chars();
    let mut safe = String::new();
    for character in characters.by_ref().take(MAX_NAME_CHARS) {
        if character.is_control() || changes_layout(character) {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    if characters.next().is_some() {
        safe.push('…');
    }
    safe
}

/// Unicode's bidirectional controls, and its line and paragraph separators.
fn changes_layout(character: char) -> bool {
    matches!(
        character,
        '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}'
    )
}

/// Rounds a number to this many significant figures.
pub(crate) fn rounded(number: f64, figures: usize) -> f64 {
    format!("{number:.*e}", figures - 1).parse().unwrap_or(number)
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &str = "name = \"Größe 🥽\"\r\n";

    fn wide(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        for text in [SAMPLE.to_owned(), format!("\u{FEFF}{SAMPLE}")] {
            let (little, big) = (wide(&text, u16::to_le_bytes), wide(&text, u16::to_be_bytes));
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(decode(bytes).as_deref(), Ok(SAMPLE));
            }
        }
        assert_eq!(decode(b"").as_deref(), Ok(""));
    }

    #[test]
    fn what_is_not_text_is_refused_with_its_cause() {
        assert_eq!(decode(b"a\nGr\xF6\xDFe"), Err(TextError::Utf8 { line: 2 }));
        assert_eq!(decode(b"\xFF\xFEa\0b"), Err(TextError::Utf16));
        assert_eq!(decode(b"\xFF\xFE\x00\xD8a\0"), Err(TextError::Utf16));
        assert_eq!(decode(b"\xFF\xFE\0\0a\0\0\0"), Err(TextError::Binary));
        assert_eq!(decode(b"\x89PNG\r\n\x1A\n\0\0\0\r"), Err(TextError::Binary));
    }

    #[test]
    fn sanitized_names_cannot_control_a_terminal() {
        assert_eq!(sanitize("Größe \\ \"🥽\""), "Größe \\ \"🥽\"");
        assert_eq!(sanitize("a\x1B[2J\n\u{9B}\u{202E}b"), r"a\u{1b}[2J\n\u{9b}\u{202e}b");
        assert_eq!(sanitize(&"é".repeat(200)), "é".repeat(200));
        assert_eq!(sanitize(&"é".repeat(201)), "é".repeat(200) + "…");
    }
}
