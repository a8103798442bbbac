//! `recurve draw`.

use itertools::Itertools;
use recurve::formats::Format;
use recurve::generate;
use roxmltree::{Document, Node};

use crate::support::{FAMILIES, PICK, output, run, written};

const PLAYER_0: &str = "#0b63ce";
const PLAYER_1: &str = "#d55e00";
const PLAIN: &str = "#24292f";
const FADED: &str = "#8f98a3";

/// The elements of the panels of `svg`, which leaves out the caption and the key.
fn drawn<'a>(svg: &'a Document) -> impl Iterator<Item = Node<'a, 'a>> {
    let panels = svg.descendants().filter(|node| node.attribute("class") == Some("panel"));
    panels.flat_map(|panel| panel.descendants()).filter(Node::is_element)
}

/// The texts in the panels that have this colour.
fn texts(svg: &str, colour: &str) -> Vec<String> {
    let svg = Document::parse(svg).unwrap();
    let texts =
        drawn(&svg).filter(|node| node.has_tag_name("text") && node.attribute("fill") == Some(colour));
    texts.map(|node| node.text().unwrap().to_owned()).collect()
}

/// The number of arrows in the panels that have this colour.
fn arrows(svg: &str, colour: &str) -> usize {
    let is_wanted =
        |node: &Node| node.attribute("class") == Some("move") && node.attribute("stroke") == Some(colour);
    drawn(&Document::parse(svg).unwrap()).filter(is_wanted).count()
}

#[test]
fn a_modular_strategy_stands_out_and_the_rest_fades() {
    let svg = output(&["draw", "examples/pick.game"], "");
    assert_eq!([PLAYER_0, PLAIN, FADED].map(|colour| arrows(&svg, colour)), [3, 3, 4]);
    assert_eq!(texts(&svg, FADED), ["trap", "right"]);
    let plain = output(&["draw", "examples/pick.game", "--plain"], "");
    assert_eq!([PLAYER_0, PLAIN, FADED].map(|colour| arrows(&plain, colour)), [0, 10, 0]);
}

#[test]
fn the_players_differ_in_shape() {
    let game = "game pushdown\nstate p, q\nstate r: player 1\nstart p a\nobjective reach q\n";
    let svg = output(&["draw", "-", "--plain"], game);
    let svg = Document::parse(&svg).unwrap();
    let outlines =
        drawn(&svg).filter(|node| node.has_attribute("stroke")).counts_by(|node| node.tag_name().name());
    // One ellipse for `p`, two for the target `q`, and the dot of the start.
    assert_eq!((outlines["ellipse"], outlines["rect"]), (4, 1));
}

#[test]
fn a_parity_game_shows_both_strategies() {
    let svg = output(&["draw", "-"], "parity 1;\n0 2 0 0,1;\n1 1 1 0,1;\n");
    assert_eq!([PLAYER_0, PLAYER_1, PLAIN].map(|colour| arrows(&svg, colour)), [1, 1, 3]);
}

#[test]
fn a_run_of_several_processes_stands_out() {
    let game = "game dynamic\nglobal s, t, u\nstart s new\nfinal globals t\nschedule rounds 1\n\
                s new -> u lost\ns new -> t done: push A\n";
    let svg = output(&["draw", "-"], game);
    assert_eq!(texts(&svg, PLAYER_0), ["new → done, push A"]);
    assert_eq!(texts(&svg, FADED), ["u", "new → lost"]);
    let threads = output(&["draw", "-", "--target", "1|1"], "3 2\n0 0 -> 2 1\n0 0 +> 1 1\n");
    assert_eq!(texts(&threads, PLAYER_0), ["0 spawns 1"]);
}

#[test]
fn every_kind_of_game_gives_a_picture_with_all_its_names() {
    for (family, seed) in itertools::iproduct!(FAMILIES, 0..2) {
        let json = written(&generate::game(family, 2, seed), Format::Json);
        let shown = texts(&output(&["draw", "-", "--plain"], &json), PLAIN);
        let dot = output(&["draw", "-", "--plain", "--to", "dot"], &json);
        for name in json.split("\"name\": \"").skip(1).map(|rest| rest.split('"').next().unwrap()) {
            assert!(shown.iter().any(|text| text.split(':').next() == Some(name)), "{family} {seed}: {name}");
            assert!(dot.contains(name), "{family} {seed}: {name}");
        }
    }
}

