//! Splits a program into tokens, and steps through them.

use super::{Usage, Word};
use recurve_games::program::expr::Value;
use recurve_games::program::{Fault, Span, limits};

/// The words that cannot be names.
const KEYWORDS: &[&str] = &[
    "assert", "assume", "bool", "break", "choose", "const", "else", "enum", "false", "goal", "if", "input",
    "old", "proc", "return", "skip", "true", "type", "var", "while",
];

/// The functions that need no declaration.
pub(super) const FUNCTIONS: [&str; 3] = ["min", "max", "abs"];

/// The punctuation, with every symbol before its own prefixes.
const SYMBOLS: &[&str] = &[
    "==>", "<<=", ">>=", "->", "..", "==", "!=", "<=", ">=", "&&", "||", "<<", ">>", "+=", "-=", "*=", "/=",
    "%=", "&=", "|=", "^=", "(", ")", "{", "}", "[", "]", ",", ";", ":", "?", "=", "<", ">", "+", "-", "*",
    "/", "%", "!", "&", "|", "^", "~",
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
    /// Those of `min`, `max` and `abs` that the program declares as procedures of its own.
    pub redefined: Vec<&'a str>,
    /// Whether names stand for their values at the entry, as they do in `old(…)`.
    pub is_in_old: bool,
    /// What the text has used so far.
    pub usage: Usage<'a>,
}

impl<'a> Tokens<'a> {
    /// Starts at the first token.
    pub fn new(text: &'a str) -> Result<Self, Fault> {
        Ok(Self {
            text,
            next: token_from(text, 0)?,
            previous: Span::default(),
            depth: 0,
            redefined: redefined_functions(text),
            is_in_old: false,
            usage: Usage::default(),
        })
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
            (_, "and") => fault.hint("for \"and\", write `&&`"),
            (_, "or") => fault.hint("for \"or\", write `||`"),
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
    pub fn number<T: TryFrom<Value>>(&mut self) -> Result<T, Fault> {
        let (radix, digits) = match self.next.text.split_at_checked(2) {
            Some(("0x", digits)) => (16, digits),
            Some(("0b", digits)) => (2, digits),
            _ => (10, self.next.text),
        };
        let digits = digits.replace('_', "");
        if self.at_name() || digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
            return Err(self
                .unexpected("a whole number")
                .hint("numbers look like `1_000`, `0xFF` or `0b101`"));
        }
        let span = self.advance()?.span;
        let too_large = || Fault::new(span, "this number is too large");
        let value = Value::from_str_radix(&digits, radix).map_err(|_| too_large())?;
        self.usage.hexadecimals.extend((radix == 16).then_some(value));
        self.usage.has_wide_number |= i64::try_from(value).is_err() && u64::try_from(value).is_ok();
        T::try_from(value).map_err(|_| too_large())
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

/// The built-in functions whose names follow `proc` somewhere in `text`.
fn redefined_functions(text: &str) -> Vec<&str> {
    let (mut redefined, mut previous) = (Vec::new(), Word { text: "", span: Span::default() });
    while let Ok(token) = token_from(text, previous.span.end)
        && !token.text.is_empty()
    {
        if previous.text == "proc" && FUNCTIONS.contains(&token.text) && !redefined.contains(&token.text) {
            redefined.push(token.text);
        }
        previous = token;
    }
    redefined
}

/// Whether a name or a keyword can begin with `c`.
pub(super) fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

/// The tokens of `text`, up to the first fault.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = Word<'_>> {
    let from = move |offset| token_from(text, offset).ok().filter(|word| !word.text.is_empty());
    std::iter::successors(from(0), move |word| from(word.span.end))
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
        '#' => fault.hint("a comment begins with `//`"),
        '.' => fault.hint("a range is written `0..3`, and a value of an enum by its name alone"),
        _ => fault,
    }
}
