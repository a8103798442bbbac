//! Splits a program into tokens, and steps through them.

use super::Word;
use crate::program::{Fault, Span, limits};

/// The words that cannot be names.
const KEYWORDS: &[&str] = &[
    "assert", "assume", "bool", "break", "choose", "const", "else", "enum", "false", "goal", "if", "input",
    "old", "proc", "return", "skip", "true", "type", "var", "while",
];

/// The punctuation, with every symbol before its own prefixes.
const SYMBOLS: &[&str] = &[
    "->", "..", "==", "!=", "<=", ">=", "&&", "||", "+=", "-=", "(", ")", "{", "}", ",", ";", ":", "?", "=",
    "<", ">", "+", "-", "*", "/", "%", "!",
];

/// A position in the tokens of a program. The token at the end of the text is empty.
#[derive(Clone)]
pub(super) struct Tokens<'a> {
    /// The program.
    text: &'a str,
    /// The next token.
    pub next: Word<'a>,
    /// The token before it.
    pub previous: Span,
    /// How many blocks and brackets are open.
    depth: usize,
}

impl<'a> Tokens<'a> {
    /// Starts at the first token.
    pub fn new(text: &'a str) -> Result<Self, Fault> {
        Ok(Self { text, next: token_from(text, 0)?, previous: Span::default(), depth: 0 })
    }

    /// Takes the next token.
    pub fn advance(&mut self) -> Result<Word<'a>, Fault> {
        let taken = self.next;
        self.next = token_from(self.text, taken.span.end)?;
        self.previous = taken.span;
        Ok(taken)
    }

    /// The token after the next.
    pub fn second(&self) -> Result<&'a str, Fault> {
        Ok(token_from(self.text, self.next.span.end)?.text)
    }

    /// Takes the next token if it is `token`.
    pub fn take(&mut self, token: &str) -> Result<bool, Fault> {
        let found = self.next.text == token;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    /// Takes `token`, which must come next.
    pub fn expect(&mut self, token: &str) -> Result<(), Fault> {
        if self.take(token)? {
            return Ok(());
        }
        let fault = self.unexpected(&format!("`{token}`"));
        Err(match (token, self.next.text) {
            (_, "=") if token != ":" => fault.hint("to compare two values, write `==`"),
            (";", _) => Fault { span: self.previous, ..fault }.hint("add `;` after this"),
            ("{", _) => fault.hint("a body always stands in braces"),
            _ => fault,
        })
    }

    /// Whether a name comes next.
    pub fn at_name(&self) -> bool {
        self.next.text.starts_with(starts_name) && !KEYWORDS.contains(&self.next.text)
    }

    /// Takes a name; `what` says what it should name.
    pub fn name(&mut self, what: &str) -> Result<Word<'a>, Fault> {
        if self.at_name() {
            return self.advance();
        }
        let fault = self.unexpected(what);
        Err(if KEYWORDS.contains(&self.next.text) {
            fault.hint(format!("`{}` is a keyword, and cannot be a name", self.next.text))
        } else {
            fault
        })
    }

    /// Takes a number that fits in `T`.
    pub fn number<T: std::str::FromStr>(&mut self) -> Result<T, Fault> {
        if self.next.text.is_empty() || !self.next.text.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.unexpected("a whole number in decimal"));
        }
        let digits = self.advance()?;
        digits.text.parse().map_err(|_| Fault::new(digits.span, "this number is too large"))
    }

    /// Takes items with commas between them, up to and including `close`.
    pub fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        let mut items = Vec::new();
        while !self.take(close)? {
            items.push(item(self)?);
            if !self.take(",")? && self.next.text != close {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    /// Runs `parse` one level deeper, within the limit on nesting.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T, Fault>) -> Result<T, Fault> {
        if self.depth == limits::NESTING {
            return Err(limits::too_deep(self.next.span));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// The text from `start` to the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.previous)
    }

    /// The fault of finding the next token in place of `expected`.
    pub fn unexpected(&self, expected: &str) -> Fault {
        match self.next.text {
            "" => Fault::new(self.previous, format!("expected {expected}, but the program ends here")),
            found => Fault::new(self.next.span, format!("expected {expected}, found `{found}`")),
        }
    }
}

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

/// The first token at or after `offset`.
fn token_from(text: &str, offset: usize) -> Result<Word<'_>, Fault> {
    let rest = skip_blanks(text, &text[offset..])?;
    let start = text.len() - rest.len();
    let length = match rest.chars().next() {
        None => 0,
        Some(c) if starts_name(c) || c.is_ascii_digit() => {
            rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len())
        }
        Some(c) => match SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
            Some(symbol) => symbol.len(),
            None => return Err(stray(c, Span { start, end: start + c.len_utf8() })),
        },
    };
    Ok(Word { text: &rest[..length], span: Span { start, end: start + length } })
}

/// `rest` without the spaces and comments that it begins with.
fn skip_blanks<'a>(text: &str, mut rest: &'a str) -> Result<&'a str, Fault> {
    loop {
        rest = rest.trim_start();
        if rest.starts_with("//") {
            rest = rest.trim_start_matches(|c| c != '\n' && c != '\r');
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let start = text.len() - rest.len();
            let unclosed = || Fault::new(Span { start, end: start + 2 }, "this comment has no closing `*/`");
            rest = comment.split_once("*/").ok_or_else(unclosed)?.1;
        } else {
            return Ok(rest);
        }
    }
}

fn stray(c: char, span: Span) -> Fault {
    let fault = Fault::new(span, format!("the character `{}` has no meaning here", c.escape_debug()));
    match c {
        '&' => fault.hint("for \"and\", write `&&`"),
        '|' => fault.hint("for \"or\", write `||`"),
        '#' => fault.hint("a comment begins with `//`"),
        '.' => fault.hint("a range is written `0..3`, and a value of an enum by its name alone"),
        '[' | ']' => fault.hint("there are no arrays: declare one variable for each element"),
        _ => fault,
    }
}
