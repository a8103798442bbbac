//! The reader of PDSolver's pushdown parity games.

use recurve_games::Player;
use recurve_games::pushdown::Pushdown;

use super::draft::{ConfigurationDraft, PositionDraft, PushdownDraft, PushdownRule, Winning, Word, Words};
use super::format::{Likeness, Opening};
use super::{InputError, Parsed, Source};

/// The symbol at the bottom of the stack. It is an ordinary symbol of the game.
pub(super) const BOTTOM: &str = "#";
/// The empty word.
pub(super) const EMPTY: &str = "_";
/// The headings of the sections.
const SECTIONS: [&str; 3] = ["Rules", "Control States", "Interesting Configurations"];

/// A game begins with a heading.
pub(super) fn likeness(opening: &Opening) -> Likeness {
    let is_first = |heading: &&str| opening.starts_with(&heading.split(' ').collect::<Vec<_>>());
    Likeness::unmistakable(SECTIONS.iter().any(is_first))
}

/// Reads a game with its queries. With none, play starts in the first control state, on the bottom symbol.
pub(super) fn read(source: &Source) -> Parsed<Pushdown> {
    let mut reader = Reader { words: Words::new(source), draft: PushdownDraft::default() };
    let (mut section, mut statement) = (None, Vec::new());
    for token in source.text().lines().flat_map(tokens) {
        match token {
            ":" => section = Some(reader.heading(&statement, token)?),
            ";" if statement.is_empty() => {}
            ";" => reader.statement(section, &statement)?,
            _ => {
                statement.push(token);
                continue;
            }
        }
        statement.clear();
    }
    if let Some(last) = statement.last() {
        return Err(source
            .error_at(last, "expected `;` after this")
            .with_hint("add it, unless the file was cut off"));
    }
    let Reader { mut words, mut draft } = reader;
    let Some(first) = draft.states.first() else {
        let error = source.error_at("", "the game has no control states");
        return Err(error.with_hint("list them under `Control States:`, such as `p Eloise 0;`"));
    };
    let default = || ConfigurationDraft { state: first.name, stack: [words.spelt(BOTTOM, 0..0)][..].into() };
    draft.start = draft.queries.first().cloned().unwrap_or_else(default);
    draft.resolve(&Winning::default(), &words)
}

/// The names and the marks `->`, `;`, `:` and `#` of a line, up to its comment.
fn tokens(line: &str) -> impl Iterator<Item = &str> {
    let mark = |text: &str| ["->", ";", ":", BOTTOM].into_iter().find(|mark| text.starts_with(mark));
    let mut rest = line.split("//").next().unwrap_or(line);
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let ends_name =
            |&(at, character): &(usize, char)| character.is_whitespace() || mark(&rest[at..]).is_some();
        let length = mark(rest).map(str::len).or_else(|| Some(rest.char_indices().find(ends_name)?.0));
        let token;
        (token, rest) = rest.split_at(length.unwrap_or(rest.len()));
        (!token.is_empty()).then_some(token)
    })
}

/// What has been read so far.
struct Reader<'a> {
    /// The names.
    words: Words<'a>,
    /// The game.
    draft: PushdownDraft,
}

impl Reader<'_> {
    /// The section whose heading is `tokens`.
    fn heading(&self, tokens: &[&str], colon: &str) -> Parsed<&'static str> {
        let heading = tokens.join(" ");
        SECTIONS.into_iter().find(|known| known.eq_ignore_ascii_case(&heading)).ok_or_else(|| {
            if tokens.len() > 3 {
                return self.malformed(tokens, "a statement that ends in `;`");
            }
            let error = self.error(
                if tokens.is_empty() { std::slice::from_ref(&colon) } else { tokens },
                format!("there is no section `{heading}`"),
            );
            error.with_nearest(&heading, SECTIONS)
        })
    }

    fn statement(&mut self, section: Option<&str>, tokens: &[&str]) -> Parsed<()> {
        let is_word = |tokens: &[&str]| !tokens.contains(&"->");
        match (section, tokens) {
            (None, _) => return Err(self.malformed(tokens, "`Rules:` or `Control States:`")),
            (Some("Rules"), &[from, top, "->", to, ref write @ ..])
                if is_word(&[from, top, to]) && is_word(write) =>
            {
                if top == EMPTY {
                    return Err(self.error(&[top], "a rule must read a symbol".into()));
                }
                let rule = PushdownRule {
                    from: self.word(from),
                    top: self.word(top),
                    to: self.configuration(to, write),
                };
                self.draft.rules.push(rule);
            }
            (Some("Rules"), _) => return Err(self.malformed(tokens, "a rule such as `p a -> q b a;`")),
            (Some("Control States"), &[name, owner, priority]) => {
                let state = PositionDraft {
                    name: self.word(name),
                    owner: self.owner(owner)?,
                    priority: self.priority(priority)?,
                };
                self.draft.states.push(state);
            }
            (Some("Control States"), _) => {
                return Err(self.malformed(tokens, "a control state such as `p Eloise 0;`"));
            }
            // A bottom symbol before the end means that two configurations have run together.
            (_, &[state, ref stack @ ..]) if is_word(tokens) && !tokens[..stack.len()].contains(&BOTTOM) => {
                let query = self.configuration(state, stack);
                self.draft.queries.push(query);
            }
            _ => return Err(self.malformed(tokens, "a configuration such as `p a #;`")),
        }
        Ok(())
    }

    fn word(&mut self, token: &str) -> Word {
        self.words.plain(self.words.source.span_of(token))
    }

    fn configuration(&mut self, state: &str, stack: &[&str]) -> ConfigurationDraft {
        let stack = stack.iter().filter(|&&symbol| symbol != EMPTY).map(|symbol| self.word(symbol)).collect();
        ConfigurationDraft { state: self.word(state), stack }
    }

    fn owner(&self, token: &str) -> Parsed<Player> {
        match token {
            _ if token.eq_ignore_ascii_case("Eloise") => Ok(Player::Zero),
            _ if token.eq_ignore_ascii_case("Abelard") => Ok(Player::One),
            _ => Err(self
                .error(&[token], format!("there is no player `{token}`"))
                .with_nearest(token, ["Eloise", "Abelard"])),
        }
    }

    fn priority(&self, token: &str) -> Parsed<u32> {
        let fault =
            |_| self.error(&[token], format!("expected a priority from 0 to {}, found `{token}`", u32::MAX));
        token.parse().map_err(fault)
    }

    fn malformed(&self, tokens: &[&str], expected: &str) -> InputError {
        let error = self.error(tokens, format!("expected {expected}"));
        let source = self.words.source;
        let line = |token: &&str| source.line_of(source.span_of(token).start);
        if tokens.first().map(line) == tokens.last().map(line) {
            error
        } else {
            error.with_hint("is a `;` missing?")
        }
    }

    /// A fault that stretches over `tokens`, of which there is at least one.
    fn error(&self, tokens: &[&str], message: String) -> InputError {
        let source = self.words.source;
        source.error(source.span_of(tokens[0]).start..source.span_of(tokens[tokens.len() - 1]).end, message)
    }
}
