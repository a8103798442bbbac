//! The picture of a program: who calls whom, and the flow of control in each procedure. It needs no game, so its size
//! goes with that of the text.

use itertools::Itertools;
use recurve_games::Player;
use recurve_games::program::Span;
use recurve_games::program::code::Program;
use rustc_hash::FxHashSet;

use super::picture::{Arrow, Figure, Form, Panel, Picture, Tone};
use crate::Error;
use crate::formats::prog;
use crate::formats::prog::syntax::{Action, Expression, Procedure, Statement};

/// The accent of code that was synthesised.
const CODE: usize = 0;
/// The accent of a line that takes part in a conflict.
const CONFLICT: usize = 1;
/// The most statements in one box.
const LONGEST_BOX: usize = 8;

/// What solving a program has found.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    /// The verdict, in words.
    pub verdict: Option<String>,
    /// The program with code in its holes.
    pub filled: Option<String>,
    /// The procedures that cannot serve all their callers.
    pub contested: Vec<String>,
    /// The lines of those calls.
    pub conflicting_lines: Vec<usize>,
}

/// The picture of the procedures of `program` that are `shown`, by their indices, and of all calls if those are all.
pub(super) fn picture(program: &Program, shown: &[usize], findings: &Findings) -> Result<Picture, Error> {
    let mut panels = flow_charts(&program.text.whole, findings, None)?;
    if let Some(filled) = &findings.filled {
        let lines = |panel: &Panel| panel.figures.iter().flat_map(|figure| figure.lines.clone()).collect();
        let own = panels.iter().map(lines).collect_vec();
        panels = flow_charts(filled, findings, Some(&own))?;
    }
    let calls = (shown.len() == panels.len() && shown.len() > 1).then(|| call_graph(program, findings));
    let panels =
        calls.into_iter().chain(shown.iter().map(|&index| std::mem::take(&mut panels[index]))).collect();
    let mut key = Vec::new();
    key.extend(findings.filled.as_ref().map(|_| (Tone::Accent(CODE), "synthesised".into())));
    key.extend(findings.conflicting_lines.first().map(|_| (Tone::Accent(CONFLICT), "in conflict".into())));
    let caption = std::iter::once("A program: its calls and its flow of control.".into())
        .chain(findings.verdict.clone());
    Ok(Picture {
        caption: caption.collect(),
        panels,
        key,
        marked_means: "",
        outlines: ["a hole", "given code"],
    })
}

fn figure(is_open: bool, lines: Vec<String>, accent: Option<usize>) -> Figure {
    let owner = if is_open { Player::Zero } else { Player::One };
    let form = Form::Position { owner, marked: false, is_entry: false, is_exit: false };
    Figure { fill: accent, tone: accent.map_or(Tone::Plain, Tone::Accent), ..Figure::new(form, lines) }
}

fn call_graph(program: &Program, findings: &Findings) -> Panel {
    let mut panel = Panel { title: Some("who calls whom".into()), ..Panel::default() };
    for (caller, procedure) in program.procedures.iter().enumerate() {
        let (has_holes, is_contested) =
            (!procedure.holes.is_empty(), findings.contested.contains(&procedure.name));
        let accent =
            is_contested.then_some(CONFLICT).or((has_holes && findings.filled.is_some()).then_some(CODE));
        panel.add(figure(has_holes, vec![procedure.name.clone()], accent));
        for callee in procedure.callees().unique() {
            panel.arrows.push(Arrow {
                from: (caller, None),
                to: (callee, None),
                label: Vec::new(),
                tone: Tone::Plain,
            });
        }
    }
    panel.add_start(program.main, Vec::new());
    panel
}

/// A panel for each procedure in `text`. If that has been filled in, `own` is the code that its author wrote in each.
fn flow_charts(
    text: &str,
    findings: &Findings,
    own: Option<&[FxHashSet<String>]>,
) -> Result<Vec<Panel>, Error> {
    let charted = prog::with_syntax(text, |items, program, _| {
        let procedures = prog::syntax::procedures(items).into_iter();
        let chart = |index: usize| Chart {
            program: &program,
            findings,
            own: own.map(|own| &own[index]),
            panel: Panel::default(),
            loose: Vec::new(),
            loops: Vec::new(),
            open_box: None,
        };
        procedures.enumerate().map(|(index, procedure)| chart(index).procedure(procedure)).collect()
    });
    charted.map_err(|fault| prog::diagnostic("<program>", text, fault))
}

/// An arrow that waits for its head: the figure that it leaves, and its label.
type LooseEnd = (usize, &'static str);

/// The flow chart of one procedure, under construction.
struct Chart<'a> {
    /// The program.
    program: &'a Program,
    /// What is to be marked.
    findings: &'a Findings,
    /// The code that its author wrote, if it has been filled in since.
    own: Option<&'a FxHashSet<String>>,
    /// The chart so far.
    panel: Panel,
    /// The arrows that lead to whatever comes next.
    loose: Vec<LooseEnd>,
    /// For each open loop, its head and the arrows that leave it.
    loops: Vec<(usize, Vec<LooseEnd>)>,
    /// The box of plain statements that the next may join.
    open_box: Option<usize>,
}

