//! DIMACS and PDSolver files.

use recurve::formats::Format;
use recurve::games::pushdown::Pushdown;
use recurve::games::{Game, Goal, Player, Stuck, SymbolId};

use crate::support::{parse, written};

#[test]
fn dimacs_may_be_laid_out_freely() {
    let clean = parse("p cnf 3 3\n1 -2 0\n3 3 0\n2 -2 0\n", Format::Cnf);
    for loose in [
        "c first\n\nc\np  cnf\t3 3 \nc between\n 1\n-2\n0 3 3 0 2\nc within\n-2 0\nc last",
        "p cnf 3 3\n1 -2 0 c trailing\n3 3 0\n2 -2 0\n%\n0\n\n",
    ] {
        assert_eq!(parse(loose, Format::Cnf), clean);
    }
    assert_ne!(parse("p cnf 3 3\n1 2 0\n3 3 0\n2 -2 0\n", Format::Cnf), clean);
}

const PDG: &str = "\
Rules:
p # -> q b a #;
q b -> p _;

Control States:
p Eloise 0;
q Abelard 3;

Interesting Configurations:
q b #;
p #;
";

fn pushdown(text: &str) -> Pushdown {
    let Game::Pushdown(game) = parse(text, Format::Pdg) else { panic!("not a pushdown game") };
    game
}

#[test]
fn a_pdg_file_means_what_it_says() {
    let game = pushdown(PDG);
    let spell =
        |word: &[SymbolId]| word.iter().map(|&symbol| game.symbols[symbol].as_str()).collect::<String>();
    assert_eq!((game.objective.goal, game.stuck), (Goal::Parity, Stuck::Loses));
    assert_eq!((game.states[1].owner, game.states[1].priority), (Player::One, 3));
    assert_eq!((spell(&game.rules[0].write), spell(&game.rules[1].write)), ("ba#".into(), String::new()));
    let queries: Vec<_> = game.queries.iter().map(|query| (query.state.0, spell(&query.stack))).collect();
    assert_eq!(queries, [(1, "b#".into()), (0, "#".into())]);
    assert_eq!(game.start, game.queries[0]);
    assert_eq!(written(&game.into(), Format::Pdg), PDG);
}

#[test]
fn pdg_may_be_laid_out_freely() {
    let loose = "// Sections in the other order.\nControl States: p Eloise 0; q\nAbelard 3;\n\
                 Rules: p #->q b a#; q b -> p _; // done\nInteresting  Configurations : q b #;p #;";
    assert_eq!(pushdown(loose), pushdown(PDG));
}

#[test]
fn without_queries_play_starts_in_the_first_state_on_the_bottom() {
    let game = pushdown(PDG.split("Interesting").next().unwrap());
    assert!(game.queries.is_empty());
    assert_eq!(game.start, pushdown(PDG).queries[1]);
}