#[test]
fn names_stay_text() {
    let game = PICK.replace("b.left", "b.right").replace("left", r#""</text><script>&amp;\"\\N]\u0007""#);
    let svg = output(&["draw", "-", "--plain"], &game);
    assert!(texts(&svg, PLAIN).contains(&r#"</text><script>&amp;"\N]\u{7}"#.to_owned()), "{svg}");
    let dot = output(&["draw", "-", "--plain", "--to", "dot"], &game);
    assert!(dot.contains(r"label=<&lt;/text&gt;&lt;script&gt;&amp;amp;&quot;\\N&#93;\\u{7} ▷>"), "{dot}");
}

#[test]
fn modules_can_be_picked() {
    assert_eq!(
        texts(&output(&["draw", "-", "--plain", "--module", "Pick"], PICK), PLAIN),
        ["Pick", "in", "left", "right"]
    );
    assert!(run(&["draw", "-", "--module", "Pik"], PICK).err.contains("did you mean `Pick`?"));
}

#[test]
fn a_game_too_large_for_a_layout_is_left_to_dot() {
    let game = written(&generate::game("parity", 2000, 0), Format::Pg);
    let refused = run(&["draw", "-"], &game);
    assert!(refused.code == Some(2) && refused.err.contains("--to dot"), "{}", refused.err);
    assert!(output(&["draw", "-", "--to", "dot"], &game).contains("v0_1999"));
}

#[test]
fn a_game_that_is_not_solved_is_still_drawn() {
    let result = run(&["draw", "-"], PICK.replace("reach", "buchi") + "timing finitary\n");
    assert!(result.code == Some(0) && result.err.contains("--strategy global"), "{}", result.err);
    assert_eq!(arrows(&result.out, PLAIN), 5);
}

#[test]
fn a_global_strategy_of_player_1_stands_out() {
    let game = "game pushdown\nstate p: player 1\nstate q, r\nstart p a\nobjective avoid r\n\
                p a -> q a\np a -> p b a\np b -> r\nq a -> q a\n";
    let svg = output(&["draw", "-"], game);
    assert_eq!(texts(&svg, PLAYER_1), ["a / b a", "b / ε"]);
    assert_eq!(texts(&svg, FADED), ["q", "a / a", "a / a"]);
}

#[test]
fn a_conflict_shows_its_calls_and_the_module_that_they_share() {
    let game = include_str!("../../examples/pick.game").replace("first.left, first.right", "first.right");
    let svg = output(&["draw", "-"], game);
    let svg = Document::parse(&svg).unwrap();
    let with = |name: &'static str, value: &'static str| {
        drawn(&svg).filter(move |node| node.attribute(name) == Some(value))
    };
    let text_after = |node: Node| {
        node.next_sibling_element().unwrap().first_element_child().unwrap().text().unwrap().to_owned()
    };
    assert_eq!(with("stroke", "#cf222e").map(text_after).collect_vec(), ["Pick"]);
    let tinted =
        with("fill", "#fde6d4").chain(with("fill", "#f0e1f8")).map(text_after).sorted().collect_vec();
    assert_eq!(tinted, ["first: Pick", "second: Pick"]);
}

#[test]
fn the_pictures_of_the_manual_are_current() {
    for (name, flags) in [("lock", &[][..]), ("lock-conflict", &["--game"])] {
        let stored =
            std::fs::read_to_string(format!("{}/docs/images/{name}.svg", env!("CARGO_MANIFEST_DIR")))
                .unwrap();
        let fresh = output(&[&["draw", &format!("examples/{name}.prog")], flags].concat(), "");
        assert!(
            fresh == stored,
            "run `recurve draw examples/{name}.prog -o docs/images/{name}.svg` with {flags:?}"
        );
    }
}

#[test]
fn an_edge_from_a_box_to_itself_joins_its_ports() {
    let svg =
        output(&["draw", "-", "--plain", "--module", "Main"], PICK.replace("b.left -> ok", "b.left -> b.in"));
    let svg = Document::parse(&svg).unwrap();
    let exit = drawn(&svg).find(|node| node.attribute("rx") == Some("3.5")).unwrap();
    let from_exit = format!("M{} {}L", exit.attribute("cx").unwrap(), exit.attribute("cy").unwrap());
    assert!(drawn(&svg).any(|node| node.attribute("d").is_some_and(|path| path.starts_with(&from_exit))));
}

#[test]
fn a_program_of_any_width_is_drawn_with_its_holes() {
    let text = "proc half(n: u64) -> u64 { return choose; }
                proc main() { for i in 0..9 { if half(input) < i { break; } } }";
    let svg = output(&["draw", "-", "--plain"], text);
    Document::parse(&svg).unwrap();
    for words in ["who calls whom", "return choose;", "for i in 0..9", "if half(input) &lt; i", "<ellipse"] {
        assert!(svg.contains(words), "{words}");
    }
}

#[test]
fn the_picture_of_a_program_marks_its_code_or_its_conflict() {
    let (won, lost) =
        (output(&["draw", "examples/lock.prog"], ""), output(&["draw", "examples/lock-conflict.prog"], ""));
    assert!(won.contains("if !retrying") && won.contains("synthesised") && !won.contains("in conflict"));
    assert_eq!(lost.matches(r##"fill="#fde6d4""##).count(), 3, "the procedure and its two calls");
}
