//! Messages about bad input: where the fault is, what stands there, and what might be meant.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use itertools::Itertools;

/// How many characters of the line are shown on each side of a fault. A generated file is often one long line.
const CONTEXT: usize = 36;
/// How many characters of a message are kept. A message quotes names, and a name may be as long as the file.
const LONGEST_MESSAGE: usize = 400;
/// How many names a hint lists when none is close.
const LONGEST_LIST: usize = 10;
/// How many names are compared with a misspelt one.
const MOST_CANDIDATES: usize = 200_000;

/// Why a file could not be understood. It displays as a compiler's message does, with the offending line.
#[derive(Clone, Debug)]
pub struct InputError(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    /// The name of the file.
    file: String,
    /// What is wrong.
    message: String,
    /// What might put it right.
    hint: Option<String>,
    /// Where it is, unless the whole file is at fault.
    place: Option<Place>,
}

#[derive(Clone, Debug)]
struct Place {
    /// The line, from 1.
    line: usize,
    /// The character within the line, from 1.
    column: usize,
    /// The part of the line around the fault.
    excerpt: String,
    /// The offending bytes of `excerpt`.
    span: Range<usize>,
}

impl InputError {
    /// A fault of a whole file.
    pub(crate) fn in_file(file: &str, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            file: file.into(),
            message: shorten(message.into()),
            hint: None,
            place: None,
        }))
    }

    /// A fault in the bytes `span` of a file's `text`.
    pub(crate) fn in_text(file: &str, text: &str, span: Range<usize>, message: String) -> Self {
        let mut error = Self::in_file(file, message);
        error.0.place = Some(Place::find(text, span));
        error
    }

    /// The same error, with advice.
    pub(crate) fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(shorten(hint.into()));
        self
    }

    /// The same error, suggesting the candidate that is closest to `word`, or listing a few if none is close.
    pub(crate) fn with_nearest<S: AsRef<str>>(
        self,
        word: &str,
        candidates: impl IntoIterator<Item = S>,
    ) -> Self {
        match suggest(word, candidates) {
            Some(hint) => self.with_hint(hint),
            None => self,
        }
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What might put it right.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// The line and the column, counting characters from 1, unless the whole file is at fault.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.place.as_ref().map(|place| (place.line, place.column))
    }
}

impl std::error::Error for InputError {}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { file, message, hint, place } = &*self.0;
        let (file, margin) =
            (printable(file), place.as_ref().map_or(1, |place| place.line.to_string().len()));
        write!(f, "error: {message}\n{:margin$}--> {file}", "")?;
        // The excerpt may be cut on the left, so the renderer cannot be left to count the column.
        if let Some(Place { line, column, excerpt, span }) = place {
            let snippet = Snippet::source(excerpt)
                .line_start(*line)
                .annotation(AnnotationKind::Primary.span(span.clone()));
            let rendered = Renderer::plain().render(&[Group::with_level(Level::ERROR).element(snippet)]);
            write!(f, ":{line}:{column}\n{rendered}")?;
        }
        hint.iter().try_for_each(|hint| write!(f, "\n{:margin$} = hint: {hint}", ""))
    }
}

impl Place {
    fn find(text: &str, span: Range<usize>) -> Self {
        // A fault at the end of the file is shown after its last word, not on an empty line.
        let start = if span.start < text.len() {
            text.floor_char_boundary(span.start)
        } else {
            text.trim_end().len()
        };
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |length| start + length);
        let after = |from: usize| {
            text[from..line_end].char_indices().nth(CONTEXT).map_or(line_end, |(at, _)| from + at)
        };
        let end = text.ceil_char_boundary(span.end).clamp(start, after(start));
        let before = text[line_start..start].char_indices().nth_back(CONTEXT);
        let (left, right) = (before.map_or(line_start, |(at, _)| line_start + at), after(end));

        let ellipsis = |is_cut| if is_cut { "..." } else { "" };
        let lead = format!("{}{}", ellipsis(left > line_start), printable(&text[left..start]));
        let fault = printable(&text[start..end]);
        Self {
            line: line_of(text, start),
            column: text[line_start..start].chars().count() + 1,
            span: lead.len()..lead.len() + fault.len(),
            excerpt: format!("{lead}{fault}{}{}", printable(&text[end..right]), ellipsis(right < line_end)),
        }
    }
}

/// The line of `text`, from 1, that holds the byte at `offset`.
pub(crate) fn line_of(text: &str, offset: usize) -> usize {
    memchr::memchr_iter(b'\n', &text.as_bytes()[..offset.min(text.len())]).count() + 1
}

/// `text` with its control characters spelt out, so that it cannot steer a terminal or break a line.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\t' => shown.push(' '),
            _ if character.is_control() => shown.extend(character.escape_default()),
            _ => shown.push(character),
        }
    }
    shown
}

fn shorten(mut message: String) -> String {
    if message.len() > LONGEST_MESSAGE {
        let half = LONGEST_MESSAGE / 2;
        let middle = message.floor_char_boundary(half)..message.ceil_char_boundary(message.len() - half);
        message.replace_range(middle, "...");
    }
    printable(&message)
}

/// Asks whether the candidate closest to `word` was meant, or lists the candidates if they are few.
pub(crate) fn suggest<S: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = S>) -> Option<String> {
    let candidates: Vec<S> = candidates.into_iter().take(MOST_CANDIDATES).collect();
    let folded = |text: &str| text.chars().take(CONTEXT).collect::<String>().to_lowercase();
    let wanted = folded(word);
    let nearest = candidates
        .iter()
        .map(|candidate| (strsim::osa_distance(&wanted, &folded(candidate.as_ref())), candidate.as_ref()))
        .min_by_key(|&(distance, _)| distance)?;
    let is_close = nearest.0 <= wanted.chars().count().div_ceil(3) && nearest.0 < wanted.chars().count();
    Some(if is_close {
        format!("did you mean `{}`?", nearest.1)
    } else if candidates.len() <= LONGEST_LIST {
        format!("expected {}", alternatives(&candidates))
    } else {
        format!("the nearest name is `{}`", nearest.1)
    })
}

/// "`a`, `b` or `c`".
pub(crate) fn alternatives<S: AsRef<str>>(words: &[S]) -> String {
    let quoted = |word: &S| format!("`{}`", word.as_ref());
    match words {
        [most @ .., last] if !most.is_empty() => {
            format!("{} or {}", most.iter().map(quoted).join(", "), quoted(last))
        }
        _ => words.iter().map(quoted).collect(),
    }
}
