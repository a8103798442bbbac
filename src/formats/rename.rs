//! Names that a file can refer to. The models do not need distinct names, but every format does.

use std::borrow::Cow;

use recurve_games::pushdown::{Counter, Pushdown};
use recurve_games::recursive::Recursive;
use recurve_games::{Game, Name, Position, StateId};
use rustc_hash::{FxHashMap, FxHashSet};

/// The names of the marked positions.
pub(super) fn marked_names(positions: &[Position]) -> Vec<Name> {
    positions.iter().filter(|position| position.marked).map(|position| position.name.clone()).collect()
}

/// The marked nodes, each as `Module.node`.
pub(super) fn marked_nodes(game: &Recursive) -> Vec<Name> {
    let marked = game.modules.iter().flat_map(|module| {
        marked_names(&module.nodes).into_iter().map(|node| format_args!("{}.{node}", module.name).into())
    });
    marked.collect()
}

/// The counters, with each state by its name.
pub(super) fn counters_on_states(game: &Pushdown) -> Vec<Counter<Name>> {
    let names =
        |states: &[_]| states.iter().map(|&state: &StateId| game.states[state].name.clone()).collect();
    game.counters.iter().map(|counter| counter.translated(names)).collect()
}

/// The counters, with each node as `Module.node`.
pub(super) fn counters_on_nodes(game: &Recursive) -> Vec<Counter<Name>> {
    let names =
        |nodes: &[_]| nodes.iter().map(|&(module, node)| game.qualified_name(module, node).into()).collect();
    game.counters.iter().map(|counter| counter.translated(names)).collect()
}

/// `game` with no name used twice in one list, and no dot in the names of a recursive game.
pub(super) fn with_distinct_names(game: &Game) -> Game {
    let mut game = game.clone();
    match &mut game {
        Game::Recursive(game) => {
            make_distinct(game.modules.iter_mut().map(|module| &mut module.name), without_dots);
            make_distinct(game.counters.iter_mut().map(|counter| &mut counter.name), |name| name.into());
            for module in &mut game.modules {
                make_distinct(names_of(&mut module.nodes), without_dots);
                make_distinct(module.boxes.iter_mut().map(|site| &mut site.name), without_dots);
            }
        }
        Game::Pushdown(game) => {
            separate(&mut game.states, [&mut game.symbols]);
            make_distinct(game.counters.iter_mut().map(|counter| &mut counter.name), |name| name.into());
        }
        Game::Dynamic(game) => separate(&mut game.globals, [&mut game.locals, &mut game.symbols]),
        Game::MultiPushdown(game) => separate(&mut game.states, [&mut game.symbols]),
        _ => {}
    }
    game
}

fn separate<const N: usize>(states: &mut [Position], lists: [&mut Vec<Name>; N]) {
    make_distinct(names_of(states), |name| name.into());
    for list in lists {
        make_distinct(list, |name| name.into());
    }
}

/// The names of `positions`, to change.
pub(super) fn names_of(positions: &mut [Position]) -> impl Iterator<Item = &mut Name> {
    positions.iter_mut().map(|position| &mut position.name)
}

fn without_dots(name: &str) -> Cow<'_, str> {
    if name.contains('.') { name.replace('.', "_").into() } else { name.into() }
}

/// Replaces each name by its `spelling`, with a numbered suffix where that is taken. A name that needs no
/// change keeps its text, even if one before it would like the same.
pub(super) fn make_distinct<'a>(
    names: impl IntoIterator<Item = &'a mut Name>,
    spelling: fn(&str) -> Cow<'_, str>,
) {
    let mut taken = FxHashSet::default();
    let mut pending: Vec<&mut Name> = names.into_iter().collect();
    pending.retain(|name| spelling(name) != name.as_str() || !taken.insert((*name).clone()));
    let mut suffixes: FxHashMap<Name, u32> = FxHashMap::default();
    for name in pending {
        let stem = Name::from(&*spelling(name));
        let suffix = suffixes.entry(stem.clone()).or_insert(1);
        *name = stem.clone();
        while !taken.insert(name.clone()) {
            *suffix += 1;
            *name = format_args!("{stem}_{suffix}").into();
        }
    }
}
