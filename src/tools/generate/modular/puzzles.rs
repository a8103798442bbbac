//! Formulas, puzzles and schedules as modular games.

use fastrand::Rng;
use itertools::Itertools;
use recurve_encodings::{Cnf, Lit};
use recurve_games::Player;
use recurve_games::recursive::Recursive;
use recurve_reductions::satisfiability;

use super::{ENTRY, OK, call, examination, selector, test};
use crate::tools::generate::chance::{Draw, names};

pub(crate) fn sat3(variables: u32, rng: &mut Rng) -> Recursive {
    let mut formula = Cnf::default();
    for _ in 0..(variables * 426).div_ceil(100) {
        let draws = std::iter::repeat_with(|| rng.i32(1..=variables as Lit));
        let chosen = draws.unique().take(variables.min(3) as usize).collect_vec();
        formula.add(chosen.into_iter().map(|variable| if rng.bool() { variable } else { -variable }));
    }
    satisfiability::game(&formula)
}

pub(crate) fn pigeons(holes: u32, _: &mut Rng) -> Recursive {
    let sits = |pigeon: u32, hole: u32| (pigeon * holes + hole + 1) as Lit;
    let mut formula = Cnf::default();
    for pigeon in 0..=holes {
        formula.add((0..holes).map(|hole| sits(pigeon, hole)));
    }
    for ((one, other), hole) in (0..=holes).tuple_combinations().cartesian_product(0..holes) {
        formula.add([-sits(one, hole), -sits(other, hole)]);
    }
    satisfiability::game(&formula)
}

/// A selector for each cell, and a test that each line holds each symbol. A given cell can name only its own.
pub(crate) fn latin(side: u32, rng: &mut Rng) -> Recursive {
    const BLANK_PERCENT: u32 = 45;
    let [rows, columns, symbols] = [(); 3].map(|()| rng.permutation(side));
    let mut modules = Vec::new();
    for (row, column) in rows.iter().cartesian_product(&columns) {
        let mut cell = selector(format_args!("Cell{}", modules.len()), names("s", side));
        if !rng.chance(BLANK_PERCENT) {
            let given = cell.edges[symbols[((row + column) % side) as usize] as usize];
            cell.edges = vec![given];
        }
        modules.push(cell);
    }
    for (line, symbol) in (0..side).cartesian_product(0..side) {
        for (kind, first, step) in [("Row", line * side, 1), ("Column", line, side)] {
            let mut holds = test(format_args!("{kind}{line}has{symbol}"));
            for place in 0..side {
                let found = call(&mut holds, ENTRY, first + place * step)(symbol);
                holds.add_edge(found, OK);
            }
            modules.push(holds);
        }
    }
    let tests = side * side..modules.len() as u32;
    examination(modules, tests)
}

/// Each selector makes one of two jobs wait for some other job, by calling it. No job may wait for itself.
pub(crate) fn schedule(size: u32, rng: &mut Rng) -> Recursive {
    let mut modules = names("Job", size).into_iter().map(test).collect_vec();
    for job in &mut modules {
        job.nodes[ENTRY].owner = Player::One;
        job.add_edge(ENTRY, OK);
    }
    for number in 0..size * 11 / 2 {
        let distinct = std::iter::repeat_with(|| rng.u32(..size)).unique().take(size.min(4) as usize);
        let jobs = distinct.collect_vec().into_iter().cycle().take(4);
        for (side, (waiting, awaited)) in (0..).zip(jobs.tuples()) {
            let job = &mut modules[waiting as usize];
            let after_choice = call(job, ENTRY, size + number);
            job.add_edge(after_choice(1 - side), OK);
            let done = call(job, after_choice(side), awaited)(0);
            job.add_edge(done, OK);
        }
        modules.push(selector(format_args!("Either{number}"), names("side", 2)));
    }
    examination(modules, 0..size)
}
