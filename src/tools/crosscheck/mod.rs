//! Giving one game to every solver that takes it, and comparing what they say.

mod answer;
mod builtin;
mod config;
mod finding;
mod outside;
mod reply;
mod shrink;

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;
use recurve_games::Game;

pub(crate) use self::answer::{Answer, Status, Support};
pub(crate) use self::config::Solver;
pub(crate) use self::finding::Finding;
use crate::engines::TABLE;
use crate::formats::Input;
use crate::question::engine;
use crate::question::engine::Engine;
use crate::runtime::process;
use crate::{Backend, Budget, Error, Options, StrategyClass};

/// The solvers to compare, and the terms on which they run.
#[derive(Clone)]
pub(crate) struct Panel {
    /// The question. Its budget limits memory, and interrupts the whole comparison.
    options: Options,
    /// The time that each solver has for each game.
    timeout: Duration,
    /// The engines to run, each with a back end if it uses one, and with its name in reports.
    engines: Vec<(&'static Engine, Backend, String)>,
    /// The outside solvers.
    outside: Vec<Solver>,
    /// Whether an outside solver is at fault when it gives no answer.
    pub is_strict: bool,
}

impl Panel {
    /// Every engine and back end that is at hand and not named in `skip`, and the `outside` solvers.
    pub(crate) fn new(
        options: Options,
        timeout: Duration,
        skip: &[String],
        mut outside: Vec<Solver>,
    ) -> Result<Self, Error> {
        let mut engines = Vec::new();
        for engine in TABLE.iter().copied().flatten() {
            let with = |&backend: &Backend| (engine, backend, format!("{}/{backend}", engine.name));
            match engine.backends {
                [] => engines.push((engine, Backend::default(), engine.name.to_string())),
                backends => engines.extend(backends.iter().map(with)),
            }
        }
        let is_called = |name: &str, word: &str| name == word || name.split('/').contains(word);
        if let Some(word) = skip
            .iter()
            .chain(&options.engine)
            .find(|word| !engines.iter().any(|(.., name)| is_called(name, word)))
        {
            let names = engines.iter().map(|(.., name)| name).unique().join(", ");
            return Err(Error::Usage(format!("there is no engine or back end `{word}`; there are: {names}")));
        }
        engines.retain(|(_, backend, name)| {
            is_at_hand(*backend, &options)
                && options.engine.iter().all(|word| is_called(name, word))
                && !skip.iter().any(|word| is_called(name, word))
        });
        let mut taken = engines.iter().map(|(.., name)| name.clone()).collect_vec();
        for solver in &mut outside {
            let numbered = (2..).map(|number| format!("{}#{number}", solver.name));
            let free =
                std::iter::once(solver.name.clone()).chain(numbered).find(|name| !taken.contains(name));
            solver.name = free.expect("some number is free");
            taken.push(solver.name.clone());
        }
        Ok(Self { options, timeout, engines, outside, is_strict: false })
    }

    /// The same panel for a generated game that is meant for `class`. What the user has named comes first.
    pub(crate) fn preferring(&self, class: StrategyClass) -> Self {
        let mut panel = self.clone();
        if *panel.options.strategy.get_or_insert(class) == StrategyClass::Persistent {
            // The search for ever larger memories would use up the time limit on each game that it cannot win.
            panel.options.persistent.states.get_or_insert(2);
        }
        panel
    }

    /// The question that is asked.
    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    /// A budget for one step on one game: to read it, to solve it, or to check an answer.
    pub(crate) fn limits(&self) -> Budget {
        self.options.budget.child().with_timeout(self.timeout)
    }

    /// A program with its explicit game, which every engine takes, if that can be built within the limits. Otherwise
    /// the program is left to the solvers that need no such game.
    pub(crate) fn expand(&self, input: Input) -> Result<Input, Error> {
        if !matches!(input.game, Game::Program(_)) {
            return Ok(input);
        }
        let budget = self.limits();
        match input.expanded(&mut |_| budget.check().is_ok()) {
            Err(_) if engine::applicable(TABLE, &input.game, &self.options).next().is_some() => Ok(input),
            expanded => expanded,
        }
    }

    /// Gives `game` to every solver that takes it.
    pub(crate) fn examine(&self, game: &Arc<Game>) -> Result<Finding, Error> {
        game.validate()?;
        let overall = &self.options.budget;
        let applicable = engine::applicable(TABLE, game, &self.options).collect_vec();
        if applicable.is_empty() {
            return Err(engine::unsupported(TABLE, game, &self.options));
        }
        let limits = || self.limits();
        let mut answers = Vec::new();
        for (engine, backend, name) in &self.engines {
            if applicable.iter().any(|&other| std::ptr::eq(other, *engine)) {
                builtin::check_interruption(overall)?;
                let options = self.options_for(engine, *backend);
                answers.push(Answer { solver: name.clone(), ..builtin::run(engine, game, options, limits)? });
            }
        }
        for solver in &self.outside {
            let answer = outside::run(solver, game, &self.options, limits)?;
            answers.push(Answer { solver: solver.name.clone(), ..answer });
        }
        builtin::check_interruption(overall)?;
        if answers.iter().all(|answer| answer.status == Status::Skipped) {
            let reason = answers.pop().and_then(|answer| answer.detail);
            return Err(Error::Usage(reason.unwrap_or_else(|| "no chosen solver takes this game".into())));
        }
        Ok(Finding::new(answers, |answer| self.is_to_blame(answer)))
    }

    /// The options that `recurve solve` would have with this engine and back end.
    fn options_for(&self, engine: &Engine, backend: Backend) -> Options {
        Options {
            engine: Some(engine.name.into()),
            backend,
            solver_command: self.options.solver_command.clone().filter(|_| backend == Backend::External),
            certify: true,
            ..self.options.clone()
        }
    }

    /// Whether ending in this way is a fault. Recurve's own engines must never fail.
    fn is_to_blame(&self, answer: &Answer) -> bool {
        if self.outside.iter().any(|solver| solver.name == answer.solver) {
            self.is_strict && matches!(answer.status, Status::Timeout | Status::Crashed | Status::Unreadable)
        } else {
            answer.status == Status::Crashed
        }
    }

    /// A game that shows the fault in `finding` as `game` does, and that no single cut leaves faulty.
    ///
    /// An interruption gives the smallest game so far.
    pub(crate) fn shrink(&self, game: &Game, finding: &Finding) -> (Game, Finding) {
        let mut panel = self.clone();
        if !finding.wrong.is_empty() {
            // Solvers that gave no answer would only add their time limit to every step.
            let matters = |name: &str| {
                finding.blames(name)
                    || finding.answers.iter().any(|answer| answer.solver == name && answer.is_decided())
            };
            panel.engines.retain(|(.., name)| matters(name));
            panel.outside.retain(|solver| matters(&solver.name));
        }
        let mut last = finding.clone();
        let smallest = shrink::shrink(game, &mut |candidate| {
            builtin::check_interruption(&self.options.budget)?;
            let repeated =
                panel.examine(&Arc::new(candidate.clone())).ok().filter(|again| again.repeats(finding));
            Ok(repeated.map(|again| last = again).is_some())
        });
        (smallest, last)
    }
}

fn is_at_hand(backend: Backend, options: &Options) -> bool {
    match backend {
        Backend::Cadical | Backend::Varisat => true,
        Backend::Z3 => cfg!(feature = "z3") || process::exists("z3"),
        Backend::External => options.solver_command.is_some(),
    }
}
