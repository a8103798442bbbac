//! PGSolver's format for games.

use recurve::formats::{Format, parse_game, write_game};
use recurve::games::parity::Parity;
use recurve::games::{Game, Player};
use recurve::{Error, Options, generate};

use crate::read;

const CLEAN: &str = "parity 2;\n0 3 1 1,2 \"a; b\";\n1 2 0 1;\n2 1 0 0,2;\n";

fn written(game: &Game) -> String {
    let mut text = Vec::new();
    write_game(game, Format::Pg, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

#[test]
fn variants_read_as_the_clean_file() {
    assert_eq!(written(&read(CLEAN).into()), CLEAN);
    for variant in [
        "0 3 1 1,2 \"a; b\";\n1 2 0 1;\n2 1 0 0,2;",
        "parity 3;\r\n\r\n0 3 1 1,2 \"a; b\";\r\n1 2 0 1;\r\n2 1 0 0,2;\r\n",
        "PARITY 2; start 0; 2 1 0 0,2; 0 3 1 1 , 2\"a; b\" ; 1\t2\u{a0}0\n1;",
        "# a comment\n0 3 1 1,\n2 \"a; b\"; // another\n1 2 0 1;\n2 1 0 0,2;\n",
    ] {
        assert_eq!(read(variant), read(CLEAN), "{variant}");
    }
}

#[test]
fn ids_keep_their_gaps() {
    let game =
        read("parity 4000000000;\nstart 70;\n4000000000 1 0 5;\n5 2 1 70,4000000000;\n70 0 0 70 \"x\";\n");
    assert_eq!((game.id(game.start), game.label(game.start)), (70, Some("x")));
    assert_eq!(game.graph.successors(0), [1, 2]);
    assert_eq!(read(&written(&game.clone().into())), game);
}

#[test]
fn what_is_said_and_not_used_is_warned_of() {
    let warnings = |text: &str| parse_game(text, Format::Pg).unwrap().warnings.join("\n");
    assert!(warnings("parity 9;\n0 0 0 1;\n1 2 1 0;").contains("ids up to 9, but they end at 1"));
    let labelled = "0 1 0 0;\n7 0 1 7 \"INIT\";";
    assert!(warnings(labelled).contains("vertex 7 is labelled `INIT`"));
    assert!(warnings(labelled).contains("`--start 7`"));
    for quiet in [CLEAN, &format!("start 7;\n{labelled}"), "parity 1;\n0 0 0 0 \"initial\";"] {
        assert_eq!(warnings(quiet), "");
    }
}

#[test]
fn faults_are_named_where_they_stand() {
    for (text, position, message) in [
        ("parity 1000000000000;\n0 0 0 0;", (1, 8), "too large for the number of vertices"),
        ("parity 3;\n9 0 0 9;", (1, 8), "the header says 3, but there are 1 vertices"),
        ("0 0 0 0;\n1 0 0 0,7,1;", (2, 9), "the successor 7 is not defined"),
        ("5 0 0 5;\n1 0 0 1, 3;", (2, 10), "the successor 3 is not defined"),
        ("0 0 0 0;\n0 1 1 0;", (2, 1), "vertex 0 is defined twice"),
        ("0 0 2 0;", (1, 5), "an owner is 0 or 1, not 2"),
        ("0 -1 0 0;", (1, 3), "expected a priority, found `-1`"),
        ("0 0 0;", (1, 6), "vertex 0 has no successor"),
        ("0 0 0 0\n1 0 0 1;", (2, 1), "expected `;`, found `1`"),
        ("0 0 0 0", (1, 8), "expected `;`, but the file ends here"),
        ("0 0 0 0 \"a;\n1 0 0 0 \"b\";", (1, 9), "no closing"),
        ("start 3;\n0 0 0 0;", (1, 7), "the start vertex 3 is not defined"),
        ("start 0;\nstart 0;\n0 0 0 0;", (2, 1), "given twice"),
        ("parity 0;", (1, 10), "expected a vertex"),
        ("paritysol 0;\n0 0;", (1, 1), "a solution, not a game"),
    ] {
        let Err(Error::Input(error)) = parse_game(text, Format::Pg) else { panic!("{text} is read") };
        assert!(error.message().contains(message), "{error}");
        assert_eq!(error.position(), Some(position), "{error}");
    }
}

#[test]
fn writing_keeps_the_winners_when_the_least_priority_decides() {
    let regions = |game: &Game| recurve::solve(game, &Options::default()).unwrap().field("regions").cloned();
    for seed in 0..100 {
        let mut game = crate::parity(generate::game("parity", 12, seed));
        game.decisive = Default::default();
        game.add_vertex(Player::of_priority(seed as u32), seed as u32 / 2, []);
        let game = Game::from(game);
        assert_eq!(regions(&read(&written(&game)).into()), regions(&game), "{game:?}");
    }
}

#[test]
fn a_label_cannot_end_its_statement() {
    let mut game = Parity::default();
    game.add_vertex(Player::Zero, 0, [0]);
    game.labels.push("x\";\n1 1 1 1 \"y".into());
    assert_eq!(read(&written(&game.into())).graph.len(), 1);
}
