//! Values as a command line spells them. An error here says what is wrong and what would be
//! right; the caller adds where.

use std::path::Path;

use crate::text::sanitize;

/// The maximum side of an eye's image, which is the most that common GPUs can render to.
const MAX_SIDE: f64 = 16384.0;

/// The Jaro-Winkler similarity from which a known word is worth suggesting.
const MIN_SIMILARITY: f64 = 0.7;

pub(crate) fn number(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("`{}` is not a finite number, such as 1.5", sanitize(text)))
}

pub(crate) fn resolution(text: &str) -> Result<[u32; 2], String> {
    let side = |text| {
        let is_valid = |side: &f64| side.fract() == 0.0 && (1.0..=MAX_SIDE).contains(side);
        number(text).ok().filter(is_valid).map(|side| side as u32)
    };
    let sides = text.split_once(['x', 'X', '×', ',']);
    sides.and_then(|(width, height)| Some([side(width)?, side(height)?])).ok_or_else(|| {
        format!(
            "`{}` is not WIDTHxHEIGHT, such as 1024x1024, with each from 1 to {MAX_SIDE}",
            sanitize(text)
        )
    })
}

/// Whether a word that could be a name or a file is meant as a file, found or not.
pub(crate) fn is_path(text: &str, folder: &Path) -> bool {
    text.contains(['/', '\\', '.']) || folder.join(text).is_file()
}

/// Says that `word` is no known `kind` of thing, with the nearest that is, or else all of them.
pub(crate) fn unknown(kind: &str, word: &str, known: &[&str]) -> String {
    let word = sanitize(word);
    let lower_case = word.to_lowercase();
    let nearest = known
        .iter()
        .map(|name| (strsim::jaro_winkler(&lower_case, name), name))
        .filter(|(similarity, _)| *similarity >= MIN_SIMILARITY)
        .max_by(|a, b| a.0.total_cmp(&b.0));
    match nearest {
        Some((_, name)) => format!("unknown {kind} `{word}`; did you mean `{name}`?"),
        None => format!("unknown {kind} `{word}`; use one of: {}", known.join(", ")),
    }
}

/// Gives a plain enum `Display` and `FromStr` from one list of its spellings.
macro_rules! string_enum {
    ($type:ident, $kind:literal, { $($variant:ident = $word:literal),+ $(,)? }) => {
        impl $type {
            /// Every choice. A later release may have more.
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                formatter.pad(match self { $(Self::$variant => $word),+ })
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::config::ConfigError;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                match text.trim().to_ascii_lowercase().as_str() {
                    $($word => Ok(Self::$variant),)+
                    _ => Err(Self::Err::invalid($crate::config::unknown($kind, text, &[$($word),+]))),
                }
            }
        }
    };
}
pub(crate) use string_enum;
