//! The reduction that makes persistent strategies undecidable (Alur, La Torre and Madhusudan, section 5.4.2).
//!
//! Two teammates play against an adversary, and neither sees the other's turns. The adversary picks one of them and says
//! a letter, which that one answers. The team must make an automaton accept the conversation. Each teammate becomes a
//! module with an entry for each letter heard and an exit for each answer, so its static memory is all that it knows.
//! A third module runs the automaton for the adversary.

use std::path::Path;

use indexmap::IndexSet;
use itertools::Itertools;
use recurve_games::recursive::{Module, Recursive, Source, Target};
use recurve_games::{Game, Goal, ModuleId, NodeId, Player, Position};
use rustc_hash::FxHashMap;
use serde::Deserialize;

use crate::Error;
use crate::formats::{self, ReadOptions};

/// A game of two teammates against an adversary.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Team {
    /// The first teammate.
    alpha: Teammate,
    /// The second.
    beta: Teammate,
    /// The automaton's first state.
    start: String,
    /// Its accepting states.
    accepting: std::collections::BTreeSet<String>,
    /// Its transitions: a state, a letter and the next state. A letter with none loses.
    transitions: Vec<[String; 3]>,
}

/// The letters of one teammate.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Teammate {
    /// What the adversary may say to it.
    hears: Vec<String>,
    /// What it may answer.
    says: Vec<String>,
    /// The answer after which it is never picked again.
    stop: String,
}

/// The game of the `automaton` in a JSON file, or else one that takes `size` states of memory.
pub(crate) fn game(size: u32, automaton: Option<&Path>) -> Result<Game, Error> {
    let Some(path) = automaton else { return Ok(Team::counting(size).game().into()) };
    let source = formats::Source::open(path, &ReadOptions::default())?;
    let refused = |why: String| Error::Usage(format!("{}: {why}", source.name()));
    let team: Team = serde_json::from_str(source.text()).map_err(|error| refused(error.to_string()))?;
    team.validate().map_err(refused)?;
    Ok(team.game().into())
}

impl Teammate {
    /// Its answers, with the stop.
    fn answers(&self) -> impl Iterator<Item = &String> {
        self.says.iter().filter(|&answer| *answer != self.stop).chain([&self.stop])
    }

    fn module(&self, name: &str) -> Module {
        let mut module = Module::new(name);
        for letter in self.hears.iter() {
            module.add_entry(Position::new(letter.as_str(), Player::Zero));
        }
        for letter in self.answers() {
            module.add_exit(Position::new(letter.as_str(), Player::Zero));
        }
        let pairs = module.entries.iter().cartesian_product(&module.exits);
        module.edges = pairs.map(|(&entry, &exit)| (entry.into(), exit.into())).collect();
        module
    }
}

impl Team {
    /// The team that wins if the first stops at exactly its `turns`-th turn, and the second at its first.
    fn counting(turns: u32) -> Self {
        let teammate = |name: &str| Teammate {
            hears: vec![format!("ask_{name}")],
            says: vec![format!("wait_{name}")],
            stop: format!("stop_{name}"),
        };
        let state = |turn: u32, beta: &str| format!("{turn}_{beta}");
        let mut transitions = Vec::new();
        let mut exchange = |from: String, name: &str, answer: &str, to: String| {
            let asked = format!("{from}_{name}");
            transitions.extend([
                [from, format!("ask_{name}"), asked.clone()],
                [asked, format!("{answer}_{name}"), to],
            ]);
        };
        for (turn, beta) in (0..turns).cartesian_product(["playing", "stopped"]) {
            exchange(
                state(turn, beta),
                "alpha",
                if turn + 1 == turns { "stop" } else { "wait" },
                state(turn + 1, beta),
            );
        }
        for turn in 0..=turns {
            exchange(state(turn, "playing"), "beta", "stop", state(turn, "stopped"));
        }
        let (start, accepting) = (state(0, "playing"), [state(turns, "stopped")].into());
        Self { alpha: teammate("alpha"), beta: teammate("beta"), start, accepting, transitions }
    }

    fn validate(&self) -> Result<(), String> {
        let mut letters = IndexSet::new();
        for letter in
            [&self.alpha, &self.beta].into_iter().flat_map(|mate| mate.hears.iter().chain(mate.answers()))
        {
            if letter.is_empty() || letter.contains('.') || !letters.insert(letter) {
                return Err(format!("the letter {letter:?} is empty, holds a dot, or is listed twice"));
            }
        }
        if self.alpha.hears.is_empty() || self.beta.hears.is_empty() {
            return Err("each teammate must hear at least one letter".into());
        }
        if let Some([_, letter, _]) = self.transitions.iter().find(|[_, letter, _]| !letters.contains(letter))
        {
            return Err(format!("a transition reads {letter:?}, which is in no alphabet"));
        }
        match self.transitions.iter().map(|[state, letter, _]| (state, letter)).duplicates().next() {
            Some((state, letter)) => Err(format!("the state {state:?} has two transitions on {letter:?}")),
            None => Ok(()),
        }
    }

    /// The recursive game. The adversary's nodes are the automaton's states, with who has stopped.
    fn game(&self) -> Recursive {
        let table: FxHashMap<_, _> =
            self.transitions.iter().map(|[from, letter, to]| ((from, letter), to)).collect();
        let mut adversary = Module::new("Adversary");
        let start = adversary.add_entry(Position::new("start", Player::One));
        let accepted = adversary.add_exit(Position::new("accepted", Player::One).with_mark(true));
        let rejected = adversary.add_exit(Position::new("rejected", Player::One));
        let mut turns = IndexSet::from([(&self.start, [false; 2])]);
        let node = |index: usize| NodeId::new(rejected.index() + 1 + index);
        adversary.add_edge(start, node(0));
        let mut index = 0;
        while let Some(&(state, stopped)) = turns.get_index(index) {
            let turn = adversary.add_node(Position::new(format!("turn{index}"), Player::One));
            index += 1;
            if self.accepting.contains(state) {
                adversary.add_edge(turn, accepted);
                continue;
            }
            for (who, mate) in
                [&self.alpha, &self.beta].into_iter().enumerate().filter(|&(who, _)| !stopped[who])
            {
                for (heard, entry) in mate.hears.iter().zip(0..) {
                    let site = adversary.add_box(
                        format!("{heard}@{}", index - 1),
                        ModuleId::new(1 + who),
                        Player::One,
                    );
                    adversary.add_edge(turn, Target::Call(site, entry));
                    for (answer, exit) in mate.answers().zip(0..) {
                        let mut stopped = stopped;
                        stopped[who] = *answer == mate.stop;
                        let next = table.get(&(state, heard)).and_then(|&asked| table.get(&(asked, answer)));
                        let target =
                            next.map_or(rejected, |&next| node(turns.insert_full((next, stopped)).0));
                        adversary.add_edge(Source::Return(site, exit), target);
                    }
                }
            }
        }
        let modules = vec![adversary, self.alpha.module("Alpha"), self.beta.module("Beta")];
        Recursive::new(modules, (ModuleId(0), start), Goal::Reach)
    }
}
