//! The statements of a `.game` file, each as a row of tokens to take from.

use std::ops::Range;

use crate::formats::draft::{Word, Words};
use crate::formats::json::string_literal;
use crate::formats::{InputError, Parsed, Source};

/// A piece of a statement. Commas only help the eye, so they are not among these.
#[derive(Clone, Copy)]
enum Token {
    /// A name, a keyword or a number.
    Word(Word),
    /// `->`, at this offset.
    Arrow(usize),
    /// `:`, at this offset.
    Colon(usize),
}

impl Token {
    fn span(self) -> Range<usize> {
        match self {
            Self::Word(word) => word.span(),
            Self::Arrow(at) => at..at + 2,
            Self::Colon(at) => at..at + 1,
        }
    }
}

/// The current statement of a file.
pub(super) struct Line<'a> {
    /// The names read so far.
    pub words: Words<'a>,
    /// The tokens of the statement.
    tokens: Vec<Token>,
    /// How many of them have been taken.
    taken: usize,
    /// The offset at which the next statement is looked for.
    at: usize,
}

impl<'a> Line<'a> {
    /// The place before the first statement of `source`.
    pub fn new(source: &'a Source) -> Self {
        Self { words: Words::new(source), tokens: Vec::new(), taken: 0, at: 0 }
    }

    /// Moves to the next statement, if there is one. Nothing may be left of the current one.
    ///
    /// A statement ends with its line, unless that ends in a comma.
    pub fn advance(&mut self) -> Parsed<bool> {
        if self.taken < self.tokens.len() {
            return Err(self.unexpected("the end of the line"));
        }
        self.tokens.clear();
        self.taken = 0;
        let (text, mut goes_on) = (self.words.source.text(), false);
        while let Some(first) = text[self.at..].chars().next() {
            let (start, rest) = (self.at, &text[self.at..]);
            let (token, length) = match first {
                '\n' if !goes_on && !self.tokens.is_empty() => break,
                '#' => (None, rest.find('\n').unwrap_or(rest.len())),
                _ if first == ',' || first.is_whitespace() => (None, first.len_utf8()),
                ':' => (Some(Token::Colon(start)), 1),
                '-' if rest.starts_with("->") => (Some(Token::Arrow(start)), 2),
                '"' => {
                    let (name, end) = string_literal(self.words.source, start)?;
                    (Some(Token::Word(self.words.spelt(&name, start..end))), end - start)
                }
                _ => {
                    let length = bare_length(rest);
                    (Some(Token::Word(self.words.plain(start..start + length))), length)
                }
            };
            goes_on = first == ',' || (goes_on && token.is_none());
            self.tokens.extend(token);
            self.at += length;
        }
        Ok(!self.tokens.is_empty())
    }

    /// The bytes that the whole statement takes up.
    pub fn span(&self) -> Range<usize> {
        match self.tokens[..] {
            [] => self.at..self.at,
            [first, ..] => first.span().start..self.tokens[self.tokens.len() - 1].span().end,
        }
    }

    /// Whether the statement has an arrow. That makes it a move, so no name is reserved as a keyword.
    pub fn is_move(&self) -> bool {
        self.tokens.iter().any(|token| matches!(token, Token::Arrow(_)))
    }

    /// Takes a word, if one is next.
    pub fn optional_word(&mut self) -> Option<Word> {
        let Some(&Token::Word(word)) = self.tokens.get(self.taken) else { return None };
        self.taken += 1;
        Some(word)
    }

    /// Takes a word, which `what` describes.
    pub fn word(&mut self, what: &str) -> Parsed<Word> {
        self.optional_word().ok_or_else(|| self.unexpected(what))
    }

    /// Takes all the words that come next.
    pub fn any_words(&mut self) -> Vec<Word> {
        std::iter::from_fn(|| self.optional_word()).collect()
    }

    /// Takes all the words that come next, of which there must be one. `what` describes it.
    pub fn some_words(&mut self, what: &str) -> Parsed<Vec<Word>> {
        Some(self.any_words()).filter(|words| !words.is_empty()).ok_or_else(|| self.unexpected(what))
    }

    /// Takes the keyword of one of `choices`, each of which is a `what`.
    pub fn choice<T: Copy>(
        &mut self,
        what: &str,
        choices: &[T],
        keyword: fn(T) -> &'static str,
    ) -> Parsed<T> {
        let Some(word) = self.optional_word() else {
            let keywords: Vec<&str> = choices.iter().copied().map(keyword).collect();
            return Err(self.unexpected(&crate::runtime::diagnostic::alternatives(&keywords)));
        };
        self.words.choose(word, what, choices, keyword)
    }

    /// Takes one of `keywords`, each of which is a `what`.
    pub fn keyword(&mut self, what: &str, keywords: &[&'static str]) -> Parsed<&'static str> {
        self.choice(what, keywords, |keyword| keyword)
    }

    /// Takes a number within `range`, and gives its place too.
    pub fn number(&mut self, range: std::ops::RangeInclusive<u32>) -> Parsed<(u32, Range<usize>)> {
        if let Some(&Token::Word(word)) = self.tokens.get(self.taken)
            && let Some(number) = self.words.name(word).parse().ok().filter(|number| range.contains(number))
        {
            self.taken += 1;
            return Ok((number, word.span()));
        }
        Err(self.unexpected(&format!("a whole number from {} to {}", range.start(), range.end())))
    }

    /// Takes the arrow.
    pub fn arrow(&mut self) -> Parsed<()> {
        let Some(Token::Arrow(_)) = self.tokens.get(self.taken) else { return Err(self.unexpected("`->`")) };
        self.taken += 1;
        Ok(())
    }

    /// Takes a colon, if one is next.
    pub fn colon(&mut self) -> bool {
        let found = matches!(self.tokens.get(self.taken), Some(Token::Colon(_)));
        self.taken += usize::from(found);
        found
    }

    /// Whether all tokens have been taken.
    pub fn is_done(&self) -> bool {
        self.taken == self.tokens.len()
    }

    /// A fault of the whole statement.
    pub fn error(&self, message: impl Into<String>) -> InputError {
        self.words.source.error(self.span(), message)
    }

    fn unexpected(&self, what: &str) -> InputError {
        let (source, end) = (self.words.source, self.span().end);
        match self.tokens.get(self.taken).map(|token| token.span()) {
            Some(span) => {
                source.error(span.clone(), format!("expected {what}, found `{}`", &source.text()[span]))
            }
            None => source.error(end..end, format!("expected {what}, found the end of the line")),
        }
    }
}

/// The length of the unquoted word at the start of `text`.
fn bare_length(text: &str) -> usize {
    let ends_word = |&(at, character): &(usize, char)| match character {
        '-' => text[at..].starts_with("->"),
        _ => matches!(character, ',' | ':' | '#' | '"') || character.is_whitespace(),
    };
    text.char_indices().find(ends_word).map_or(text.len(), |(at, _)| at)
}
