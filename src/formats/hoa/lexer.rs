//! The tokens of HOA, and the errors for one that is out of place.

use crate::formats::{InputError, Parsed, Source};

/// A text, cut into tokens as it is read. A comment or a string that never ends is the end of the text.
#[derive(Clone)]
pub(super) struct Lexer<'a> {
    /// The text.
    text: &'a str,
    /// The next token, which is empty at the end.
    pub token: &'a str,
    /// The offset just after that token.
    pub end: usize,
}

impl<'a> Lexer<'a> {
    /// At the first token from `offset` on.
    pub(super) fn new(text: &'a str, offset: usize) -> Self {
        let mut rest = text[offset..].trim_start();
        while rest.starts_with("/*") {
            rest = rest[comment_length(rest)..].trim_start();
        }
        let (token, after) = match token_length(rest) {
            Some(length) => rest.split_at(length),
            None => ("", ""),
        };
        Self { text, token, end: text.len() - after.len() }
    }

    /// Passes the next token, and gives it.
    pub(super) fn advance(&mut self) -> &'a str {
        std::mem::replace(self, Self::new(self.text, self.end)).token
    }

    /// Passes `token`, if it comes next.
    pub(super) fn eat(&mut self, token: &str) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    /// Whether a number comes next.
    pub(super) fn is_at_number(&self) -> bool {
        self.token.starts_with(|first: char| first.is_ascii_digit())
    }

    /// Whether a string comes next.
    pub(super) fn is_at_string(&self) -> bool {
        self.token.starts_with('"')
    }

    /// Whether the values of a header item are over.
    pub(super) fn is_at_item_end(&self) -> bool {
        self.token.is_empty() || self.token.ends_with(':') || self.token.starts_with("--")
    }

    /// Passes `token`, which must come next.
    pub(super) fn expect(&mut self, source: &Source, token: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(source, &format!("`{token}`"))) }
    }

    /// Reads a number. `what` says what it stands for.
    pub(super) fn number(&mut self, source: &Source, what: &str) -> Parsed<u32> {
        let number =
            self.token.parse().map_err(|_| match self.token.bytes().all(|byte| byte.is_ascii_digit()) {
                true if self.is_at_number() => {
                    source.error_at(self.token, format!("this is too large for {what}"))
                }
                _ => self.expected(source, what),
            })?;
        self.advance();
        Ok(number)
    }

    /// Reads the number of one of `count` things, each of which is a `what`.
    pub(super) fn index(&mut self, source: &Source, what: &str, count: usize) -> Parsed<u32> {
        let token = self.token;
        match token.parse::<u32>() {
            Ok(index) if (index as usize) < count => {
                self.advance();
                Ok(index)
            }
            Ok(_) => Err(source
                .error_at(token, format!("there is no {what} {token}"))
                .with_hint(format!("there are {count} at most, and they count from 0"))),
            Err(_) => self.number(source, &format!("the number of the {what}")),
        }
    }

    #[cold]
    pub(super) fn expected(&self, source: &Source, what: &str) -> InputError {
        match self.token {
            "" => source
                .error_at("", format!("expected {what}, but the file ends here"))
                .with_hint("is a comment or a string left open?"),
            found => source.error_at(found, format!("expected {what}, found `{found}`")),
        }
    }
}

/// The length of the comment that `text` begins with. Comments nest.
fn comment_length(text: &str) -> usize {
    let (bytes, mut at, mut depth) = (text.as_bytes(), 2, 1usize);
    while depth > 0 && at < bytes.len() {
        match bytes[at..] {
            [b'/', b'*', ..] => (at, depth) = (at + 2, depth + 1),
            [b'*', b'/', ..] => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
    at
}

/// The length of the token that `text` begins with, if there is a whole one.
fn token_length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let run = |is_part: fn(u8) -> bool| 1 + bytes[1..].iter().take_while(|&&byte| is_part(byte)).count();
    match *bytes.first()? {
        b'0'..=b'9' => Some(run(|byte| byte.is_ascii_digit())),
        b'"' => {
            let mut at = 1;
            while *bytes.get(at)? != b'"' {
                at += if bytes[at] == b'\\' { 2 } else { 1 };
            }
            Some(at + 1)
        }
        b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'@' | b'-' => {
            let length = run(|byte| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte));
            Some(length + usize::from(bytes.get(length) == Some(&b':')))
        }
        _ => text.chars().next().map(char::len_utf8),
    }
}
