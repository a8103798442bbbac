//! The dialogue of one play: show the position, ask for a move, answer it.

use std::io::{BufRead, Read, Write};

use recurve_games::Player;
use recurve_games::program::expr::{Type, Value};

use crate::Error;
use crate::runtime::diagnostic::printable;

/// How many moves are made unasked before the person gets a chance to stop. A play may never need them again.
const LONGEST_RUN: usize = 20;
/// How many items of a stack are shown.
const TALLEST_STACK: usize = 24;
/// How many bytes of an answer are read at a time.
const LONGEST_ANSWER: u64 = 4096;

/// A play in which the winner follows a strategy. A clone goes on independently, which is how moves are undone.
pub(crate) trait Contest: Clone {
    /// Who has the strategy.
    fn winner(&self) -> Player;

    /// The position with its stack, as lines of text.
    fn position(&self) -> Vec<String>;

    /// What can happen next, unless the play is over.
    fn turn(&self) -> Option<Turn>;

    /// Makes the move at this place among the options of the turn.
    fn advance(&mut self, choice: usize);

    /// The range of the person's move, if that is a number which is typed and not picked from the options.
    fn range_to_type(&self) -> Option<Type> {
        None
    }

    /// Makes the move that is this number in that range, and returns the words for it.
    fn enter(&mut self, _: Value) -> String {
        unreachable!("no number was asked for")
    }
}

/// The moves at a position.
pub(crate) struct Turn {
    /// Each of them in words. There is at least one, and an only one may go without saying.
    pub options: Vec<String>,
    /// The place of the one that the strategy makes, if it is the winner's turn.
    pub chosen: Option<usize>,
}

/// The line that shows a stack whose `items` come top first.
pub(crate) fn stack_line(items: impl ExactSizeIterator<Item = String>) -> String {
    let height = items.len();
    let shown = items.take(TALLEST_STACK).collect::<Vec<_>>().join(" ");
    match height {
        0 => "stack: empty".into(),
        1..=TALLEST_STACK => format!("stack: {shown}"),
        _ => format!("stack: {shown} and {} more", height - TALLEST_STACK),
    }
}

/// What the person answered.
enum Answer {
    /// The option at this place.
    Move(usize),
    /// This number.
    Number(Value),
    /// Take back the last choice.
    Undo,
    /// Stop playing.
    Quit,
}

/// The two ends of the dialogue.
pub(crate) struct Session<'a> {
    /// What the person types.
    pub moves: &'a mut dyn BufRead,
    /// What they read.
    pub out: &'a mut dyn Write,
    /// Whether answers are repeated in the output, as no terminal does it.
    pub echoes: bool,
}

impl Session<'_> {
    /// Plays `contest` until it is over or the person leaves.
    pub fn run(mut self, mut contest: impl Contest) -> Result<(), Error> {
        let (winner, loser) = (contest.winner(), contest.winner().opponent());
        writeln!(self.out, "The computer is {winner}, and has a winning strategy. You are {loser}.")?;
        writeln!(self.out, "Type the number of a move, `u` to undo or `q` to quit.")?;
        let (mut choices, mut unasked) = (Vec::new(), 0);
        loop {
            let turn = contest.turn();
            let is_choice = turn.as_ref().is_some_and(|turn| turn.chosen.is_none() && turn.options.len() > 1);
            let is_pause = turn.is_none() || is_choice || unasked == LONGEST_RUN;
            if is_pause {
                writeln!(self.out)?;
                contest.position().iter().try_for_each(|line| writeln!(self.out, "{}", printable(line)))?;
            }
            let answer = match &turn {
                None => {
                    writeln!(self.out, "The play is decided: {winner} has won it.")?;
                    if choices.is_empty() {
                        Answer::Quit
                    } else {
                        self.ask("`u` to undo, or Enter to leave", |text| {
                            text.is_empty().then_some(Answer::Quit)
                        })?
                    }
                }
                Some(_) if let Some(range) = contest.range_to_type() => {
                    self.ask(&format!("your input, {} to {}", range.low, range.high), |text| {
                        let number = text
                            .strip_prefix("0x")
                            .map_or(text.parse(), |digits| Value::from_str_radix(digits, 16));
                        number.ok().filter(|&number| range.contains(number)).map(Answer::Number)
                    })?
                }
                Some(turn) if is_choice => self.choose(&turn.options)?,
                Some(turn) if is_pause => self.ask("Enter to go on", |text| {
                    text.is_empty().then_some(Answer::Move(turn.chosen.unwrap_or(0)))
                })?,
                Some(turn) => Answer::Move(turn.chosen.unwrap_or(0)),
            };
            unasked = if is_pause { 0 } else { unasked + 1 };
            match (answer, turn) {
                (Answer::Move(choice), Some(turn)) => {
                    choices.extend(is_choice.then(|| contest.clone()));
                    let mover = match turn.chosen {
                        _ if turn.options.len() == 1 => "then",
                        Some(_) => "computer",
                        None => "you",
                    };
                    if !turn.options[choice].is_empty() {
                        writeln!(self.out, "{mover:>10}: {}", printable(&turn.options[choice]))?;
                    }
                    contest.advance(choice);
                }
                (Answer::Number(number), _) => {
                    choices.push(contest.clone());
                    writeln!(self.out, "{:>10}: {}", "you", printable(&contest.enter(number)))?;
                }
                (Answer::Undo, _) => match choices.pop() {
                    Some(earlier) => contest = earlier,
                    None => writeln!(self.out, "There is nothing to undo.")?,
                },
                _ => return Ok(()),
            }
        }
    }

    fn choose(&mut self, options: &[String]) -> Result<Answer, Error> {
        for (option, number) in options.iter().zip(1..) {
            writeln!(self.out, "{number:>4}) {}", printable(option))?;
        }
        let understand = |text: &str| text.parse().ok().filter(|number| (1..=options.len()).contains(number));
        self.ask(&format!("your move, 1 to {}", options.len()), |text| {
            Some(Answer::Move(understand(text)? - 1))
        })
    }

    /// Asks until the answer is a command or one that `understand` takes. The end of the input is `q`.
    fn ask(&mut self, prompt: &str, understand: impl Fn(&str) -> Option<Answer>) -> Result<Answer, Error> {
        loop {
            write!(self.out, "{prompt}> ")?;
            self.out.flush()?;
            let mut line = Vec::new();
            let has_ended = self.moves.take(LONGEST_ANSWER).read_until(b'\n', &mut line)? == 0;
            let text = String::from_utf8_lossy(&line).trim().to_lowercase();
            if self.echoes || has_ended {
                writeln!(self.out, "{}", printable(&text))?;
            }
            let answer = match text.as_str() {
                _ if has_ended => Some(Answer::Quit),
                "q" | "quit" | "exit" => Some(Answer::Quit),
                "u" | "undo" => Some(Answer::Undo),
                text => understand(text),
            };
            if let Some(answer) = answer {
                return Ok(answer);
            }
        }
    }
}
