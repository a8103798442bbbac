//! The text of a program, places in it, and faults at those places.

/// The most bytes of a line that a play quotes.
const LONGEST_QUOTE: usize = 64;

/// A stretch of the text, in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// Its first byte.
    pub start: usize,
    /// The byte after its last.
    pub end: usize,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    /// Its bytes, as a range.
    pub fn range(self) -> std::ops::Range<usize> {
        self.start..self.end
    }
}

/// Why a program is refused.
#[derive(Clone, Debug)]
pub struct Fault {
    /// The offending text.
    pub span: Span,
    /// What is wrong.
    pub message: String,
    /// What to do about it.
    pub hint: Option<String>,
}

impl Fault {
    /// A fault with no hint.
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), hint: None }
    }

    /// The same fault with a hint.
    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }
}

/// The text of a program, indexed by line.
#[derive(Debug)]
pub struct Text {
    /// All of it.
    pub whole: String,
    /// Where each line starts.
    line_starts: Vec<usize>,
}

impl Text {
    /// Indexes `text`.
    pub fn new(text: &str) -> Self {
        let later = text.match_indices('\n').map(|(offset, _)| offset + 1);
        Self { whole: text.into(), line_starts: std::iter::once(0).chain(later).collect() }
    }

    /// The number of the line on which `span` starts, counting from 1.
    pub fn line(&self, span: Span) -> usize {
        self.line_starts.partition_point(|&start| start <= span.start)
    }

    /// The code on the line on which `span` starts, without indentation or a comment at its end. Of a long line,
    /// only what follows the start of `span` is quoted, and only so much of that.
    pub fn code_on_line(&self, span: Span) -> String {
        let code_from = |start: usize| {
            let line = self.whole[start..].lines().next().unwrap_or_default();
            line.split("//").next().unwrap_or_default().trim()
        };
        match (code_from(self.line_starts[self.line(span) - 1]), code_from(span.start)) {
            (code, _) | (_, code) if code.len() <= LONGEST_QUOTE => code.into(),
            (_, rest) => format!("{}...", &rest[..rest.floor_char_boundary(LONGEST_QUOTE)]),
        }
    }
}
