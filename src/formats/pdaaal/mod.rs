//! PDAAAL's JSON for pushdown systems and P-automata (Jensen, Schmid, Schou and Srba, *PDAAAL: A Library for
//! Reachability Analysis of Weighted Pushdown Systems*), without the weights.
//!
//! Its automata also give regular sets of start and target configurations to a pushdown game of any other format.

mod automaton;
mod system;

use std::collections::BTreeMap;

use indexmap::IndexSet;
use recurve_games::pushdown::Pushdown;
use recurve_games::{Game, Name};
use rustc_hash::FxBuildHasher;

use self::system::System;
use super::convert::regular::{PAutomaton, between};
use super::format::{Likeness, Opening};
use super::json::scan::{ObjectKeys, Scanner};
use super::{Input, Origin, Parsed, ReadOptions, Source};
use crate::Error;

/// What flags and certificates call the two automata.
const ROLES: [&str; 2] = ["initial", "final"];
/// The keys that only PDAAAL's files have at the top.
const TOP_KEYS: [&str; 3] = ["\"pda\"", "\"instance\"", "\"P-automaton\""];

/// The names that a system and its automata share.
#[derive(Default)]
struct Vocabulary {
    /// The control states.
    controls: IndexSet<Name, FxBuildHasher>,
    /// Whether the control states go by their numbers.
    is_indexed: bool,
    /// The stack symbols.
    symbols: IndexSet<Name, FxBuildHasher>,
}

/// A question about regular sets, as far as it has been read.
#[derive(Default)]
struct Instance {
    /// Its names.
    names: Vocabulary,
    /// The initial and the final automaton.
    automata: [Option<PAutomaton>; 2],
    /// By its role, the text of each automaton that is not in the game's own file.
    apart: BTreeMap<String, String>,
    /// What its files say in vain.
    warnings: Vec<String>,
}

/// A file has one of PDAAAL's keys at the top, where a JSON game has its `kind`.
pub(super) fn likeness(opening: &Opening) -> Likeness {
    let Some(members) = opening.text.trim_start().strip_prefix('{') else { return Likeness::Unlike };
    let is_first = TOP_KEYS.iter().any(|key| members.trim_start().starts_with(key));
    Likeness::unmistakable(
        is_first || !members.contains("\"kind\"") && TOP_KEYS.iter().any(|key| members.contains(key)),
    )
}

/// Reads a system or a whole instance, as the game that is won exactly if a final configuration can be reached.
pub(super) fn read(source: &Source, options: &ReadOptions) -> Result<Input, Error> {
    let (json, mut instance, mut system) = (&mut Scanner::new(source), Instance::default(), None);
    json.members("a pushdown system", |json, key| match json.words.name(key).as_str() {
        "pda" | "instance" if system.is_some() => {
            Err(json.words.error(key, "a file holds one pushdown system"))
        }
        "pda" => System::read(json, &mut instance).map(|read| system = Some(read)),
        "instance" => instance.read_whole(json).map(|read| system = Some(read)),
        "P-automaton" => Err(json
            .words
            .error(key, "this is a P-automaton, not a pushdown system")
            .with_hint("give it to `--initial` or `--final`")),
        _ => instance.skip(json, key),
    })?;
    json.end()?;
    let system = system.ok_or_else(|| json.missing(0..1, "a file of PDAAAL", "pda"))?;
    instance.read_apart(options)?;
    if let Some((role, _)) = ROLES.iter().zip(&instance.automata).find(|(_, automaton)| automaton.is_none()) {
        return Err(Error::Usage(format!(
            "{} is a pushdown system with no question: give its {role} configurations by `--{role} AUTOMATON.json`",
            source.name()
        )));
    }
    let game = system.into_game(&instance.names)?;
    instance.pose(game)
}

