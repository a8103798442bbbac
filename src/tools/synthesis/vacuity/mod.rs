//! Tells honest wins from those that hold for a trivial reason.
//!
//! A false assumption wins, and so does a play that hangs under `safe`. A solver takes either way out as gladly as it
//! finds real code. So where the controller seems to have one, the game is solved again with that way closed. A win of
//! the stricter game is the solution to show. A loss proves that she needs the way out, which is her fault only if she
//! could have done without it, were it not for the assertions: else it is the environment that breaks or stalls.

mod dead_ends;
pub(crate) mod decider;
pub(crate) mod flow;
pub(crate) mod sample;
pub(crate) mod variant;

use itertools::Itertools;
use recurve_encodings::symbolic::Place;
use recurve_games::Goal;
use recurve_games::program::code::Program;

use self::dead_ends::Survey;
use self::decider::Decider;
use self::flow::{Cycle, Influence};
use self::variant::Variant;
use super::symbolic::line;
use crate::formats::Input;
use crate::tools::report::Report;
use crate::{Options, Outcome, StrategyClass, Verdict};

/// The kind of the warning.
const VACUOUS: &str = "vacuous";
/// The work for each further question.
const EFFORT: u64 = 1 << 20;
/// The most assumptions of which it is asked, one by one, whether the controller can keep them.
const MOST_ASKED: usize = 6;
/// The most loops that a warning names.
const MOST_NAMED: usize = 3;

/// What is known about a win besides the verdict.
#[derive(Default)]
pub(crate) struct Review {
    /// Why the win is vacuous, if that has been proved.
    pub warning: Option<String>,
    /// A stricter game than the program's own, with its win. Its solution is the one to show.
    pub stricter: Option<(Input, Outcome)>,
}

impl Review {
    /// `report` with the warning, if there is one.
    pub(crate) fn added_to(&self, mut report: Report) -> Report {
        if let Some(warning) = &self.warning {
            report.warn(VACUOUS, warning);
        }
        report
    }
}

/// Reviews `outcome`, if it is a win of a program under its own goal.
pub(crate) fn review_outcome(input: &Input, options: &Options, outcome: &Outcome) -> Review {
    let is_own_win = outcome.verdict == Verdict::Win && !options.global.is_rephrased();
    let Some(program) = input.game.program().filter(|_| is_own_win) else { return Review::default() };
    let class = options.class(&input.game);
    let Review { warning, stricter } =
        review(program, Decider { class, effort: EFFORT, budget: &options.budget });
    Review { warning, stricter: stricter.filter(|_| class == StrategyClass::Modular) }
}

/// Reviews a program that is won.
pub(crate) fn review(program: &Program, decider: Decider) -> Review {
    let survey = Survey::of(program);
    if let Some(warning) = survey.dead_end(decider) {
        return Review { warning: Some(warning), stricter: None };
    }
    let may_hang = program.objective.goal == Goal::Avoid && !survey.cycles.is_empty();
    if !program.has_holes() || !may_hang && survey.assumptions.is_empty() {
        return Review::default();
    }
    let influence = Influence::of(program);
    let ways_out = WaysOut {
        program,
        decider,
        breakable: survey.assumptions.iter().copied().filter(|&place| influence.may_break(place)).collect(),
        steered: survey.cycles.iter().copied().filter(|&cycle| may_hang && influence.steers(cycle)).collect(),
    };
    if ways_out.breakable.is_empty() && ways_out.steered.is_empty() {
        return Review::default();
    }
    ways_out.review(&survey)
}

/// Where the controller may be able to win without meeting the assertions.
struct WaysOut<'a> {
    program: &'a Program,
    decider: Decider<'a>,
    /// The assumptions that she has a say in.
    breakable: Vec<Place>,
    /// The loops and recursive calls that she has a say in.
    steered: Vec<Cycle>,
}

impl WaysOut<'_> {
    fn review(&self, survey: &Survey) -> Review {
        let vacuous = |warning| Review { warning: Some(warning), stricter: None };
        let decide = |variant: Variant| self.decider.decide(&variant.finished());
        let is = |verdict, decided: &Option<(Input, Outcome)>| {
            decided.as_ref().is_some_and(|own| own.1.verdict == verdict)
        };
        let (variant, may_hang) = (|| Variant::of(self.program), !self.steered.is_empty());

        let strictest = variant().keeping(&self.breakable);
        let strictest = decide(if may_hang { strictest.returning() } else { strictest });
        if is(Verdict::Win, &strictest) {
            return Review { warning: None, stricter: strictest };
        }
        let can_keep =
            |place: &Place| self.decider.verdict(variant().only_keeping(&[*place])) == Verdict::Win;
        let keepable = self.breakable.iter().copied().take(MOST_ASKED).filter(can_keep).collect_vec();
        let mut stricter = if keepable.is_empty() { None } else { decide(variant().keeping(&keepable)) };
        if is(Verdict::Lose, &stricter) {
            return vacuous(self.by_breaking(&keepable));
        }
        if may_hang {
            let responsive = decide(variant().keeping(&keepable).responsive(&self.steered));
            let can_respond =
                || self.decider.verdict(variant().only_keeping(&keepable).responsive(&self.steered));
            if is(Verdict::Win, &responsive) {
                stricter = responsive;
            } else if is(Verdict::Lose, &responsive) && can_respond() == Verdict::Win {
                return vacuous(self.by_hanging());
            }
        }
        // The environment may have a share in a way out. It is vacuous all the same if no play can do without one.
        let may_end = matches!(self.program.objective.goal, Goal::Avoid | Goal::Reach);
        if let Some(ends) = survey.ends().filter(|_| may_end)
            && self.decider.verdict(variant().avoiding(&ends)) == Verdict::Win
        {
            return vacuous(match (self.breakable.is_empty(), may_hang) {
                (true, _) => self.by_hanging(),
                (false, false) => self.by_breaking(&self.breakable),
                (false, true) => {
                    format!("{}. Or else {}", self.by_breaking(&self.breakable), self.by_hanging())
                }
            });
        }
        Review { warning: None, stricter }
    }

    fn by_breaking(&self, assumptions: &[Place]) -> String {
        let lines = assumptions.iter().map(|&place| line(self.program, place)).dedup().join(" or ");
        format!(
            "the controller wins only by breaking the assumption on line {lines}; write `assert` for what the code \
             must keep, and `assume` only for what inputs do"
        )
    }

    fn by_hanging(&self) -> String {
        let cycles =
            self.steered.iter().map(|&cycle| cycle_in_words(self.program, cycle)).dedup().collect_vec();
        let more = match cycles.len().saturating_sub(MOST_NAMED) {
            0 => String::new(),
            count => format!(" or {count} more"),
        };
        format!(
            "the controller wins only by never returning from {}{more}; write `goal terminate;` to rule that out",
            cycles.iter().take(MOST_NAMED).join(" or ")
        )
    }
}

fn cycle_in_words(program: &Program, cycle: Cycle) -> String {
    let kind = if cycle.is_recursion() { "recursive call" } else { "loop" };
    format!("the {kind} on line {}", line(program, cycle.head))
}
