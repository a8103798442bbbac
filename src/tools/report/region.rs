//! Prints a winning region.

use itertools::Itertools;
use recurve_games::{Game, SymbolId};
use recurve_reductions::global::{BOTTOM, Names};
use serde_json::json;

use crate::engines::global::region;
use crate::engines::global::region::{Control, Transition};
use crate::formats::Input;
use crate::tools::report::Report;
use crate::{Error, Options, Outcome};

/// Adds the region to the report, if it was asked for.
pub(crate) fn describe(
    input: &Input,
    options: &Options,
    _: &Outcome,
    report: &mut Report,
) -> Result<(), Error> {
    if !options.global.region {
        return Ok(());
    }
    let game = &input.game;
    let transitions = match region::transitions(game, options.global.pose(game)?.1, &options.budget) {
        Err(Error::Stopped(stop)) => {
            let reason = options.budget.reason(stop);
            report.line(format_args!("The region was not finished: {reason}."));
            report.field("region", json!({"unfinished": reason}));
            return Ok(());
        }
        transitions => transitions?,
    };
    let printer = Printer { names: Names::new(game), transitions };
    match game {
        Game::Pushdown(_) => printer.automaton(report),
        Game::Recursive(_) => printer.exit_sets(report),
        _ => printer.vertices(report),
    }
    Ok(())
}

/// A region with the names for it.
struct Printer<'a> {
    /// The game's names.
    names: Names<'a>,
    /// The region.
    transitions: Vec<Transition>,
}

impl Printer<'_> {
    fn name(&self, control: Control) -> String {
        let state = self.names.state(control.state);
        control.memory.map_or(state.clone(), |memory| format!("{state}/{memory}"))
    }

    fn sets(&self, transition: &Transition) -> Vec<Vec<String>> {
        transition.sets.iter().map(|set| set.iter().map(|&control| self.name(control)).collect()).collect()
    }

    fn sets_in_words(&self, transition: &Transition) -> String {
        match &transition.sets[..] {
            [] => "lost".into(),
            [only] if only.is_empty() => "won".into(),
            _ => self.sets(transition).iter().map(|set| format!("{{{}}}", set.join(", "))).join(" or "),
        }
    }

    fn automaton(&self, report: &mut Report) {
        report.line("The region of player 0, as an alternating automaton that reads the stack from the top:");
        let (mut moves, mut accepting) = (vec![], vec![]);
        for transition in &self.transitions {
            let state = self.name(transition.from);
            match transition.symbol.filter(|&symbol| symbol != BOTTOM) {
                Some(symbol) => {
                    let symbol = self.names.symbol(SymbolId(symbol));
                    report.line(format_args!("  {state} {symbol}: {}", self.sets_in_words(transition)));
                    moves.push(json!({"state": state, "symbol": symbol, "sets": self.sets(transition)}));
                }
                None if transition.sets.is_empty() => {}
                None => accepting.push(state),
            }
        }
        report.line(format_args!("  accepting: {{{}}}", accepting.join(", ")));
        report.field("region", json!({"transitions": moves, "accepting": accepting}));
    }

    fn exit_sets(&self, report: &mut Report) {
        report.line(
            "The least sets of exits to which a global strategy can keep each call, unless it wins inside:",
        );
        let mut entries = vec![];
        for transition in &self.transitions {
            let entry = self.name(transition.from);
            report.line(format_args!("  {entry}: {}", self.sets_in_words(transition)));
            entries.push(json!({"entry": entry, "sets": self.sets(transition)}));
        }
        report.field("region", json!({"entries": entries}));
    }

    fn vertices(&self, report: &mut Report) {
        let won = self.transitions.iter().filter(|transition| !transition.sets.is_empty());
        let won = won.map(|transition| self.name(transition.from)).collect_vec();
        report.line(format_args!("The region of player 0: {{{}}}", won.join(", ")));
        report.field("region", json!({"vertices": won}));
    }
}
