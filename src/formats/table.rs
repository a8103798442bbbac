//! The table of formats. A new format is a variant of [`Format`], a row here, and a file with its reader.

use super::format::{Format, Likeness, Opening, Row};
use super::{Input, convert, cuba, dimacs, hoa, json, pdaaal, pdg, pgsolver, prog, text, tts, unused};

/// Every format. Of two that share an extension, or that a text resembles equally, the later is the more special.
pub(super) const TABLE: &[Row] = &[
    Row {
        format: Format::Json,
        names: &["json"],
        extensions: &["json"],
        summary: "A JSON game",
        likeness: |opening| Likeness::unmistakable(opening.text.trim_start().starts_with(['{', '['])),
        read: |source, _| Ok(unused::with_warnings(json::read(source)?, source)),
        write: Some(|game, out| json::write(&convert::to_own_format(game)?, out)),
    },
    Row {
        format: Format::Game,
        names: &["game", "text"],
        extensions: &["game"],
        summary: "A game in recurve's text format",
        likeness: |opening| Likeness::unmistakable(opening.starts_with(&["game"])),
        read: |source, _| Ok(unused::with_warnings(text::read(source)?, source)),
        write: Some(|game, out| text::write(&convert::to_own_format(game)?, out)),
    },
    Row {
        format: Format::Cnf,
        names: &["cnf", "dimacs"],
        extensions: &["cnf", "dimacs"],
        summary: "A DIMACS formula",
        likeness: dimacs::likeness,
        read: |source, _| dimacs::read_game(source),
        write: None,
    },
    Row {
        format: Format::Prog,
        names: &["prog", "program"],
        extensions: &["prog", "program"],
        summary: "A program with holes",
        likeness: likeness_to_program,
        read: prog::read,
        write: None,
    },
    Row {
        format: Format::Pg,
        names: &["pg", "gm", "pgsolver"],
        extensions: &["pg", "gm", "pgsolver"],
        summary: "A PGSolver parity game",
        likeness: pgsolver::likeness,
        read: |source, _| pgsolver::read(source),
        write: Some(pgsolver::write_game),
    },
    Row {
        format: Format::Pdg,
        names: &["pdg", "pdsolver"],
        extensions: &["pdg", "pdsolver"],
        summary: "A PDSolver pushdown game",
        likeness: pdg::likeness,
        read: |source, _| Ok(Input::of(pdg::read(source)?)),
        write: Some(convert::write_pdg),
    },
    Row {
        format: Format::Tts,
        names: &["tts"],
        extensions: &["tts"],
        summary: "A thread transition system",
        likeness: |opening| {
            Likeness::plausible(opening.words.len() == 2 && (0..2).all(|at| opening.is_number(at)))
        },
        read: |source, options| Ok(Input::of(tts::read(source, options)?)),
        write: None,
    },
    Row {
        format: Format::Hoa,
        names: &["ehoa", "hoa"],
        extensions: &["ehoa", "hoa"],
        summary: "A parity automaton in SYNTCOMP's extended HOA",
        likeness: hoa::likeness,
        read: |source, _| hoa::read(source),
        write: Some(hoa::write),
    },
    Row {
        format: Format::Pdaaal,
        names: &["pdaaal"],
        extensions: &["json"],
        summary: "A pushdown system in PDAAAL's JSON",
        likeness: pdaaal::likeness,
        read: pdaaal::read,
        write: None,
    },
    Row {
        format: Format::Pds,
        names: &["pds", "cuba"],
        extensions: &["pds"],
        summary: "A concurrent pushdown system of CUBA",
        likeness: cuba::likeness,
        read: cuba::read,
        write: Some(cuba::write),
    },
];

fn likeness_to_program(opening: &Opening) -> Likeness {
    let declarations = ["proc", "var", "ghost", "const", "type", "enum", "goal", "counter"];
    let has_comment = opening.words.first().is_some_and(|word| word.starts_with("/*"));
    Likeness::plausible(has_comment || declarations.into_iter().any(|word| opening.starts_with(&[word])))
}
