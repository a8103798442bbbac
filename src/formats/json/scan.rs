//! A pull parser for JSON of a known shape.
//!
//! Reading is a large share of solving a big, easy game, and an error has to point at the name that is wrong,
//! which may turn out only after the whole file is read. So this parser builds no values: the caller says what
//! comes next, and gets names as interned words that remember their place.

use std::borrow::Cow;
use std::ops::Range;

use crate::formats::draft::{Word, Words};
use crate::formats::{InputError, Parsed, Source};

/// How deep brackets may nest. A game needs five levels.
const DEEPEST: usize = 64;

/// The keys of one kind of object.
pub(in crate::formats) struct ObjectKeys {
    /// What messages call the object.
    pub what: &'static str,
    /// Its keys: those that it must have, then those that it may have.
    pub keys: &'static [&'static str],
    /// How many keys it must have.
    pub required: usize,
}

/// A position in a JSON text.
pub(in crate::formats) struct Scanner<'a> {
    /// The names read so far.
    pub words: Words<'a>,
    /// The text.
    bytes: &'a [u8],
    /// The offset of the next byte.
    at: usize,
}

impl<'a> Scanner<'a> {
    /// The start of `source`.
    pub fn new(source: &'a Source) -> Self {
        Self { words: Words::new(source), bytes: source.text().as_bytes(), at: 0 }
    }

    /// Skips white space, and gives the next byte, or 0 at the end.
    #[inline(always)]
    pub fn peek(&mut self) -> u8 {
        loop {
            match self.bytes.get(self.at) {
                Some(&byte) if byte > b' ' => return byte,
                Some(b' ' | b'\n' | b'\t') => self.at += 1,
                _ => return 0,
            }
        }
    }