impl Chart<'_> {
    fn procedure(mut self, procedure: &Procedure) -> Panel {
        self.panel.title = Some(self.quoted(procedure.signature));
        self.panel.is_contested = self.findings.contested.iter().any(|name| name == procedure.name.text);
        self.loose.push((self.panel.add(Figure::new(Form::Start, Vec::new())), ""));
        let (ensures, requires): (Vec<_>, Vec<_>) =
            procedure.contract.iter().partition(|clause| clause.is_ensured);
        for clause in requires {
            self.plain(clause.span, false);
        }
        // A `return` leaves the body as a `break` leaves a loop.
        self.loops.push((0, Vec::new()));
        match &procedure.body {
            Some(statements) => self.block(statements),
            None => _ = self.add(figure(true, vec!["no body".into()], None)),
        }
        self.close_loop();
        for clause in ensures {
            self.plain(clause.span, false);
        }
        if self.loose.iter().any(|end| !end.1.is_empty()) {
            self.add(figure(false, vec!["end".into()], None));
        }
        self.panel
    }

    fn block(&mut self, statements: &[Statement]) {
        for Statement { action, span } in statements {
            let expressions = action.expressions();
            match action {
                Action::If(arms, otherwise) => {
                    let mut ends = Vec::new();
                    for (condition, body) in arms {
                        let test = self.test(format!("if {}", self.quoted(condition.span)), &[condition]);
                        self.block(body);
                        ends.append(&mut std::mem::replace(&mut self.loose, vec![(test, "no")]));
                        self.open_box = None;
                    }
                    self.block(otherwise);
                    self.loose.append(&mut ends);
                    self.open_box = None;
                }
                Action::While(_, body) | Action::For(_, _, body) => {
                    let head = self
                        .test(self.quoted(span.to(expressions[expressions.len() - 1].span)), &expressions);
                    self.loops.push((head, vec![(head, "no")]));
                    self.block(body);
                    self.lead_to(head);
                    self.close_loop();
                }
                Action::Continue => self.lead_to(self.loops[self.loops.len() - 1].0),
                Action::Break => self.leave(self.loops.len() - 1),
                Action::Skip => {}
                _ => self.plain(*span, expressions.iter().any(|expression| expression.has_choices())),
            }
            if matches!(action, Action::Return(_)) {
                self.leave(0);
            }
        }
    }

    /// The code at `span`, on one line.
    fn quoted(&self, span: Span) -> String {
        self.program.text.whole[span.range()].split_whitespace().join(" ")
    }

    fn marked(&self, code: String, span: Span, has_hole: bool) -> Figure {
        let is_new = self.own.is_some_and(|own| !own.contains(&code));
        let is_in_conflict = self.findings.conflicting_lines.contains(&self.program.text.line(span));
        figure(has_hole || is_new, vec![code], is_in_conflict.then_some(CONFLICT).or(is_new.then_some(CODE)))
    }

    /// Adds a statement that does not branch. Those that follow each other and are not marked share a box.
    fn plain(&mut self, span: Span, has_hole: bool) {
        let figure = self.marked(self.quoted(span), span, has_hole);
        let is_plain = !has_hole && figure.fill.is_none();
        match self.open_box.map(|open| &mut self.panel.figures[open].lines) {
            Some(lines) if is_plain && lines.len() < LONGEST_BOX => lines.extend(figure.lines),
            _ => self.open_box = Some(self.add(figure)).filter(|_| is_plain),
        }
    }

    /// Adds a test on these `parts`, and goes on as if it holds.
    fn test(&mut self, code: String, parts: &[&Expression]) -> usize {
        let test = self.add(self.marked(code, parts[0].span, parts.iter().any(|part| part.has_choices())));
        self.loose = vec![(test, "yes")];
        test
    }

    fn add(&mut self, figure: Figure) -> usize {
        let index = self.panel.add(figure);
        self.lead_to(index);
        self.loose.push((index, ""));
        index
    }

    fn lead_to(&mut self, figure: usize) {
        for (from, label) in self.loose.drain(..) {
            let label = if label.is_empty() { Vec::new() } else { vec![label.into()] };
            self.panel.arrows.push(Arrow {
                from: (from, None),
                to: (figure, None),
                label,
                tone: Tone::Plain,
            });
        }
        self.open_box = None;
    }

    /// Leaves the open loop at this depth.
    fn leave(&mut self, depth: usize) {
        self.loops[depth].1.append(&mut self.loose);
        self.open_box = None;
    }

    fn close_loop(&mut self) {
        self.loose.extend(self.loops.pop().into_iter().flat_map(|open| open.1));
        self.open_box = None;
    }
}
