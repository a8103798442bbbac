//! What a picture shows, apart from how a file format says it.

use recurve_games::{Player, Position};

use crate::runtime::diagnostic::printable;

/// How many characters of a name or label are shown.
const LONGEST_TEXT: usize = 100;
/// The colours of highlights, told apart with any colour vision. The first two are the players'.
const ACCENTS: [&str; 5] = ["#0b63ce", "#d55e00", "#8e3fb5", "#00866b", "#a37400"];
/// Their tints, for areas.
const TINTS: [&str; 5] = ["#dbeafe", "#fde6d4", "#f0e1f8", "#d5f2ea", "#faefcf"];

/// A picture of a game.
pub(super) struct Picture {
    /// The lines above it.
    pub caption: Vec<String>,
    /// Its graphs: one for each module, or else just one.
    pub panels: Vec<Panel>,
    /// What each tone means.
    pub key: Vec<(Tone, String)>,
    /// What a double outline means.
    pub marked_means: &'static str,
    /// What a round and a square outline mean.
    pub outlines: [&'static str; 2],
}

/// A graph that no edge leaves.
#[derive(Default)]
pub(super) struct Panel {
    /// The name on its frame. Without one, it has no frame.
    pub title: Option<String>,
    /// Whether the frame stands out, as the place of a conflict.
    pub is_contested: bool,
    /// Its vertices.
    pub figures: Vec<Figure>,
    /// Its edges.
    pub arrows: Vec<Arrow>,
}

/// A vertex.
pub(super) struct Figure {
    /// What it looks like.
    pub form: Form,
    /// The lines written in it.
    pub lines: Vec<String>,
    /// How its outline and text are drawn.
    pub tone: Tone,
    /// The accent whose tint fills it, if any.
    pub fill: Option<usize>,
}

/// The kinds of vertex.
pub(super) enum Form {
    /// The dot from which play begins.
    Start,
    /// A node or a state: round for player 0 and square for player 1.
    Position {
        /// Who moves there.
        owner: Player,
        /// Whether it has a double outline.
        marked: bool,
        /// Whether its module is entered there.
        is_entry: bool,
        /// Whether its module is left there.
        is_exit: bool,
    },
    /// A call site, with the ports that its edges use.
    Call {
        /// Who moves after a return.
        owner: Player,
        /// The ports on its left.
        entries: Vec<String>,
        /// The ports on its right.
        exits: Vec<String>,
    },
}

/// An end of an edge: the index of a figure, and that of its port if it is a call site.
pub(super) type End = (usize, Option<usize>);

/// An edge.
pub(super) struct Arrow {
    /// Where it begins.
    pub from: End,
    /// Where it ends.
    pub to: End,
    /// The lines written on it.
    pub label: Vec<String>,
    /// How it is drawn.
    pub tone: Tone,
}

/// How much a part stands out, from least to most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Tone {
    /// No play that is shown comes here.
    Faded,
    /// As usual.
    #[default]
    Plain,
    /// Bold, in the accent with this number.
    Accent(usize),
}

impl Tone {
    /// The colour of lines and text.
    pub fn colour(self) -> &'static str {
        match self {
            Self::Faded => "#8f98a3",
            Self::Plain => "#24292f",
            Self::Accent(number) => ACCENTS[number % ACCENTS.len()],
        }
    }

    /// The width of lines.
    pub fn thickness(self) -> f64 {
        if matches!(self, Self::Accent(_)) { 2.6 } else { 1.2 }
    }
}

impl Figure {
    /// A figure in the plain tone.
    pub fn new(form: Form, lines: Vec<String>) -> Self {
        Self { form, lines, tone: Tone::Plain, fill: None }
    }

    /// The figure of a node or a state that is no port.
    pub fn position(position: &Position, shows_priority: bool) -> Self {
        let form = Form::Position {
            owner: position.owner,
            marked: position.marked,
            is_entry: false,
            is_exit: false,
        };
        let priority = shows_priority.then(|| format!("priority {}", position.priority));
        Self::new(form, std::iter::once(position.name.to_string()).chain(priority).collect())
    }

    /// The colour of its area.
    pub fn background(&self) -> &'static str {
        match (self.fill, &self.form) {
            (Some(accent), _) => TINTS[accent % TINTS.len()],
            (None, Form::Call { .. }) => "#eaeef2",
            (None, _) => "#ffffff",
        }
    }
}

impl Panel {
    /// Adds a figure, and gives its index.
    pub fn add(&mut self, figure: Figure) -> usize {
        self.figures.push(figure);
        self.figures.len() - 1
    }

    /// Points to the figure at which play begins.
    pub fn add_start(&mut self, figure: usize, label: Vec<String>) {
        let dot = self.add(Figure::new(Form::Start, Vec::new()));
        self.arrows.push(Arrow { from: (dot, None), to: (figure, None), label, tone: Tone::Plain });
    }

    /// Fades the figures that only faded arrows touch, or none at all.
    pub fn fade_unvisited(&mut self) {
        self.figures.iter_mut().for_each(|figure| figure.tone = Tone::Faded);
        for arrow in self.arrows.iter().filter(|arrow| arrow.tone != Tone::Faded) {
            self.figures[arrow.from.0].tone = Tone::Plain;
            self.figures[arrow.to.0].tone = Tone::Plain;
        }
    }

    /// The colours of the frame and of the area within it.
    pub fn frame_colours(&self) -> (&'static str, &'static str) {
        if self.is_contested { ("#cf222e", "#fff5f5") } else { ("#c4ccd4", "#f9fafb") }
    }
}

/// `text` as it is shown: not empty, not too long, and with nothing that XML forbids.
pub(super) fn shown(text: &str) -> String {
    let text = printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    match text.char_indices().nth(LONGEST_TEXT) {
        _ if text.trim().is_empty() => format!("\"{text}\""),
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text,
    }
}

/// `text` as it is shown, for XML and for DOT's HTML labels.
pub(super) fn escaped(text: &str) -> String {
    shown(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