    #[inline(always)]
    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == byte;
        self.at += usize::from(found);
        found
    }

    /// Passes `byte`, which must come next, and which `what` describes.
    #[inline(always)]
    pub fn expect(&mut self, byte: u8, what: &str) -> Parsed<()> {
        if self.eat(byte) { Ok(()) } else { Err(self.unexpected(what)) }
    }

    /// Requires the end of the text.
    pub fn end(&mut self) -> Parsed<()> {
        self.peek();
        if self.at == self.bytes.len() { Ok(()) } else { Err(self.unexpected("the end of the file")) }
    }

    /// Reads a value by `read`, and gives its place too.
    pub fn spanned<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<(T, Range<usize>)> {
        self.peek();
        let start = self.at;
        Ok((read(self)?, start..self.at))
    }

    /// Reads a string as a name.
    #[inline(always)]
    pub fn word(&mut self) -> Parsed<Word> {
        if self.peek() != b'"' {
            return Err(self.unexpected("a name in double quotes"));
        }
        let start = self.at + 1;
        let end = start + plain_length(&self.bytes[start..]);
        if self.bytes.get(end) != Some(&b'"') {
            return self.escaped_word();
        }
        self.at = end + 1;
        Ok(self.words.plain(start..end))
    }

    #[cold]
    fn escaped_word(&mut self) -> Parsed<Word> {
        let (text, span) = self.spanned(Self::string)?;
        Ok(self.words.spelt(&text, span))
    }

    fn string(&mut self) -> Parsed<Cow<'a, str>> {
        let (text, end) = string_literal(self.words.source, self.at)?;
        self.at = end;
        Ok(text)
    }

    /// Reads a whole number that is not negative.
    #[inline]
    pub fn number(&mut self) -> Parsed<u32> {
        if let (digit @ b'0'..=b'9', Some(b',' | b'}')) = (self.peek(), self.bytes.get(self.at + 1)) {
            self.at += 1;
            return Ok(u32::from(digit - b'0'));
        }
        let token = self.token();
        // Some programs write every number as `1.0`.
        let number =
            serde_json::from_str(token).ok().filter(|&number: &f64| f64::from(number as u32) == number);
        let Some(number) = number else {
            return Err(self.unexpected(&format!("a whole number from 0 to {}", u32::MAX)));
        };
        self.at += token.len();
        Ok(number as u32)
    }

    /// Reads `true` or `false`.
    pub fn boolean(&mut self) -> Parsed<bool> {
        self.peek();
        let token = self.token();
        let value = token.parse().map_err(|_| self.unexpected("`true` or `false`"))?;
        self.at += token.len();
        Ok(value)
    }

    /// Passes over any value.
    pub fn skip(&mut self) -> Parsed<()> {
        self.skip_value(0)
    }

    /// Reads an object whose keys are names, calling `value` with each key, at its value.
    pub fn members(
        &mut self,
        what: &str,
        mut value: impl FnMut(&mut Self, Word) -> Parsed<()>,
    ) -> Parsed<()> {
        if !self.eat(b'{') {
            return Err(self.unexpected(&format!("{what} in `{{…}}`")));
        }
        if self.eat(b'}') {
            return Ok(());
        }
        loop {
            let key = self.word()?;
            self.expect(b':', "`:`")?;
            value(self, key)?;
            if !self.eat(b',') {
                return self.expect(b'}', "`,` or `}`");
            }
        }
    }

    /// Reads a list, calling `item` at each of its values.
    #[inline(always)]
    pub fn list(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        self.expect(b'[', "a list in `[…]`")?;
        if self.eat(b']') {
            return Ok(());
        }
        loop {
            item(self)?;
            if !self.eat(b',') {
                return self.expect(b']', "`,` or `]`");
            }
        }
    }

    /// Appends to `items` the values of a list, each read by `item`.
    #[inline(always)]
    pub fn list_into<T>(&mut self, items: &mut Vec<T>, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<()> {
        self.list(|scanner| item(scanner).map(|value| items.push(value)))
    }

    /// Reads a list of exactly two names, which `what` describes.
    #[inline(always)]
    pub fn pair(&mut self, what: &str) -> Parsed<(Word, Word)> {
        self.expect(b'[', what)?;
        let first = self.word()?;
        self.expect(b',', "`,` and a second name")?;
        let second = self.word()?;
        self.expect(b']', "`]` after two names")?;
        Ok((first, second))
    }

    /// Reads an object of this `shape`, calling `value` with each key, at its value. Gives the place of its `{`.
    #[inline(always)]
    pub fn object(
        &mut self,
        shape: &ObjectKeys,
        mut value: impl FnMut(&mut Self, &'static str) -> Parsed<()>,
    ) -> Parsed<Range<usize>> {
        if !self.eat(b'{') {
            return Err(self.unexpected(&format!("{} in `{{…}}`", shape.what)));
        }
        let (brace, mut seen) = (self.at - 1..self.at, 0u32);
        let mut goes_on = !self.eat(b'}');
        while goes_on {
            let key = self.key(shape, seen)?;
            seen |= 1 << key;
            self.expect(b':', "`:`")?;
            value(self, shape.keys[key])?;
            goes_on = self.eat(b',');
            if !goes_on {
                self.expect(b'}', "`,` or `}`")?;
            }
        }
        match seen.trailing_ones() as usize {
            missing if missing < shape.required => Err(self.missing(brace, shape.what, shape.keys[missing])),
            _ => Ok(brace),
        }
    }

    /// Reads a key of `shape` that is not among the bits of `seen`, and gives its index.
    #[inline(always)]
    fn key(&mut self, shape: &ObjectKeys, seen: u32) -> Parsed<usize> {
        if self.peek() == b'"' {
            let rest = &self.bytes[self.at + 1..];
            for (index, key) in shape.keys.iter().enumerate() {
                if seen & 1 << index == 0
                    && rest.get(key.len()) == Some(&b'"')
                    && rest.starts_with(key.as_bytes())
                {
                    self.at += key.len() + 2;
                    return Ok(index);
                }
            }
        }
        self.unusual_key(shape, seen)
    }

    #[cold]
    fn unusual_key(&mut self, shape: &ObjectKeys, seen: u32) -> Parsed<usize> {
        let (key, span) = self.spanned(Self::any_key)?;
        let error = |message: String| self.words.source.error(span, message);
        match shape.keys.iter().position(|&known| known == key) {
            Some(index) if seen & 1 << index == 0 => Ok(index),
            Some(_) => Err(error(format!("the key `{key}` is given twice")).with_hint("keep one of the two")),
            None => {
                Err(error(format!("unknown key `{key}` in {}", shape.what)).with_nearest(&key, shape.keys))
            }
        }
    }

    fn any_key(&mut self) -> Parsed<Cow<'a, str>> {
        if self.peek() == b'"' { self.string() } else { Err(self.unexpected("a key in double quotes")) }
    }

    /// Says that `what`, which opens at `brace`, lacks `key`.
    #[cold]
    pub fn missing(&self, brace: Range<usize>, what: &str, key: &str) -> InputError {
        let error = self.words.source.error(brace, format!("{what} needs the key `{key}`"));
        error.with_hint(format!("add `\"{key}\": …` to this object"))
    }

    /// Reads by `read` the value of `wanted` in the outermost object, and goes back to the start of the text.
    pub fn look_ahead<T>(&mut self, wanted: &str, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.at = 0;
        self.expect(b'{', "a game in `{…}`")?;
        let brace = self.at - 1..self.at;
        if !self.skip_members(Some(wanted), 1)? {
            return Err(self.missing(brace, "a game", wanted));
        }
        let value = read(self)?;
        self.at = 0;
        Ok(value)
    }

    /// Skips the members of an object up to the value of `wanted`, if it has that key, and else past its end.
    fn skip_members(&mut self, wanted: Option<&str>, depth: usize) -> Parsed<bool> {
        if self.eat(b'}') {
            return Ok(false);
        }
        loop {
            let key = self.any_key()?;
            self.expect(b':', "`:`")?;
            if wanted == Some(&key) {
                return Ok(true);
            }
            self.skip_value(depth)?;
            if !self.eat(b',') {
                return self.expect(b'}', "`,` or `}`").map(|()| false);
            }
        }
    }

    fn skip_value(&mut self, depth: usize) -> Parsed<()> {
        match self.peek() {
            b'{' | b'[' if depth >= DEEPEST => {
                let message = format!("brackets nest past the limit of {DEEPEST} levels");
                Err(self.words.source.error(self.at..self.at + 1, message))
            }
            b'{' => {
                self.at += 1;
                self.skip_members(None, depth + 1).map(drop)
            }
            b'[' => self.list(|scanner| scanner.skip_value(depth + 1)),
            b'"' => self.string().map(drop),
            b'-' | b'0'..=b'9' | b'a'..=b'z' => {
                self.at += self.token().len();
                Ok(())
            }
            _ => Err(self.unexpected("a value")),
        }
    }

    /// The string, number, word or single character that comes next.
    fn token(&self) -> &'a str {
        let source = self.words.source;
        let rest = &source.text()[self.at..];
        let is_part = |character: char| character.is_alphanumeric() || "+-._".contains(character);
        let length = match rest.chars().next() {
            Some('"') => string_literal(source, self.at).map_or(1, |(_, end)| end - self.at),
            Some(first) if !is_part(first) => first.len_utf8(),
            _ => rest.find(|character| !is_part(character)).unwrap_or(rest.len()),
        };
        &rest[..length]
    }

    #[cold]
    fn unexpected(&self, what: &str) -> InputError {
        let (token, source) = (self.token(), self.words.source);
        let found = match token.chars().next() {
            None => "the end of the file".into(),
            Some(first) if first.is_whitespace() || first == '\u{feff}' => {
                format!("the character U+{:04X}", first as u32)
            }
            Some(_) => format!("`{token}`"),
        };
        let error = source.error_at(token, format!("expected {what}, found {found}"));
        let hint = match token {
            "" => "the file may have been cut off",
            "]" | "}" if source.text()[..self.at].trim_end().ends_with(',') => "remove the comma before it",
            "/" | "#" => "JSON has no comments; the `.game` format has",
            "'" | "“" | "”" | "„" => "JSON takes straight double quotes",
            "null" => "leave the key out to get its default",
            "{" if what.ends_with("file") => "a file holds one game",
            _ if what.starts_with("a whole") && token.starts_with('"') => "write the number without quotes",
            _ => return error,
        };
        error.with_hint(hint)
    }
}

