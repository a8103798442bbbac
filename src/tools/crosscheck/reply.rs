//! Reading an outside solver's answer, and checking what comes with it.

use recurve_checker::parity::check_solution;
use recurve_games::Player;
use recurve_games::parity::Parity;
use serde_json::{Value, json};

use super::answer::{Answer, Status, Support};
use super::config::{Language, Reply, Sign, Solver};
use super::outside::{Posed, plain};
use crate::Verdict;
use crate::backends::sat::reply::{self, Claim, ModelError};
use crate::formats::{self, ReadOptions, Source, pgsolver};
use crate::runtime::process::Finished;
use crate::tools::elaborate;

/// The answer of a solver that has ended. A run that a signal ended has none, whatever it printed.
pub(super) fn read(solver: &Solver, posed: &Posed, finished: Finished) -> Answer {
    let Some(code) = finished.status.code() else {
        return Answer::new(Status::Crashed).because(finished.failure());
    };
    let file = solver.mentions("{output}").then(|| Source::open(&posed.output, &ReadOptions::default()).ok());
    let text = file.as_ref().map_or(&*finished.stdout, |file| file.as_ref().map_or("", Source::text));
    let answer = match (&solver.reply, solver.input) {
        (Reply::Signs(win, lose), _) => by_signs(text, code, win, lose).map(Answer::decided),
        (_, Language::Pgsolver) => {
            posed.finite.as_ref().filter(|_| code == 0).and_then(|game| solution(text, game, posed.is_direct))
        }
        (_, Language::Pdg) => configurations(text),
        (_, Language::Json | Language::Game) => report(text),
        (_, Language::Dimacs) => {
            satisfiability(text, code).map(|answer| with_witness(answer, text, solver, posed))
        }
        (_, Language::Smtlib | Language::Qdimacs | Language::Chc) => satisfiability(text, code),
        (_, Language::Sygus) => synthesis(text, code),
    };
    let status = if code == 0 { Status::Unreadable } else { Status::Crashed };
    answer.unwrap_or_else(|| Answer::new(status).because(finished.failure()))
}

fn by_signs(text: &str, code: i32, win: &Sign, lose: &Sign) -> Option<bool> {
    // Words count only whole, so that `UNREALIZABLE` is not taken for `REALIZABLE`.
    let is_shown = |sign: &Sign| match sign {
        Sign::Exit(expected) => code == *expected,
        Sign::Words(words) => text.match_indices(words).any(|(at, _)| {
            !text[..at].ends_with(char::is_alphanumeric)
                && !text[at + words.len()..].starts_with(char::is_alphanumeric)
        }),
    };
    Some(is_shown(win)).filter(|&won| won != is_shown(lose))
}

/// A PGSolver solution, perhaps with other output around it.
fn solution(text: &str, game: &Parity, is_direct: bool) -> Option<Answer> {
    let header = text.find("paritysol");
    let is_statement = |line: &&str| line.trim().is_empty() || line.trim_end().ends_with(';');
    let statements: String =
        text[header.unwrap_or(0)..].split_inclusive('\n').take_while(is_statement).collect();
    let support = if is_direct { Support::Proved } else { Support::ProvedForEncoding };
    match pgsolver::read_solution(&Source::new("the solution", statements), &plain(game)) {
        Ok(solution) => {
            let regions = json!(solution.regions());
            let answer = Answer::decided(solution.winners[game.start as usize] == Player::Zero);
            let answer = answer.with_report(|field| (is_direct && field == "regions").then_some(&regions));
            Some(answer.checked(support, check_solution(game, &solution)))
        }
        Err(fault) => {
            header.map(|_| Answer::new(Status::Unreadable).checked(support, Err::<(), _>(fault.message())))
        }
    }
}

/// PDSolver's list of configurations, each with `true` or `false`.
fn configurations(text: &str) -> Option<Answer> {
    let (_, list) = text.rsplit_once("Interesting Configurations:")?;
    let won = |line: &str| line.rsplit_once(" : ")?.1.trim().parse().ok();
    let verdicts: Vec<bool> = list.trim_start().lines().map_while(won).collect();
    Some(Answer::decided(*verdicts.first()?).with_queries(verdicts.into_iter().map(Verdict::of)))
}

/// A JSON object with the fields of `recurve solve --json`.
fn report(text: &str) -> Option<Answer> {
    let report: Value = serde_json::from_str(text).ok()?;
    let verdict = serde_json::from_value(report.get("verdict")?.clone()).ok()?;
    Some(Answer::new(Status::Answered(verdict)).with_report(|field| report.get(field)))
}

/// A SyGuS solver's list of definitions, which is empty if there was nothing to define, or its word that there is none.
fn synthesis(text: &str, code: i32) -> Option<Answer> {
    let lines = text.lines().filter(|line| !line.trim_start().starts_with(';'));
    let opening: String = lines.flat_map(str::split_whitespace).take(3).collect();
    // Solvers of the language's first version say `unsat` before the definitions.
    let list = opening.trim_start_matches("unsat");
    let verdict = match list.trim_start_matches('(') {
        _ if code != 0 => return None,
        rest if list.starts_with('(') && (rest.starts_with("define-fun") || rest.starts_with(')')) => {
            Verdict::Win
        }
        "infeasible" | "infeasible)" => Verdict::Lose,
        "fail" | "fail)" | "unknown" => Verdict::Unknown,
        _ => return None,
    };
    Some(Answer::new(Status::Answered(verdict)))
}

/// The answer of a SAT, SMT or QBF solver.
fn satisfiability(text: &str, code: i32) -> Option<Answer> {
    let verdict = match reply::claim(text, code)? {
        Claim::Satisfiable => Verdict::Win,
        Claim::Unsatisfiable => Verdict::Lose,
        Claim::Unknown => Verdict::Unknown,
    };
    Some(Answer::new(Status::Answered(verdict)))
}

/// Checks the model or the proof of a SAT solver, if it gave one.
fn with_witness(answer: Answer, text: &str, solver: &Solver, posed: &Posed) -> Answer {
    let formula = || formats::read_cnf(&posed.input).map_err(|_| "the formula was changed".to_string());
    let result = match answer.status {
        Status::Answered(Verdict::Win) => match formula().map(|cnf| reply::model(text, &cnf)) {
            Ok(Ok(_)) => Ok(()),
            Ok(Err(ModelError::Missing | ModelError::CutOff)) => return answer,
            Ok(Err(fault)) => Err(format!("it {fault}")),
            Err(fault) => Err(fault),
        },
        Status::Answered(Verdict::Lose) if solver.mentions("{proof}") => formula().and_then(|cnf| {
            let mut proof =
                formats::open_stream(&posed.proof).map_err(|_| "it wrote no proof".to_string())?;
            elaborate::check_proof(&cnf, &mut proof).map_err(|fault| fault.to_string())
        }),
        _ => return answer,
    };
    answer.checked(Support::ProvedForEncoding, result)
}
