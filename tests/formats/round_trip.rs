//! JSON and text hold the same games, and lose nothing.

use recurve::formats::Format;
use recurve::games::recursive::{Source, Target};
use recurve::games::{BoxId, Game, Goal, ModuleId, Name, NodeId, Player, Stuck};
use recurve::generate;
use serde_json::Value;

use crate::support::{FAMILIES, PICK, output, parse, written};

/// Names that could be taken for syntax, in either format.
const AWKWARD: &[&str] = &[
    "",
    " ",
    "->",
    "a->b",
    "a-",
    ">",
    "#",
    ":",
    ",",
    "\"",
    "\\",
    "\n",
    "\r\n",
    "\t",
    "\0",
    "\u{1a}",
    "\u{feff}",
    "\u{a0}",
    "\u{2028}",
    "module",
    "node",
    "entry",
    "start",
    "game",
    "player",
    "1",
    "priority",
    "calls",
    "push",
    "é",
    "名前",
    "🎲",
    "seven77",
    "eight888",
    "seven77\0",
    "a name that is longer than twenty-four bytes",
];

/// Every list of names in `game`.
fn name_lists(game: &mut Game) -> Vec<Vec<&mut Name>> {
    fn of(positions: &mut [recurve::games::Position]) -> Vec<&mut Name> {
        positions.iter_mut().map(|position| &mut position.name).collect()
    }
    match game {
        Game::Recursive(game) => {
            let mut lists = vec![vec![]];
            for module in &mut game.modules {
                lists[0].push(&mut module.name);
                lists.push(of(&mut module.nodes));
                lists.push(module.boxes.iter_mut().map(|site| &mut site.name).collect());
            }
            lists
        }
        Game::Pushdown(game) => vec![of(&mut game.states), game.symbols.iter_mut().collect()],
        Game::MultiPushdown(game) => vec![of(&mut game.states), game.symbols.iter_mut().collect()],
        Game::Dynamic(game) => {
            vec![of(&mut game.globals), game.locals.iter_mut().collect(), game.symbols.iter_mut().collect()]
        }
        _ => vec![],
    }
}

/// A random game, numbered as a reader numbers it.
fn sample(family: &str, seed: u64) -> Game {
    parse(&written(&generate::game(family, 1 + seed as u32 % 5, seed), Format::Json), Format::Json)
}

#[test]
fn awkward_names_survive_both_formats() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (family, seed) in itertools::iproduct!(FAMILIES, 0..60) {
        let mut game = sample(family, seed);
        for list in name_lists(&mut game) {
            let mut names = AWKWARD.to_vec();
            rng.shuffle(&mut names);
            list.into_iter().zip(names).for_each(|(name, awkward)| *name = awkward.into());
        }
        for format in [Format::Json, Format::Game] {
            assert_eq!(parse(&written(&game, format), format), game, "{family} {seed} as {format}");
        }
    }
}

#[test]
fn recursive_games_keep_their_numbering_whatever_the_order_of_ports() {
    let mut rng = fastrand::Rng::with_seed(2);
    for seed in 0..200 {
        let Game::Recursive(mut game) = generate::game("global", 3, seed) else { panic!("not recursive") };
        for module in &mut game.modules {
            module
                .entries
                .extend(module.exits.iter().find(|exit| rng.bool() && !module.entries.contains(exit)));
            rng.shuffle(&mut module.entries);
            rng.shuffle(&mut module.exits);
            rng.shuffle(&mut module.edges);
        }
        let game = Game::from(game);
        for format in [Format::Json, Format::Game] {
            assert_eq!(parse(&written(&game, format), format), game, "{seed} as {format}");
        }
    }
}

fn shuffle_keys(value: &mut Value, rng: &mut fastrand::Rng) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| shuffle_keys(item, rng)),
        Value::Object(object) => {
            let mut members: Vec<_> = std::mem::take(object).into_iter().collect();
            rng.shuffle(&mut members);
            members.iter_mut().for_each(|(_, member)| shuffle_keys(member, rng));
            object.extend(members);
        }
        _ => {}
    }
}

#[test]
fn the_order_of_keys_and_the_spacing_change_nothing() {
    let mut rng = fastrand::Rng::with_seed(3);
    for (family, seed) in itertools::iproduct!(FAMILIES, 0..30) {
        let game = sample(family, seed);
        let mut value: Value = serde_json::from_str(&written(&game, Format::Json)).unwrap();
        shuffle_keys(&mut value, &mut rng);
        assert_eq!(parse(&format!("{value}"), Format::Json), game);
        assert_eq!(parse(&format!("{value:#}"), Format::Json), game);
    }
}

#[test]
fn a_json_game_means_what_it_says() {
    let text = r#"{"version": 1.0, "\u006bind": "recursive", "start": "Main.in", "stuck": "loses",
      "modules": [
        {"name": "Main", "entries": ["in"], "nodes": [{"name": "ok", "priority": 12}, {"name": "in", "owner": 1}],
         "boxes": [{"name": "b", "module": "Pick", "owner": 1}], "edges": [["in", "b.in"], ["b.l\u0065ft", "ok"]]},
        {"name": "Pick", "entries": ["in"], "exits": ["right", "left"],
         "nodes": [{"name": "left"}, {"name": "right"}, {"name": "in"}]}],
      "objective": {"type": "buchi", "set": ["Pick.right", "Main.ok", "Main.ok"]}}"#;
    let Game::Recursive(game) = parse(text, Format::Json) else { panic!("not recursive") };
    let (main, pick) = (&game.modules[0], &game.modules[1]);
    assert_eq!(
        (game.start, game.stuck, game.objective.goal),
        ((ModuleId(0), NodeId(1)), Stuck::Loses, Goal::Buchi)
    );
    let call = (Source::Node(NodeId(1)), Target::Call(BoxId(0), 0));
    assert_eq!(main.edges, [call, (Source::Return(BoxId(0), 1), Target::Node(NodeId(0)))]);
    assert_eq!((main.boxes[0].callee, main.boxes[0].owner), (ModuleId(1), Player::One));
    let attributes: Vec<_> = main
        .nodes
        .iter()
        .chain(&pick.nodes)
        .map(|node| (node.owner.index(), node.priority, node.marked))
        .collect();
    assert_eq!(attributes, [(0, 12, true), (1, 0, false), (0, 0, false), (0, 0, true), (0, 0, false)]);
}

#[test]
fn text_may_be_laid_out_freely() {
    let loose = "# A comment.\n\ngame recursive\nmodule Main # here\nin->b.in\n\tb.left -> \"ok\"\n\
                 entry in : player 1\nbox b calls Pick\nexit ok\nobjective reach Main.ok\n\
                 module Pick\nnode in left right\nentry in\nexit left,\n# between\n right\nin -> left right\nstart Main.in";
    assert_eq!(parse(loose, Format::Game), parse(PICK, Format::Game));
}

#[test]
fn names_that_a_file_cannot_tell_apart_are_made_distinct() {
    let Game::Recursive(mut game) = parse(PICK, Format::Game) else { panic!("not recursive") };
    for (node, name) in game.modules[1].nodes.iter_mut().zip(["a.b", "a_b", "a_b"]) {
        node.name = name.into();
    }
    let text = written(&game.into(), Format::Game);
    assert!(text.contains("a_b_2 -> a_b, a_b_3"), "{text}");
}

#[test]
fn the_command_converts_to_json_and_back() {
    let json = output(&["convert", "-"], PICK);
    assert_eq!(output(&["convert", "-", "--to", "game"], json), PICK);
}
