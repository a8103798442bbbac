//! Generators of games: random ones of each kind, and families that are hard for some algorithm.

mod chance;
mod modular;
#[doc(hidden)]
pub mod narrow;
mod parity;
pub(crate) mod program;
mod pushdown;
mod random;
pub(crate) mod rounds;
pub(crate) mod team;

use fastrand::Rng;
use recurve_games::Game;

use crate::{Error, StrategyClass};

/// A family of games, with one member for each size and seed.
#[derive(Debug)]
pub struct Family {
    /// Its name for `recurve generate` and `recurve crosscheck --random`.
    pub name: &'static str,
    /// One line for `--help`, which says what the size is.
    pub summary: &'static str,
    /// The class of strategies that its games are meant for.
    pub class: StrategyClass,
    /// A size at which its games are quick to solve.
    pub usual_size: u32,
    /// The greatest size.
    pub largest_size: u32,
    /// Builds a game of a size from 1 to `largest_size`.
    build: fn(u32, &mut Rng) -> Game,
}

/// Lists families: name, class, usual and largest size, builder, summary.
macro_rules! families {
    ($($name:literal $class:ident $usual:literal $largest:literal $build:path: $summary:literal,)*) => {
        &[$(Family {
            name: $name,
            summary: $summary,
            class: StrategyClass::$class,
            usual_size: $usual,
            largest_size: $largest,
            build: |size, rng| $build(size, rng).into(),
        }),*]
    };
}

/// The random games, which between them use every kind of game and of objective.
pub const RANDOM: &[Family] = families![
    "recursive" Modular 4 1_000_000 random::modular: "Random: SIZE modules, with `reach` or `avoid`",
    "persistent" Persistent 3 1_000_000 random::modular: "Random: the same, meant for persistent strategies",
    "global" Global 4 1_000_000 random::global: "Random: SIZE modules, with any goal",
    "pushdown" Global 4 1_000_000 random::pushdown: "Random: SIZE control states, with any goal",
    "stack" Global 3 1_000_000 random::stack: "Random: SIZE states or modules, with a stack condition",
    "timing" Global 3 1_000_000 random::timing: "Random: SIZE states or modules, with a timing condition",
    "parity" Global 20 50_000_000 random::parity: "Random: a finite parity game on SIZE vertices",
    "dynamic" Global 4 1_000_000 random::dynamic: "Random: a dynamic game with SIZE + 1 global states",
    "threads" Global 4 100_000 random::threads: "Random: the dynamic game of a thread system on SIZE + 1 shared states",
    "multi-pushdown" Global 4 1_000_000 random::multi_pushdown: "Random: SIZE control states and up to 3 stacks",
    "scalars" Modular 2 1_000 narrow::plain_game: "Random: a program of SIZE procedures on small scalars",
    "arrays" Modular 2 1_000 narrow::extended_game: "Random: the same with arrays, bits, `for` and contracts",
];

/// The families that are built to be hard.
pub const HARD: &[Family] = families![
    "sat3" Modular 20 1_000_000 modular::sat3: "Modular: a random 3-SAT formula on SIZE variables, at the threshold",
    "pigeons" Modular 4 100 modular::pigeons: "Modular: SIZE + 1 pigeons in SIZE holes; lost",
    "tour" Modular 10 1_000_000 modular::tour: "Modular: a Hamiltonian cycle planted on SIZE + 1 vertices; won",
    "grid" Modular 3 100_000 modular::grid: "Modular: a Hamiltonian cycle on a 5 by SIZE grid; won for even SIZE",
    "petersen" Modular 5 100_000 modular::petersen: "Modular: a Hamiltonian cycle in the Petersen graph GP(SIZE, 2); lost if SIZE is 5 modulo 6",
    "knight" Modular 4 500 modular::knight: "Modular: a closed knight's tour of a SIZE by SIZE board, walked by one loop",
    "colouring" Modular 12 500_000 modular::colouring: "Modular: three colours for a random graph on SIZE vertices, at the threshold",
    "schedule" Modular 6 100_000 modular::schedule: "Modular: SIZE jobs, with either-or constraints on who waits for whom",
    "latin" Modular 3 100 modular::latin: "Modular: a Latin square of side SIZE with blanks; won",
    "layers" Modular 2 50_000 modular::layers: "Modular: six layers of SIZE procedures with planted results; won",
    "library" Modular 10 500_000 modular::library: "Modular: SIZE procedures with planted contracts; won",
    "clash" Modular 10 500_000 modular::clash: "Modular: the library, with two callers at odds; lost",
    "guard" Modular 10 500_000 modular::guard: "Modular: the library as a safety game; won",
    "chain" Modular 100 10_000_000 modular::chain: "Modular: SIZE modules, each calling the next; won",
    "counter" Global 10 1_000_000 pushdown::counter: "Pushdown: a play of 2^SIZE steps; won",
    "primes" Global 3 500 pushdown::primes: "Pushdown: a stack height that SIZE primes divide; won",
    "pairs" Global 4 1_000_000 pushdown::pairs: "Pushdown: 2^SIZE minimal sets of return states; won",
    "dense" Global 4 100_000 pushdown::dense: "Pushdown: a random parity game on SIZE states, with many pops",
    "crowded" Global 3 100_000 pushdown::crowded: "Pushdown: the same with ten stack symbols in place of three",
    "two-counters" Global 4 2_000 parity::two_counters: "Parity: exponential for attractor-based solvers, SIZE bits",
    "core" Global 4 5_000_000 parity::core: "Parity: exponential for recursive solvers, 2 SIZE + 1 pieces",
    "clique" Global 10 10_000 parity::clique: "Parity: all edges between SIZE + 1 priorities",
];

impl Family {
    /// The family with this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        RANDOM.iter().chain(HARD).find(|family| family.name == name)
    }

    /// The member with this size and seed. It is the same on every platform.
    pub fn game(&self, size: u32, seed: u64) -> Result<Game, Error> {
        Ok(self.draw(size, seed)?.0)
    }

    /// The same, and whether the seed had a part in it.
    pub(crate) fn draw(&self, size: u32, seed: u64) -> Result<(Game, bool), Error> {
        self.check_size(size)?;
        let mut rng = Rng::with_seed(seed);
        let game = (self.build)(size, &mut rng);
        Ok((game, rng != Rng::with_seed(seed)))
    }

    /// Fails unless the family has members of this size.
    pub(crate) fn check_size(&self, size: u32) -> Result<(), Error> {
        let (name, largest) = (self.name, self.largest_size);
        if (1..=largest).contains(&size) {
            return Ok(());
        }
        Err(Error::Usage(format!("the size of `{name}` is from 1 to {largest}, not {size}")))
    }
}

/// The game of the named family with this size and seed, for tests.
///
/// # Panics
/// If there is no such family or size.
pub fn game(family: &str, size: u32, seed: u64) -> Game {
    Family::named(family).expect("the family exists").game(size, seed).expect("the size is in range")
}
