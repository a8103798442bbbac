//! The round-bounded game of a first-order sentence (Bollig, Lehaut and Sznajder, Theorem 4.15).
//!
//! In the first round player 0 spells a word, one process for each letter. Each quantifier takes one more round,
//! in which its player marks a position. In the last round the players walk down to an atom, and she must show
//! it. No round is left by then, so she can only visit the marks from left to right.

use recurve_games::dynamic::{Dynamic, Schedule};

use super::formula::{self, Matrix};
use super::{NEW, Sketch, is_word};
use crate::Error;
use crate::formats::Source;

/// The local state of the process that begins each round.
const FIRST: &str = "first";
/// The final global state.
const WON: &str = "won";
/// The most rules that the atoms may need.
const MOST_RULES: usize = 5_000_000;

pub(super) fn game(source: &Source, more_letters: &[String]) -> Result<Dynamic, Error> {
    let mut sentence = formula::read(source)?;
    if let Some(letter) = more_letters.iter().find(|letter| !is_word(letter)) {
        return Err(Error::Usage(format!("a letter is named by letters, digits and `_`, unlike {letter:?}")));
    }
    sentence.letters.extend(more_letters.iter().map(String::as_str));
    sentence.letters.extend(sentence.letters.is_empty().then_some("a"));
    let (letters, variables) = (Vec::from_iter(sentence.letters), sentence.universal.len());
    if (letters.len() * source.text().len()) << variables > 8 * MOST_RULES {
        return Err(Error::Usage(format!("the game of this sentence could have over {MOST_RULES} rules")));
    }
    let mut game = Builder { sketch: Sketch::default(), letters, variables, parts: 0 };
    game.sketch.rule(("start", NEW), ("spell", FIRST));
    for letter in 0..game.letters.len() {
        game.sketch.rule(("spell", NEW), ("spell", &game.local(letter, 0)));
    }
    let mut last = "spell".to_owned();
    for (variable, &is_universal) in sentence.universal.iter().enumerate() {
        let (choose, chosen) = (format!("choose_{}", variable + 1), format!("chosen_{}", variable + 1));
        game.sketch.rule((&last, FIRST), (&choose, FIRST));
        game.for_positions(&choose, &chosen, variable, |_, marks| Some(marks | 1 << variable));
        if is_universal {
            game.sketch.give(&choose);
        }
        last = chosen;
    }
    game.add_part(&last, &sentence.matrix);
    Ok(game.sketch.finish(&[WON], Schedule::Rounds(variables as u32 + 2)))
}

struct Builder<'a> {
    /// The game so far.
    sketch: Sketch,
    /// The alphabet.
    letters: Vec<&'a str>,
    /// The number of variables.
    variables: usize,
    /// The number of parts of the matrix that have a state.
    parts: usize,
}

impl Builder<'_> {
    /// The local state of a position with this letter and set of variables, such as `a_101`.
    fn local(&self, letter: usize, marks: usize) -> String {
        let bits: String =
            (0..self.variables).map(|bit| if marks >> bit & 1 == 1 { '1' } else { '0' }).collect();
        format!("{}_{bits}", self.letters[letter])
    }

    /// Adds a rule for each letter and set of the first `known` variables to which `after` gives a new set.
    fn for_positions(
        &mut self,
        from: &str,
        to: &str,
        known: usize,
        after: impl Fn(usize, usize) -> Option<usize>,
    ) {
        for (letter, marks) in itertools::iproduct!(0..self.letters.len(), 0..1 << known) {
            if let Some(after) = after(letter, marks) {
                self.sketch.rule((from, &self.local(letter, marks)), (to, &self.local(letter, after)));
            }
        }
    }

    /// Adds the state in which `part` is to be shown, as a choice at `parent`.
    fn add_part(&mut self, parent: &str, part: &Matrix) {
        self.parts += 1;
        let (state, all) = (format!("part_{}", self.parts), self.variables);
        let has = |marks: usize, variable: usize| marks >> variable & 1 == 1;
        self.sketch.rule((parent, FIRST), (&state, FIRST));
        match *part {
            Matrix::Letter(sign, variable, wanted) => {
                self.for_positions(&state, WON, all, |letter, marks| {
                    (has(marks, variable) && (letter == wanted) == sign).then_some(marks)
                })
            }
            Matrix::Before(is_strict, left, right) => {
                // To show that the second is strictly later, she must wipe the marks off the first.
                let (first, second) = if is_strict { (left, right) } else { (right, left) };
                let find = format!("find_{}", second + 1);
                self.for_positions(&state, &find, all, |_, marks| {
                    has(marks, first).then_some(if is_strict { 0 } else { marks })
                });
                self.for_positions(&find, WON, all, |_, marks| has(marks, second).then_some(marks));
            }
            Matrix::Join(is_and, ref parts) => {
                for part in parts {
                    self.add_part(&state, part);
                }
                if is_and {
                    self.sketch.give(&state);
                }
            }
        }
    }
}
