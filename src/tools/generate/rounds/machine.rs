//! The two-context game of a two-counter machine (Bollig, Lehaut and Sznajder, Theorem 5.1).
//!
//! Each increment and decrement leaves a process behind. After a decrement or a test for zero, player 1 may
//! doubt it. The players then strike out increments and decrements in pairs, and who finds none loses.

use recurve_games::dynamic::{Dynamic, Schedule};

use super::{NEW, Sketch, is_word};
use crate::formats::{InputError, Source};

/// The local state of a process that counts for nothing.
const SPENT: &str = "spent";
/// The global state in which player 1 has doubted in vain.
const CLEARED: &str = "cleared";

pub(super) fn game(source: &Source) -> Result<Dynamic, InputError> {
    let mut sketch = Sketch::default();
    let lines = source.text().lines().flat_map(|line| line.split('#').next().unwrap_or(line).split(';'));
    for (number, line) in (1..).zip(lines.map(str::trim).filter(|line| !line.is_empty())) {
        let [from, op, counter, to] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            return Err(source.error_at(line, "expected an instruction such as `start inc 1 next`"));
        };
        if let Some(state) = [from, to].into_iter().find(|state| !is_word(state)) {
            return Err(source.error_at(state, "a state is named by letters, digits and `_`"));
        }
        if !matches!(counter, "1" | "2") {
            return Err(source.error_at(counter, "the counters are 1 and 2"));
        }
        let (from, to) = (format!("at_{from}"), format!("at_{to}"));
        let left = match op {
            "inc" => {
                sketch.rule((&from, NEW), (&to, &format!("up{counter}")));
                continue;
            }
            "dec" => format!("down{counter}"),
            "zero" => SPENT.into(),
            _ => {
                let error = source.error_at(op, format!("there is no operation `{op}`"));
                return Err(error.with_nearest(op, ["inc", "dec", "zero"]));
            }
        };
        let (pause, doubt) = (format!("after_{number}"), format!("doubt_{op}{counter}"));
        sketch.rule((&from, NEW), (&pause, &left));
        sketch.rule((&pause, NEW), (&to, SPENT));
        sketch.rule((&pause, NEW), (&doubt, SPENT));
        sketch.give(&pause);
        add_count(&mut sketch, &doubt, counter, op == "zero");
    }
    if sketch.rules.is_empty() {
        return Err(source.error(0..0, "the machine has no instruction"));
    }
    Ok(sketch.finish(&["at_halt", CLEARED], Schedule::Contexts(2)))
}

/// Adds the rules by which player 1 shows that a counter is negative or, with `both_ways`, not zero.
fn add_count(sketch: &mut Sketch, doubt: &str, counter: &str, both_ways: bool) {
    for (his, hers) in [("down", "up"), ("up", "down")].into_iter().take(1 + usize::from(both_ways)) {
        let answer = format!("{doubt}_needs_{hers}");
        sketch.rule((doubt, &format!("{his}{counter}")), (&answer, SPENT));
        sketch.rule((&answer, &format!("{hers}{counter}")), (doubt, SPENT));
    }
    sketch.rule((doubt, NEW), (CLEARED, SPENT));
    sketch.give(doubt);
}
