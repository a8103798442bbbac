//! Stages with priorities of both kinds, handed to the solver for pushdown parity games.
//!
//! The columns go into the control state and the kinds into the stack symbols. That solver says, for each control
//! state and top symbol, into which sets of states player 0 can force the pop unless she wins before it. So who
//! wins on a stack follows from who wins below its top.

use recurve_games::pushdown::{Configuration, Pushdown, Rule};
use recurve_games::{Game, Goal, Name, Player, Position, StateId, SymbolId};
use recurve_reductions::rounds::dfa::Numbered;

use super::summary::Origin;
use super::table::{Link, Offer, Region, Row, StageTable};
use crate::engines::global;
use crate::runtime::work::{Halt, Work};

/// The top of a stack, if any, and the kind of the whole.
type Top = (Option<SymbolId>, u32);

/// A solved stage.
pub(super) struct Recurring {
    /// The stack symbols of the pushdown game.
    tops: Numbered<Top>,
    /// For each cell of the table and each of those symbols, the least sets of cells to pop into.
    pop_sets: Vec<Vec<Vec<Vec<StateId>>>>,
}

impl Recurring {
    pub(super) fn new(table: &StageTable, work: &mut Work) -> Result<Self, Halt> {
        let (mut tops, mut next) = (Numbered::from_iter([(None, 0)]), 0);
        while let Some(&(_, kind)) = tops.get_index(next) {
            work.spend(1 + table.alphabet.len())?;
            tops.extend(table.alphabet.iter().map(|&symbol| (Some(symbol), table.kind_above(kind, symbol))));
            next += 1;
        }
        let (mut states, mut rules) = (Vec::new(), Vec::new());
        for row in &table.rows {
            work.table([table.width, tops.len(), 2 + row.links.len(), 256])?;
            for column in 0..table.width {
                let from = StateId::new(states.len());
                states.push(Position::new("", row.owner).with_priority(row.priority));
                for top in (0..tops.len()).map(SymbolId::new) {
                    let moves = moves(table, &tops, row, column, top).into_iter();
                    rules.extend(moves.map(|(to, write)| Rule { from, top, to: StateId::new(to), write }));
                }
            }
        }
        // The states where each player has won, since the other is stuck.
        states.extend([Player::One, Player::Zero].map(|loser| Position::new("", loser)));
        let start = Configuration { state: StateId(0), stack: vec![SymbolId(0)] };
        let game =
            Game::from(Pushdown::new(states, vec![Name::default(); tops.len()], rules, start, Goal::Parity));
        let mut pop_sets = work.timed(|budget| global::pop_sets(&game, budget))?;
        pop_sets.truncate(table.rows.len() * table.width);
        Ok(Self { tops, pop_sets })
    }

    /// Where player 0 wins on the stack of this kind and origin.
    pub(super) fn won(&self, kind: u32, origin: Option<Origin>, work: &mut Work) -> Result<Region, Halt> {
        work.spend(self.pop_sets.len())?;
        let top = self.tops.get_index_of(&(origin.as_ref().map(|origin| origin.0), kind));
        let top = top.expect("every stack of the stage has a symbol");
        let is_won_below =
            |cell: &StateId| origin.as_ref().is_some_and(|origin| origin.1.get(cell.index()) == Some(&true));
        Ok(self
            .pop_sets
            .iter()
            .map(|sets| sets[top].iter().any(|set| set.iter().all(is_won_below)))
            .collect())
    }
}

/// The targets and words of the rules from one cell on one symbol.
fn moves(
    table: &StageTable,
    tops: &Numbered<Top>,
    row: &Row,
    column: usize,
    top: SymbolId,
) -> Vec<(usize, Vec<SymbolId>)> {
    let (symbol, kind) = tops[top.index()];
    let cell = |row: usize| table.span(row).start + column;
    let pops = row.reads.iter().filter(|read| symbol.is_some() && read.0 == symbol);
    let mut moves: Vec<_> = pops.map(|&(_, to)| (cell(to), Vec::new())).collect();
    for &(link, to) in &row.links {
        match link {
            Link::IfEmpty if symbol.is_some() => {}
            Link::Plain | Link::IfEmpty => moves.push((cell(to), vec![top])),
            Link::Shift(shift) => {
                moves.push((table.span(to).start + table.shifts[shift][column] as usize, vec![top]))
            }
            Link::Push(number) => {
                let pushed = table.pushed[number];
                let above = tops.get_index_of(&(Some(pushed), table.kind_above(kind, pushed)));
                moves.push((
                    cell(to),
                    vec![SymbolId::new(above.expect("the symbols are closed under pushes")), top],
                ));
            }
        }
    }
    let exit = row.exits.get(cell(kind as usize)).copied().unwrap_or(row.floor);
    if exit == Offer::Win || moves.is_empty() {
        moves = vec![(table.rows.len() * table.width + row.winner(exit).index(), vec![top])];
    }
    moves
}
