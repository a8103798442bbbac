//! Contracts as formulas: those of a proof, and for straight code what it gives in terms of its entry.

use std::collections::BTreeSet;

use itertools::Itertools;
use recurve_encodings::symbolic::{Annotations, Horizon, Symbol, Terms, unfold};
use recurve_games::Player;
use recurve_games::program::code::Program;
use recurve_games::program::expr::{Expr, Operator, Sort};

use super::in_slots;
use crate::engines::symbolic::{View, argument_types, has_sort};
use crate::formats::prog::print;

/// The most instructions that are unfolded.
const FUEL: usize = 1 << 18;
/// The most nodes of one formula.
const LARGEST: usize = 60;

/// What holds whenever a procedure is called, and whenever it returns.
pub(in super::super) struct Contract {
    pub procedure: usize,
    pub requires: Vec<String>,
    pub ensures: Vec<String>,
    /// Whether `ensures` fixes all that the procedure hands back.
    pub is_complete: bool,
}

/// The contracts of the procedures that `proof` has one for, and of the `wanted` ones. `program` has no holes.
pub(in super::super) fn contracts(
    program: &Program,
    proof: Option<&Annotations>,
    wanted: &[usize],
) -> Vec<Contract> {
    let stated = |symbol: Symbol| {
        let own = proof
            .iter()
            .flat_map(|proof| &proof.definitions)
            .filter(|own| own.0 == symbol)
            .flat_map(|own| &own.1);
        let types = argument_types(program, symbol);
        own.filter(|conjunct| has_sort(conjunct, Sort::Bool, &types))
            .map(|conjunct| in_words(program, symbol, conjunct))
            .collect_vec()
    };
    let proved = proof
        .iter()
        .flat_map(|proof| &proof.definitions)
        .filter(|own| matches!(own.0, Symbol::Entry(_) | Symbol::Exit(_)));
    let all: BTreeSet<usize> = proved.map(|own| own.0.procedure()).chain(wanted.iter().copied()).collect();
    let (mut terms, mut horizon) = (Terms::default(), Horizon { depth: 1, ..Horizon::default() });
    horizon
        .cuts
        .extend(all.iter().filter(|&&index| index != program.main).map(|&index| Symbol::Entry(index)));
    let unfolding = unfold(&mut terms, program, Player::Zero, &horizon, FUEL).unwrap_or_default();
    let exits = unfolding
        .visits
        .iter()
        .filter_map(|visit| terms.application(visit.1))
        .map(|own| (own.0, own.1.to_vec()))
        .into_group_map();
    let constants = program.constants.iter().map(|constant| constant.1).collect();
    // With a loop, the one unrolled round would not tell all.
    let with_cutoffs: BTreeSet<usize> = unfolding.cutoffs.iter().map(|cutoff| cutoff.place.0).collect();
    let (is_cut_off, mut contracts) = (program.leads_to(|index| with_cutoffs.contains(&index)), Vec::new());
    for procedure in all.into_iter().filter(|&index| index != program.main) {
        let exit = Symbol::Exit(procedure);
        let mut contract = Contract {
            procedure,
            requires: stated(Symbol::Entry(procedure)),
            ensures: stated(exit),
            is_complete: false,
        };
        if let Some([arguments]) = exits
            .get(&exit)
            .map(Vec::as_slice)
            .filter(|_| !is_cut_off[procedure] && contract.ensures.is_empty())
        {
            let (types, entry) =
                (argument_types(program, exit), Symbol::Entry(procedure).slots(program).len());
            let mut view = View::new(&mut terms, arguments, &(0..entry).collect_vec(), &types, &constants);
            view.largest = LARGEST;
            for (position, &argument) in arguments.iter().enumerate().skip(entry) {
                let value = view.value(&mut terms, argument, types[position].sort);
                let equation =
                    value.map(|value| Expr::binary(Expr::Variable(position), Operator::Equal, value));
                contract.ensures.extend(
                    equation
                        .filter(|own| has_sort(own, Sort::Bool, &types))
                        .map(|own| in_words(program, exit, &own)),
                );
            }
            let is_exact = terms.confirm().is_ok();
            contract.ensures.retain(|_| is_exact);
            contract.is_complete = is_exact && contract.ensures.len() == arguments.len() - entry;
        }
        contracts.extend((!contract.requires.is_empty() || !contract.ensures.is_empty()).then_some(contract));
    }
    contracts
}

/// A conjunct as it would stand after `requires` or `ensures`.
fn in_words(program: &Program, symbol: Symbol, conjunct: &Expr) -> String {
    let index = symbol.procedure();
    let count = program.globals.len() + program.procedures[index].locals.len();
    let mut expr = in_slots(program, symbol, conjunct);
    if let Symbol::Entry(_) = symbol {
        expr = expr.substituted(&|slot| Expr::Variable(slot - count));
    }
    print::expression(program, index, &expr, Sort::Bool)
}