/// `input`, which is of another format, with the start and target sets that `options` give it, if any.
pub(super) fn with_sets(input: Input, options: &ReadOptions) -> Result<Input, Error> {
    let role = match (&options.initial, &options.final_set) {
        (None, None) if options.recorded.is_empty() => return Ok(input),
        (None, Some(_)) => "final",
        _ => "initial",
    };
    let Game::Pushdown(game) = input.game else {
        let advice = match input.game {
            Game::Recursive(_) => "; `recurve convert --kind pushdown` makes it one",
            _ => "",
        };
        let kind = input.game.kind();
        return Err(Error::Usage(format!(
            "`--{role}` needs a pushdown game, and this is a {kind} game{advice}"
        )));
    };
    let names = Vocabulary {
        controls: game.states.iter().map(|state| state.name.clone()).collect(),
        is_indexed: false,
        symbols: game.symbols.iter().cloned().collect(),
    };
    let mut instance = Instance { names, warnings: input.warnings, ..Instance::default() };
    instance.read_apart(options)?;
    instance.pose(game)
}

impl Instance {
    /// Reads the list of the one-file form: settings, system, initial and final automaton.
    fn read_whole(&mut self, json: &mut Scanner) -> Parsed<System> {
        let between_parts = |json: &mut Scanner, next| json.expect(b',', &format!("`,` and the {next}"));
        json.expect(b'[', "a list in `[…]`")?;
        let settings =
            ObjectKeys { what: "the settings", keys: &["state-names", "weight-type"], required: 0 };
        let mut has_names = None;
        json.object(&settings, |json, key| match key {
            "state-names" => json.spanned(Scanner::boolean).map(|flag| has_names = Some(flag)),
            _weight_type => {
                let (_, span) = json.spanned(Scanner::skip)?;
                let is_none = json.words.source.text()[span.clone()].eq_ignore_ascii_case("\"none\"");
                if is_none { Ok(()) } else { Err(system::weights_refused(json, span)) }
            }
        })?;
        between_parts(json, "pushdown system")?;
        let system = System::read(json, self)?;
        if let Some((_, span)) = has_names.filter(|&(has_names, _)| has_names == self.names.is_indexed) {
            let message = "`state-names` must be true if `states` is an object, and false if it is a list";
            return Err(json.words.source.error(span, message));
        }
        for (position, next) in ["initial automaton", "final automaton"].into_iter().enumerate() {
            between_parts(json, next)?;
            self.automata[position] = Some(automaton::read(json, self)?);
        }
        json.expect(b']', "`]` after the final automaton")?;
        Ok(system)
    }

    /// Reads the automata that flags name, or else that a certificate records. They replace those of the file.
    fn read_apart(&mut self, options: &ReadOptions) -> Result<(), Error> {
        if let Some(role) = options.recorded.keys().find(|role| !ROLES.contains(&role.as_str())) {
            return Err(Error::Usage(format!(
                "the certificate records an automaton for an unknown flag, {role:?}"
            )));
        }
        for (position, path) in [&options.initial, &options.final_set].into_iter().enumerate() {
            let role = ROLES[position];
            let source = match (path, options.recorded.get(role)) {
                (Some(path), _) => Source::open(path, options)?,
                (None, Some(text)) => Source::new(format!("the certificate's {role} automaton"), text),
                (None, _) => continue,
            };
            self.warnings.extend(source.warning().map(String::from));
            let json = &mut Scanner::new(&source);
            json.object(
                &ObjectKeys { what: "a file with a P-automaton", keys: &["P-automaton"], required: 1 },
                |json, _| automaton::read(json, self).map(|read| self.automata[position] = Some(read)),
            )?;
            json.end()?;
            self.apart.insert(role.into(), source.text().trim().into());
        }
        Ok(())
    }

    /// Passes over the value of a key that means nothing, as PDAAAL does.
    fn skip(&mut self, json: &mut Scanner, key: super::draft::Word) -> Parsed<()> {
        self.warn(json, format_args!("the key `{}` is not known, and has no effect", json.words.name(key)));
        json.skip()
    }

    fn warn(&mut self, json: &Scanner, message: impl std::fmt::Display) {
        self.warnings.push(format!("{}: {message}", json.words.source.name()));
    }

    /// The question on `game`, as a game.
    fn pose(self, mut game: Pushdown) -> Result<Input, Error> {
        game.symbols = self.names.symbols.into_iter().collect();
        let [initial, target] = &self.automata;
        let posed = between(game, initial.as_ref(), target.as_ref())?;
        Ok(Input { warnings: self.warnings, origin: Origin::RegularSets(self.apart), ..Input::of(posed) })
    }
}
