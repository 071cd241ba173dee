//! Splits text files into lines, words and numbers, as leniently as is unambiguous.

use std::borrow::Cow;

use crate::import::error::{Result, invalid};
use crate::text::{self, TextError, sanitize};

/// Decodes UTF-8 or UTF-16. Any other byte is read as Latin-1, which keeps names distinct.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    match text::decode(bytes) {
        Ok(text) => Ok(text),
        Err(error @ TextError::Utf16) => Err(invalid!("{error}")),
        Err(_) => {
            let mut text = String::with_capacity(bytes.len());
            for chunk in bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes).utf8_chunks() {
                text.push_str(chunk.valid());
                text.extend(chunk.invalid().iter().copied().map(char::from));
            }
            Ok(text.into())
        }
    }
}

/// The trimmed lines that are not blank, numbered from 1. They may end in LF, CRLF or CR.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    // Some writers pad the end with zeros, or with DOS's end-of-file mark.
    let lines = text.trim_end_matches(['\0', '\x1A']).lines().flat_map(|line| line.split('\r'));
    let trimmed = lines.map(|line| line.trim_start_matches('\u{FEFF}').trim());
    (1..).zip(trimmed).filter(|(_, line)| !line.is_empty())
}

/// Splits off the first word. The rest is trimmed.
pub fn first_word(line: &str) -> (&str, &str) {
    line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim()))
}

/// Parses a number. It may have a decimal comma, or be a NaN as C libraries print one.
pub fn number(word: &str) -> Result<f64> {
    word.parse().or_else(|_| {
        let is_nan = ["nan(", ".#IN", ".#QNAN", ".#SNAN"].iter().any(|nan| word.contains(nan));
        let parsed = word.replace(',', ".").replace('\u{2212}', "-").parse().ok();
        parsed
            .or(is_nan.then_some(f64::NAN))
            .ok_or_else(|| invalid!("\"{}\" is not a number", sanitize(word)))
    })
}

/// Parses the next `N` words.
pub fn numbers<'a, const N: usize>(words: &mut impl Iterator<Item = &'a str>) -> Result<[f64; N]> {
    let mut numbers = [0.0; N];
    for (found, slot) in numbers.iter_mut().enumerate() {
        let word = words.next().ok_or_else(|| invalid!("it has {found} numbers, and needs {N}"))?;
        *slot = number(word)?;
    }
    Ok(numbers)
}

/// The metres in a unit, if a comment states one, as in "File units = inches" or "UNITS=mm".
pub fn stated_unit(comment: &str) -> Option<f64> {
    // A part or a file may be named `wall_unit_mm`, or `'Kitchen unit M.blend'`.
    let comment = comment.to_lowercase();
    let unquoted = comment.split(['\'', '"']).filter(|it| !it.contains(".blend"));
    let words = unquoted.flat_map(|it| it.split(|it: char| !it.is_alphanumeric() && it != '_'));
    let words = Vec::from_iter(words.filter(|word| !word.is_empty()));
    let at = words.iter().position(|word| matches!(*word, "unit" | "units"))?;
    let name = match (&words[..at], &words[at + 1..]) {
        ([.., name, "as"], _) | (_, ["are" | "is", "in", name, ..]) => name,
        (_, ["are" | "is", name, ..] | ["in", name, ..] | [name, ..]) => name,
        _ => return None,
    };
    Some(match name.trim_end_matches('s') {
        "mm" | "millimeter" | "millimetre" => 0.001,
        "cm" | "centimeter" | "centimetre" => 0.01,
        "m" | "meter" | "metre" => 1.0,
        "km" | "kilometer" | "kilometre" => 1000.0,
        "in" | "inch" | "inche" => 0.0254,
        "ft" | "foot" | "feet" => 0.3048,
        "yd" | "yard" => 0.9144,
        _ => return None,
    })
}