/// The number of bytes before the first quote, backslash or control character.
///
/// Names are short, so this looks at eight bytes at once within a register, where a vector search would spend
/// longer starting up. Subtracting `n` from each byte borrows exactly where a byte is below `n`.
#[inline(always)]
fn plain_length(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 0xff;
    let below = |chunk: u64, bound: u64| chunk.wrapping_sub(ONES * bound) & !chunk & (ONES * 0x80);
    let mut length = 0;
    while let Some(&chunk) = bytes[length..].first_chunk() {
        let chunk = u64::from_le_bytes(chunk);
        let equal = |byte: u8| below(chunk ^ (ONES * u64::from(byte)), 1);
        let stops = equal(b'"') | equal(b'\\') | below(chunk, 0x20);
        if stops != 0 {
            return length + stops.trailing_zeros() as usize / 8;
        }
        length += 8;
    }
    length + bytes[length..].iter().take_while(|&&byte| byte >= 0x20 && byte != b'"' && byte != b'\\').count()
}

/// The value of the JSON string whose opening quote is at `start`, and the offset after its closing quote.
pub(in crate::formats) fn string_literal(source: &Source, start: usize) -> Parsed<(Cow<'_, str>, usize)> {
    let (text, bytes) = (source.text(), source.text().as_bytes());
    let (mut at, mut is_plain) = (start + 1, true);
    loop {
        at += plain_length(&bytes[at..]);
        match bytes.get(at) {
            Some(b'"') if is_plain => return Ok((text[start + 1..at].into(), at + 1)),
            Some(b'"') => break,
            Some(b'\\') => (at, is_plain) = (bytes.len().min(at + 2), false),
            None | Some(b'\n') => {
                return Err(source
                    .error(start..at, "this string is not closed")
                    .with_hint("add a `\"` at its end"));
            }
            Some(control) => {
                let error = source.error(at..at + 1, "a string holds a control character");
                return Err(error.with_hint(format!("write it as `\\u{control:04x}`")));
            }
        }
    }
    let value: String = serde_json::from_str(&text[start..=at]).map_err(|_| {
        let error = source.error(start..at + 1, "this string has a malformed escape");
        error
            .with_hint("write a backslash as `\\\\`, and any character as `\\u` with four hexadecimal digits")
    })?;
    Ok((value.into(), at + 1))
}
