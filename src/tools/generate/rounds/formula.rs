//! First-order sentences about words, read into prenex form with negations at the atoms.

use recurve_reductions::rounds::dfa::Numbered;

use super::is_word;
use crate::formats::{InputError, Source};

/// The deepest nesting of brackets, negations, implications and quantifiers.
const DEEPEST: usize = 100;
/// The most quantifiers. The local states of the game double with each.
const MOST_VARIABLES: usize = 12;

/// A formula without quantifiers. Variables are numbered by their quantifiers, and letters as they are met.
pub(super) enum Matrix {
    /// The position has the letter or, with `false`, another.
    Letter(bool, usize, usize),
    /// The first position is before the second or, with `false`, is not.
    Before(bool, usize, usize),
    /// All parts hold or, with `false`, some part does.
    Join(bool, Vec<Matrix>),
}

impl Matrix {
    fn negate(&mut self) {
        let (Self::Letter(sign, ..) | Self::Before(sign, ..) | Self::Join(sign, _)) = self;
        *sign = !*sign;
        if let Self::Join(_, parts) = self {
            for part in parts {
                part.negate();
            }
        }
    }
}

/// A sentence in prenex form. Moving quantifiers to the front keeps the meaning on non-empty words.
pub(super) struct Sentence<'a> {
    /// Whether each quantifier is universal, outermost first.
    pub universal: Vec<bool>,
    /// The letters.
    pub letters: Numbered<&'a str>,
    /// What follows the quantifiers.
    pub matrix: Matrix,
}

type Parsed<T> = Result<T, InputError>;

pub(super) fn read(source: &Source) -> Parsed<Sentence<'_>> {
    let (universal, letters) = (Vec::new(), Numbered::default());
    let mut parser = Parser { source, rest: source.text(), scope: Vec::new(), universal, letters };
    let matrix = parser.implication(0)?;
    match parser.peek() {
        "" => Ok(Sentence { universal: parser.universal, letters: parser.letters, matrix }),
        _ => Err(parser.expected("`&`, `|`, `->` or the end")),
    }
}

struct Parser<'a> {
    /// The whole text.
    source: &'a Source,
    /// What is left of it.
    rest: &'a str,
    /// The variables in scope, with their numbers.
    scope: Vec<(&'a str, usize)>,
    /// Whether each quantifier so far is universal, under the negations that have been read to their end.
    universal: Vec<bool>,
    /// The letters so far.
    letters: Numbered<&'a str>,
}

impl<'a> Parser<'a> {
    fn peek(&mut self) -> &'a str {
        self.rest = self.rest.trim_start();
        let length = match self.rest.find(|c: char| !c.is_alphanumeric() && c != '_') {
            Some(0) if ["->", "<=", ">=", "!="].iter().any(|sign| self.rest.starts_with(sign)) => 2,
            Some(0) => self.rest.chars().next().map_or(0, char::len_utf8),
            end => end.unwrap_or(self.rest.len()),
        };
        &self.rest[..length]
    }

    /// Takes the next token if it is `wanted`.
    fn take_if(&mut self, wanted: impl Fn(&str) -> bool) -> Option<&'a str> {
        let token = Some(self.peek()).filter(|token| wanted(token))?;
        self.rest = &self.rest[token.len()..];
        Some(token)
    }

    fn skip(&mut self, signs: &[&str]) -> bool {
        self.take_if(|token| signs.contains(&token)).is_some()
    }

    fn expect(&mut self, sign: &str) -> Parsed<()> {
        if self.skip(&[sign]) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    fn word(&mut self, what: &str) -> Parsed<&'a str> {
        self.take_if(is_word).ok_or_else(|| self.expected(what))
    }

    fn expected(&mut self, what: &str) -> InputError {
        self.source.error_at(self.peek(), format!("expected {what}"))
    }

    /// Negates a formula whose quantifiers are those from `first` on.
    fn negated(&mut self, mut matrix: Matrix, first: usize) -> Matrix {
        for universal in &mut self.universal[first..] {
            *universal = !*universal;
        }
        matrix.negate();
        matrix
    }

    fn implication(&mut self, depth: usize) -> Parsed<Matrix> {
        let first = self.universal.len();
        let premise = self.join(false, depth)?;
        if !self.skip(&["->"]) {
            return Ok(premise);
        }
        Ok(Matrix::Join(false, vec![self.negated(premise, first), self.implication(depth + 1)?]))
    }

    fn join(&mut self, is_and: bool, depth: usize) -> Parsed<Matrix> {
        let mut parts = Vec::new();
        while parts.is_empty() || self.skip(if is_and { &["&", "and"] } else { &["|", "or"] }) {
            parts.push(if is_and { self.operand(depth)? } else { self.join(true, depth)? });
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { Matrix::Join(is_and, parts) })
    }

    fn operand(&mut self, depth: usize) -> Parsed<Matrix> {
        if depth > DEEPEST {
            return Err(self
                .source
                .error_at(self.peek(), format!("this is nested more than {DEEPEST} deep")));
        }
        let first = self.universal.len();
        if self.skip(&["!", "not"]) {
            return self.operand(depth + 1).map(|inner| self.negated(inner, first));
        }
        if self.skip(&["("]) {
            let inner = self.implication(depth + 1)?;
            return self.expect(")").map(|()| inner);
        }
        let word = self.word("a formula")?;
        if !matches!(word, "exists" | "forall") {
            return self.atom(word);
        }
        if first == MOST_VARIABLES {
            return Err(self
                .source
                .error_at(word, format!("a sentence has at most {MOST_VARIABLES} quantifiers")));
        }
        let variable = self.word("a variable")?;
        self.expect(".")?;
        self.universal.push(word == "forall");
        self.scope.push((variable, first));
        self.implication(depth + 1).inspect(|_| _ = self.scope.pop())
    }

    fn atom(&mut self, word: &'a str) -> Parsed<Matrix> {
        if self.skip(&["("]) {
            let variable = self.word("a variable").and_then(|name| self.variable(name))?;
            return self
                .expect(")")
                .map(|()| Matrix::Letter(true, variable, self.letters.insert_full(word).0));
        }
        let relation = self.take_if(|token| ["<", "<=", ">", ">=", "=", "!="].contains(&token));
        let relation = relation.ok_or_else(|| self.expected("`(` after a letter, or a comparison"))?;
        let (left, right) =
            (self.variable(word)?, self.word("a variable").and_then(|name| self.variable(name))?);
        let either_way = |sign| vec![Matrix::Before(sign, left, right), Matrix::Before(sign, right, left)];
        Ok(match relation {
            "<" | ">=" => Matrix::Before(relation == "<", left, right),
            ">" | "<=" => Matrix::Before(relation == ">", right, left),
            _ => Matrix::Join(relation == "=", either_way(relation != "=")),
        })
    }

    fn variable(&self, name: &str) -> Parsed<usize> {
        let unbound = || {
            let error = self.source.error_at(name, format!("no quantifier binds `{name}`"));
            error.with_nearest(name, self.scope.iter().map(|bound| bound.0))
        };
        self.scope.iter().rfind(|bound| bound.0 == name).map(|bound| bound.1).ok_or_else(unbound)
    }
}
