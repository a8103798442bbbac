//! The files that the manual shows are what it says they are.

use recurve::formats::Format;

use crate::support::parse;

/// The blocks of `docs/formats.md` that are fenced as `language`.
fn blocks(language: &str) -> Vec<&'static str> {
    let fenced = include_str!("../../docs/formats.md").split("```");
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

#[test]
fn each_text_example_is_the_json_beside_it() {
    let games = |language, format| {
        blocks(language).into_iter().map(move |text| parse(text, format)).collect::<Vec<_>>()
    };
    let texts = games("game", Format::Game);
    assert_eq!(texts, games("json", Format::Json));
    let kinds: Vec<_> = texts.iter().chain(&games("pdg", Format::Pdg)).map(|game| game.kind()).collect();
    assert_eq!(kinds, ["recursive", "pushdown", "dynamic", "multi-pushdown", "pushdown"]);
}
