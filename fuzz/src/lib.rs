//! What the fuzz targets demand of any input, beyond that nothing panics.

use recurve::formats::{Format, ReadOptions, read_bytes, write_game};
use recurve::games::Game;
use recurve::games::concurrent::Action;
use recurve_encodings::{Cnf, Lit};

/// The game in a file, if it holds one. Its error must display, and a game must be valid.
fn game(name: &str, bytes: &[u8]) -> Option<Game> {
    game_as(name, bytes, &ReadOptions::default())
}

fn game_as(name: &str, bytes: &[u8], options: &ReadOptions) -> Option<Game> {
    let read = read_bytes(name, bytes, options);
    let game = read.inspect_err(|error| assert!(!error.to_string().is_empty())).ok()?.game;
    game.validate().expect("a game that is read is valid");
    Some(game)
}

/// Reads a file called `name`. Once written in its own format, the game must come back the same.
pub fn read(name: &str, bytes: &[u8]) {
    let Some(first) = game(name, bytes) else { return };
    let format = match name {
        "input.json" => Format::Json,
        "input.game" => Format::Game,
        "input.pg" => Format::Pg,
        _ => return,
    };
    let written = |game: &Game| {
        let mut text = Vec::new();
        write_game(game, format, &mut text).expect("a format can hold what was read from it");
        text
    };
    let text = written(&first);
    let again = game(name, &text).expect("what is written can be read");
    assert_eq!(String::from_utf8_lossy(&written(&again)), String::from_utf8_lossy(&text));
}

/// Reads a file as PDAAAL's, whatever it looks like.
pub fn pdaaal(bytes: &[u8]) {
    let mut options = ReadOptions::default();
    options.from = Some(Format::Pdaaal);
    game_as("input.json", bytes, &options);
}

/// The two files in `bytes`, which the first zero byte separates.
fn two_files(bytes: &[u8]) -> (&[u8], &[u8]) {
    let mut parts = bytes.splitn(2, |&byte| byte == 0);
    (parts.next().unwrap_or_default(), parts.next().unwrap_or_default())
}

/// Checks a certificate against a game.
pub fn certificate(bytes: &[u8]) {
    let (text, certificate) = two_files(bytes);
    if let Some(Err(fault)) = game("input", text).map(|game| recurve::check(&game, certificate)) {
        assert!(!fault.to_string().is_empty());
    }
}

/// Checks a PGSolver solution. One that is accepted must have the regions that solving finds.
pub fn solution(bytes: &[u8]) {
    let (text, solution) = two_files(bytes);
    let Some(game @ Game::Parity(parity)) = &game("input.pg", text) else { return };
    if let Ok(proved) = recurve::internals::parity::check_solution(parity, solution) {
        let outcome = recurve::solve(game, &recurve::Options::default()).expect("a parity game is solved");
        assert_eq!(outcome.check(game).ok(), Some(proved));
    }
}

/// Checks an LRAT or DRAT proof for a formula on a few variables. If it is accepted, no assignment may satisfy that.
pub fn proof(bytes: &[u8]) {
    const VARIABLES: Lit = 10;
    let (text, proof) = two_files(bytes);
    let text = String::from_utf8_lossy(text);
    let words = text.lines().filter(|line| !line.starts_with(['c', 'p'])).flat_map(str::split_whitespace);
    let literals = words.filter_map(|word| word.parse().ok());
    let literals: Vec<Lit> = literals.filter(|literal| (-VARIABLES..=VARIABLES).contains(literal)).collect();
    let mut formula = Cnf::default();
    for clause in
        literals.split_inclusive(|&literal| literal == 0).filter_map(|clause| clause.strip_suffix(&[0]))
    {
        formula.add(clause.iter().copied());
    }
    if recurve::internals::proof::check(&formula, proof).is_ok() {
        for assignment in 0..1u32 << VARIABLES {
            let holds = |&literal: &Lit| (assignment >> (literal.abs() - 1) & 1 == 1) == (literal > 0);
            assert!(!formula.clauses().all(|clause| clause.iter().any(holds)), "a false proof is accepted");
        }
    }
}

/// Reads a concurrent system, which must come back the same once written. Then asks whether the ends of the threads'
/// last actions are reached from the sources of their first, and the checker must accept the verdict.
pub fn concurrent(bytes: &[u8]) {
    let Some(first @ Game::Concurrent(system)) = &game("input.pds", bytes) else { return };
    let mut text = Vec::new();
    write_game(first, Format::Pds, &mut text).expect("a format can hold what was read from it");
    assert_eq!(game("input", &text).as_ref(), Some(first));

    let tops = |top: fn(&[Action]) -> Option<u32>| {
        let words =
            system.threads.iter().map(|actions| top(actions).map_or("-".into(), |top| top.to_string()));
        format!("0|{}", words.collect::<Vec<_>>().join(","))
    };
    let mut options = recurve::Options::default();
    options.rounds.init = Some(tops(|actions| actions.first()?.top));
    options.rounds.target = tops(|actions| actions.last()?.write.first().copied()).parse().ok();
    options.rounds.rounds = Some(2);
    options.budget = options.budget.with_timeout(std::time::Duration::from_secs(1));
    let outcome = recurve::solve(first, &options).expect("the question fits the system");
    assert!(outcome.reason.is_none_or(|reason| reason.contains("time limit")));
}
