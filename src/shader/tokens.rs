//! Splits GLSL into words and punctuation, and those into the items at its top level.

use crate::scene::ShaderError;

/// Its line, and what is wrong.
#[derive(Debug)]
pub struct Mistake(pub Option<u32>, pub String);

impl Mistake {
    pub fn in_file(self, name: &str) -> ShaderError {
        ShaderError { file: crate::text::sanitize(name), line: self.0, message: self.1 }
    }
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    pub space_before: &'a str,
    pub line: u32,
    /// How many brackets of any kind are open around it.
    pub depth: u32,
}

impl Token<'_> {
    pub fn is_name(&self) -> bool {
        self.text.starts_with(|it: char| it.is_ascii_alphabetic() || it == '_')
    }

    pub fn mistake(&self, message: impl Into<String>) -> Mistake {
        Mistake(Some(self.line), message.into())
    }
}

/// It keeps every line break, and what it gives is ASCII.
pub fn without_comments(source: &str) -> Result<String, Mistake> {
    let source = source.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let (mut rest, mut code) = (source.as_str(), String::new());
    while let Some(next) = rest.chars().next() {
        let mistake = |message| Mistake(Some(1 + code.matches('\n').count() as u32), message);
        let length = match rest.get(..2) {
            Some("//") => rest.find('\n').unwrap_or(rest.len()),
            Some("/*") => {
                4 + rest[2..].find("*/").ok_or_else(|| mistake("this comment never ends".into()))?
            }
            _ if next.is_ascii_graphic() || next.is_whitespace() => {
                code.push(if next.is_ascii_graphic() || next == '\n' { next } else { ' ' });
                rest = &rest[next.len_utf8()..];
                continue;
            }
            _ => return Err(mistake(format!("{next:?} is allowed only in a comment"))),
        };
        code.push(' ');
        code.extend(rest[..length].matches('\n'));
        rest = &rest[length..];
    }
    Ok(code)
}

/// `code` is ASCII.
pub fn tokenize(mut code: &str) -> Result<Vec<Token<'_>>, Mistake> {
    let (mut tokens, mut open, mut line) = (Vec::new(), Vec::<Token<'_>>::new(), 1);
    while let Some(rest) = Some(code.trim_start()).filter(|it| !it.is_empty()) {
        let space_before = &code[..code.len() - rest.len()];
        line += space_before.matches('\n').count() as u32;
        let length = rest
            .find(|it: char| !it.is_ascii_alphanumeric() && it != '_')
            .unwrap_or(rest.len())
            .max(1);
        let mut token =
            Token { text: &rest[..length], space_before, line, depth: open.len() as u32 };
        match token.text {
            "(" | "[" | "{" => open.push(token),
            ")" | "]" | "}" => match open.pop() {
                Some(it) if ["()", "[]", "{}"].contains(&&*[it.text, token.text].concat()) => {
                    token.depth -= 1
                }
                Some(it) if it.text != "{" => {
                    return Err(it.mistake(format!("this `{}` is never closed", it.text)));
                }
                _ => return Err(token.mistake(format!("this `{}` closes nothing", token.text))),
            },
            _ => {}
        }
        tokens.push(token);
        code = &rest[length..];
    }
    open.pop()
        .map_or(Ok(tokens), |it| Err(it.mistake(format!("this `{}` is never closed", it.text))))
}

/// Each is a directive, a function or a declaration.
pub fn items<'t, 'a>(mut tokens: &'t [Token<'a>]) -> impl Iterator<Item = &'t [Token<'a>]> {
    std::iter::from_fn(move || {
        let last = if tokens.first()?.text == "#" {
            tokens
                .array_windows()
                .position(|[this, next]| next.line > this.line && this.text != "\\")
        } else {
            let closer = if function_name(tokens).is_some() { "}" } else { ";" };
            tokens.iter().position(|it| it.depth == 0 && (it.text == ";" || it.text == closer))
        };
        tokens.split_off(..last.map_or(tokens.len(), |last| last + 1))
    })
}

/// Of a function or a prototype that starts here.
pub fn function_name<'t, 'a>(item: &'t [Token<'a>]) -> Option<&'t Token<'a>> {
    let first_mark = item.iter().position(|it| matches!(it.text, "(" | "=" | ";" | "{" | "#"))?;
    (first_mark > 1 && item[first_mark].text == "(").then(|| &item[first_mark - 1])
}
