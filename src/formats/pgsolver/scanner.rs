//! The tokens that PGSolver's games and solutions share.

use std::ops::Range;

use recurve_games::Player;

use crate::formats::{InputError, Source};

/// A position in a text. Between calls it is at the start of a token, or at the end.
pub(super) struct Scanner<'a> {
    /// The file.
    source: &'a Source,
    /// Its text.
    text: &'a str,
    /// The offset of the next token.
    pub at: usize,
}

impl<'a> Scanner<'a> {
    /// At the first token from `offset` on.
    pub(super) fn new(source: &'a Source, offset: usize) -> Self {
        let mut scanner = Self { source, text: source.text(), at: offset };
        scanner.skip_space();
        scanner
    }

    /// The next byte, or `None` at the end.
    #[inline]
    pub(super) fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    #[inline]
    fn skip_space(&mut self) {
        loop {
            match self.peek() {
                Some(b' ' | b'\t'..=b'\r') => self.at += 1,
                Some(b'#' | b'/' | 0x80..) if self.skip_rarity() => {}
                _ => return,
            }
        }
    }

    /// Skips a comment or a space from outside ASCII, if one comes next.
    #[cold]
    fn skip_rarity(&mut self) -> bool {
        let rest = &self.text[self.at..];
        let length = match rest.starts_with('#') || rest.starts_with("//") {
            true => rest.find('\n').unwrap_or(rest.len()),
            false => rest.len() - rest.trim_start().len(),
        };
        self.at += length;
        length > 0
    }

    /// Passes `symbol`, if it comes next.
    #[inline]
    pub(super) fn eat(&mut self, symbol: u8) -> bool {
        let found = self.peek() == Some(symbol);
        if found {
            self.at += 1;
            self.skip_space();
        }
        found
    }

    /// Passes `word`, if it comes next, in either case.
    pub(super) fn keyword(&mut self, word: &str) -> bool {
        let found = self.text[self.token()].eq_ignore_ascii_case(word);
        if found {
            self.at += word.len();
            self.skip_space();
        }
        found
    }

    /// Reads a number below 2^32 - 1. `what` says what it stands for.
    #[inline]
    pub(super) fn number(&mut self, what: &str) -> Result<u32, InputError> {
        let (bytes, mut end, mut value) = (self.text.as_bytes(), self.at, 0u64);
        while let Some(digit @ b'0'..=b'9') = bytes.get(end) {
            value = value * 10 + u64::from(digit - b'0');
            if value >= u64::from(u32::MAX) {
                return Err(self.too_large(what));
            }
            end += 1;
        }
        if end == self.at {
            return Err(self.expected(what));
        }
        self.at = end;
        self.skip_space();
        Ok(value as u32)
    }

    /// Reads 0 or 1.
    #[inline]
    pub(super) fn player(&mut self, what: &str) -> Result<Player, InputError> {
        let start = self.at;
        match self.number(what)? {
            0 => Ok(Player::Zero),
            1 => Ok(Player::One),
            other => Err(self.fault_at(start, format!("{what} is 0 or 1, not {other}"))),
        }
    }

    /// Reads a label in double quotes, if one comes next. The format has no escapes.
    #[inline]
    pub(super) fn label(&mut self) -> Result<Option<&'a str>, InputError> {
        if self.peek() != Some(b'"') {
            return Ok(None);
        }
        let rest = &self.text[self.at + 1..];
        match memchr::memchr2(b'"', b'\n', rest.as_bytes()).filter(|&end| rest.as_bytes()[end] == b'"') {
            Some(end) => {
                self.at += end + 2;
                self.skip_space();
                Ok(Some(&rest[..end]))
            }
            None => Err(self.fault_at(self.at, "this label has no closing `\"` on its line".into())),
        }
    }

    /// Passes the `;` that ends a statement.
    #[inline]
    pub(super) fn end(&mut self) -> Result<(), InputError> {
        if self.eat(b';') { Ok(()) } else { Err(self.expected("`;`")) }
    }

    /// The extent of the next word or number, or else of the next character.
    fn token(&self) -> Range<usize> {
        let rest = &self.text[self.at..];
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '-').unwrap_or(rest.len());
        self.at..self.at + word.max(rest.chars().next().map_or(0, char::len_utf8))
    }

    /// A fault in the token at `offset`.
    #[cold]
    pub(super) fn fault_at(&self, offset: usize, message: String) -> InputError {
        self.source.error(Self { at: offset, ..*self }.token(), message)
    }

    #[cold]
    pub(super) fn expected(&self, what: &str) -> InputError {
        let found = &self.text[self.token()];
        match self.peek() {
            None => self.fault_at(self.at, format!("expected {what}, but the file ends here")),
            Some(_) => self.fault_at(self.at, format!("expected {what}, found `{found}`")),
        }
    }

    #[cold]
    fn too_large(&self, what: &str) -> InputError {
        self.fault_at(self.at, format!("this is too large for {what}: the limit is {}", u32::MAX - 1))
    }
}
