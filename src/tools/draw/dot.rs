//! A picture in Graphviz's DOT language. Vertices are numbered, so a name only ever stands in a label.

use std::io::{self, Write};

use itertools::{EitherOrBoth, Itertools};
use recurve_games::Player;

use super::picture::{End, Figure, Form, Panel, Picture, escaped};

/// Writes `picture`, with a cluster for each panel that has a title.
pub(super) fn write(picture: &Picture, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph game {{")?;
    let key = picture
        .key
        .iter()
        .map(|(tone, words)| format!(r#"<br/><font color="{}">→ {}</font>"#, tone.colour(), text(words)));
    writeln!(
        out,
        "  graph [rankdir=LR, fontname=monospace, labelloc=t, label=<{}{}>];",
        lines(&picture.caption),
        key.format("")
    )?;
    writeln!(out, "  node [fontname=monospace, fontsize=11, style=filled];")?;
    writeln!(out, "  edge [fontname=monospace, fontsize=11];")?;
    picture.panels.iter().enumerate().try_for_each(|(number, each)| panel(number, each, out))?;
    writeln!(out, "}}")
}

fn panel(number: usize, panel: &Panel, out: &mut dyn Write) -> io::Result<()> {
    if let Some(title) = &panel.title {
        let (stroke, fill) = panel.frame_colours();
        writeln!(out, "  subgraph cluster_{number} {{")?;
        writeln!(
            out,
            r#"    graph [label=<<b>{}</b>>, labeljust=l, style=rounded, color="{stroke}", bgcolor="{fill}"];"#,
            text(title)
        )?;
    }
    for (index, figure) in panel.figures.iter().enumerate() {
        let colour = figure.tone.colour();
        writeln!(
            out,
            r#"    v{number}_{index} [{}, color="{colour}", fontcolor="{colour}"];"#,
            appearance(figure)
        )?;
    }
    let end = |(figure, port): End, side: char| match port {
        Some(row) => format!("v{number}_{figure}:{side}{row}:{side}"),
        None => format!("v{number}_{figure}"),
    };
    for arrow in &panel.arrows {
        let (from, to, colour, width) =
            (end(arrow.from, 'e'), end(arrow.to, 'w'), arrow.tone.colour(), arrow.tone.thickness());
        write!(out, r#"    {from} -> {to} [color="{colour}", penwidth={width}"#)?;
        if !arrow.label.is_empty() {
            write!(out, r#", fontcolor="{colour}", label=<{}>"#, lines(&arrow.label))?;
        }
        writeln!(out, "];")?;
    }
    if panel.title.is_some() { writeln!(out, "  }}") } else { Ok(()) }
}

/// The attributes that give `figure` its shape and its label.
fn appearance(figure: &Figure) -> String {
    let (label, fill) = (lines(&figure.lines), figure.background());
    match &figure.form {
        Form::Start => "shape=point, width=0.1".into(),
        &Form::Position { owner, marked, is_entry, is_exit } => {
            let shape = if owner == Player::Zero { "ellipse" } else { "box" };
            let (before, after) = (if is_entry { "▷ " } else { "" }, if is_exit { " ▷" } else { "" });
            format!(
                r#"shape={shape}, peripheries={}, fillcolor="{fill}", label=<{before}{label}{after}>"#,
                1 + u8::from(marked)
            )
        }
        Form::Call { owner, entries, exits } => {
            let mover = if *owner == Player::Zero { '○' } else { '□' };
            let row = |(row, ports): (usize, EitherOrBoth<&String>)| {
                let (entry, exit) =
                    ports.map_any(|entry| text(entry), |exit| format!("{} {mover}", text(exit))).or_default();
                format!(
                    r#"<tr><td port="w{row}" align="left">{entry}</td><td port="e{row}" align="right">{exit}</td></tr>"#
                )
            };
            let rows = entries.iter().zip_longest(exits).enumerate().map(row).join("");
            let table =
                format!(r#"<table border="0"><tr><td colspan="2"><b>{label}</b></td></tr>{rows}</table>"#);
            format!(
                r#"shape=box, margin=0.04, style="filled,rounded,dashed", fillcolor="{fill}", label=<{table}>"#
            )
        }
    }
}

fn lines(lines: &[String]) -> String {
    lines.iter().map(|line| text(line)).join("<br/>")
}

/// Graphviz expands `\N` and the like even in HTML labels, and its parser stumbles over a bracket.
fn text(text: &str) -> String {
    escaped(text).replace('\\', "\\\\").replace(']', "&#93;")
}
