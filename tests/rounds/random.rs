//! Small random games that shrink, and the runner of the property tests.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::Debug;
use std::hash::Hash;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use recurve::games::dynamic::{Dynamic, Op, Rule, Schedule};
use recurve::games::multi_pushdown::{self, MultiPushdown};
use recurve::games::{Goal, LocalId, Name, Player, Position, StateId, Stuck, SymbolId};

/// How often a property met each kind of case, so that it cannot pass by meeting nothing.
pub struct Tally<Kind>(HashMap<Kind, usize>);

impl<Kind: Debug + Eq + Hash> Tally<Kind> {
    #[track_caller]
    pub fn require(&self, kinds: &[Kind], least: usize) {
        assert!(kinds.iter().all(|kind| self.0.get(kind) >= Some(&least)), "{:?}", self.0);
    }
}

/// Tests a property, which panics on a fault and else says what kind of case it met. `RECURVE_SEEDS` multiplies the
/// number of cases, for a longer hunt.
#[track_caller]
pub fn for_all<Values: Strategy, Kind: Eq + Hash>(
    cases: u32,
    values: Values,
    property: impl Fn(Values::Value) -> Kind,
) -> Tally<Kind> {
    let cases = cases * std::env::var("RECURVE_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    let config =
        Config { cases, failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..Config::default() };
    let met = RefCell::new(HashMap::new());
    let result = TestRunner::new(config).run(&values, |value| {
        let kind = property(value);
        *met.borrow_mut().entry(kind).or_default() += 1;
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
    Tally(met.into_inner())
}

fn names(stem: &str, count: u32) -> Vec<Name> {
    (0..count).map(|number| format!("{stem}{number}").into()).collect()
}

fn owner(chance: f64) -> impl Strategy<Value = Player> {
    prop::bool::weighted(chance).prop_map(|is_his| if is_his { Player::One } else { Player::Zero })
}

/// A game with a planted run of a few processes, so that the schedule matters, and some stray rules.
pub fn planted() -> impl Strategy<Value = Dynamic> {
    const LOCALS: u32 = 5;
    let op = || {
        let symbol = || (0..2u32).prop_map(SymbolId);
        prop_oneof![3 => Just(Op::Internal), 1 => symbol().prop_map(Op::Push), 1 => symbol().prop_map(Op::Pop)]
    };
    let run = vec((0..3usize, 1..LOCALS, op(), owner(0.4)), 3..=6);
    let strays = vec((0..7u32, 0..LOCALS, 0..7u32, 0..LOCALS, op()), 0..7);
    let schedule =
        prop_oneof![3 => (1..=3u32).prop_map(Schedule::Rounds), 1 => (1..=3u32).prop_map(Schedule::Contexts)];
    let finals = prop::option::of(vec(prop::bool::weighted(0.8), LOCALS as usize));
    let stuck = select(&[Stuck::Ends, Stuck::Ends, Stuck::Ends, Stuck::Loses][..]);
    (run, strays, schedule, finals, stuck, any::<bool>()).prop_map(
        |(run, strays, schedule, finals, stuck, has_opponent)| {
            let (mut processes, mut rules, mut globals) =
                (vec![(LocalId(0), Vec::new()); 3], Vec::new(), Vec::new());
            for (step, &(process, after, wanted, owner)) in (0..).zip(&run) {
                let (local, stack) = &mut processes[process];
                let op = match wanted {
                    Op::Push(symbol) => {
                        stack.push(symbol);
                        wanted
                    }
                    _ => stack.pop().map_or(Op::Internal, Op::Pop),
                };
                let before = std::mem::replace(local, LocalId(after));
                rules.push(Rule { from: (StateId(step), before), to: (StateId(step + 1), *local), op });
                globals
                    .push(Position::new(format!("s{step}"), if has_opponent { owner } else { Player::Zero }));
            }
            globals.push(Position::new("end", Player::Zero).with_mark(true));
            let count = globals.len() as u32;
            for (from, before, to, after, op) in strays {
                let (from, to) = (from % count, to % count.min(from % count + 2));
                rules.push(Rule {
                    from: (StateId(from), LocalId(before)),
                    to: (StateId(to), LocalId(after)),
                    op,
                });
            }
            let start = (StateId(0), LocalId(0));
            let mut game = Dynamic::new(globals, names("l", LOCALS), names("A", 2), rules, start, schedule);
            game.final_locals =
                finals.map(|finals| (0..LOCALS).map(LocalId).filter(|&local| finals[local]).collect());
            game.stuck = stuck;
            game
        },
    )
}

/// Such a game under a bound on rounds.
pub fn planted_with_rounds() -> impl Strategy<Value = Dynamic> {
    planted().prop_map(|mut game| {
        game.schedule = Schedule::Rounds(game.schedule.parts().0);
        game
    })
}

/// A game of two or three stacks, with any goal.
pub fn multi_pushdown() -> impl Strategy<Value = MultiPushdown> {
    use multi_pushdown::Op;
    (3..=6u32, 2..=3u32).prop_flat_map(|(count, stacks)| {
        let cell = move || (0..stacks, (0..2u32).prop_map(SymbolId));
        let op = prop_oneof![
            1 => Just(Op::Internal),
            4 => cell().prop_map(|(stack, symbol)| Op::Push(stack, symbol)),
            4 => cell().prop_map(|(stack, symbol)| Op::Pop(stack, symbol)),
            1 => (0..stacks).prop_map(Op::Zero),
        ];
        let state = (owner(0.5), 0..4u32, prop::bool::weighted(0.25), vec((0..count, op), 2..=4));
        let parts = (vec(state, count as usize), 1..=3u32, select(Goal::ALL), select(Stuck::ALL));
        parts.prop_map(move |(listed, phases, goal, stuck)| {
            let (mut states, mut rules) = (Vec::new(), Vec::new());
            for (from, (owner, priority, marked, moves)) in (0..).map(StateId).zip(listed) {
                let marked = marked && from.0 > 0 && goal.has_set();
                states.push(
                    Position::new(format!("q{}", from.0), owner).with_priority(priority).with_mark(marked),
                );
                rules.extend(moves.into_iter().map(|(to, op)| multi_pushdown::Rule {
                    from,
                    to: StateId(to),
                    op,
                }));
            }
            let mut game = MultiPushdown::new(states, names("A", 2), rules, StateId(0), stacks, phases, goal);
            game.stuck = stuck;
            game
        })
    })
}
