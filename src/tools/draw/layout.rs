//! Where the parts of a panel go. The graph is laid out by `graphlay`, in layers from left to right.

use graphlay::{
    Edge, Effort, Graph, Layout, LayoutError, LayoutOptions, Margins, Node, NodeId, Placement, Point,
    PortHint, RankConstraint, Rect, Shape, Side, Size,
};
use itertools::Itertools;
use recurve_games::Player;

use super::picture::{End, Figure, Form, Panel, shown};
use crate::Error;

/// The size of text, in pixels.
pub(super) const FONT_SIZE: f64 = 12.0;
/// The height of a line of text.
pub(super) const LINE: f64 = 15.0;
/// The height of a row of ports.
const PORT_ROW: f64 = 19.0;
/// The space between text and the outline around it.
pub(super) const PADDING: f64 = 9.0;
/// The length of the mark beside an entry or an exit.
pub(super) const PORT_MARK: f64 = 9.0;
/// How far a loop keeps from the sides of its box.
const LOOP_CLEARANCE: f64 = 12.0;
/// How many layouts of a small panel are compared.
const ATTEMPTS: u64 = 8;
/// The number of arrows from which on a panel is laid out only once.
const MANY_ARROWS: usize = 40;

/// The width of `text`. Pictures use a monospaced font, so that this needs no font metrics.
pub(super) fn text_width(text: &str) -> f64 {
    let is_wide = |character| matches!(character, '\u{1100}'..='\u{115f}' | '\u{2e80}'..);
    let columns: usize = shown(text).chars().map(|character| 1 + usize::from(is_wide(character))).sum();
    columns as f64 * FONT_SIZE * 0.605
}

/// The space that `lines` take.
pub(super) fn block_size(lines: &[String]) -> Size {
    Size::new(lines.iter().map(|line| text_width(line)).fold(0.0, f64::max), lines.len() as f64 * LINE)
}

/// How far below the top of a call site the port in this row is.
pub(super) fn port_depth(row: usize) -> f64 {
    LINE + PADDING + (row as f64 + 0.5) * PORT_ROW
}

/// Places the figures and routes the arrows of `panel`, which the result lists in the same order.
pub(super) fn arrange(panel: &Panel) -> Result<Layout, Error> {
    let mut nodes: Vec<Node> = panel.figures.iter().map(node).collect();
    // Only a port that no arrow leads back to can stand in the first layer.
    for arrow in panel.arrows.iter().filter(|arrow| arrow.from.0 != arrow.to.0) {
        if nodes[arrow.to.0].rank == RankConstraint::First {
            nodes[arrow.to.0].rank = RankConstraint::Free;
        }
    }
    let hint = |(figure, port): End, side| {
        port.map(|row| PortHint::Offset { side, t: 2.0 * port_depth(row) / nodes[figure].size.height - 1.0 })
    };
    let edges = panel.arrows.iter().map(|arrow| Edge {
        source_port: hint(arrow.from, Side::Right).filter(|_| arrow.from.0 != arrow.to.0),
        target_port: hint(arrow.to, Side::Left).filter(|_| arrow.from.0 != arrow.to.0),
        label_size: (!arrow.label.is_empty()).then(|| label_room(&arrow.label)),
        ..Edge::new(NodeId(arrow.from.0 as u32), NodeId(arrow.to.0 as u32))
    });
    let graph = Graph { edges: edges.collect(), nodes };
    let attempts = if panel.arrows.len() < MANY_ARROWS { ATTEMPTS } else { 1 };
    let layouts: Vec<_> = (0..attempts).map(|seed| attempt(&graph, seed)).try_collect().map_err(|error| {
        Error::Usage(format!("cannot lay out this game ({error}); `--to dot` needs no layout"))
    })?;
    let (_, mut layout) = layouts.into_iter().min_by_key(|&(flaws, _)| flaws).expect("there is an attempt");
    for (arrow, route) in panel.arrows.iter().zip(&mut layout.edges) {
        if let ((site, Some(exit)), (target, Some(entry)), [_, bend, ..]) =
            (arrow.from, arrow.to, &route.points[..])
            && site == target
        {
            route.points = loop_between_ports(&layout.nodes[site], exit, entry, bend.y);
        }
    }
    layout.recompute_bounds();
    Ok(layout)
}

/// The room for the label of an arrow, with some of the arrow left to see on each side.
fn label_room(label: &[String]) -> Size {
    let text = block_size(label);
    Size::new(text.width + 3.0 * PADDING, text.height)
}

/// The way from a box's `exit` round to its own `entry`, passing at the height `y`. The router makes room there,
/// but only draws a small loop on one side.
fn loop_between_ports(site: &Placement, exit: usize, entry: usize, y: f64) -> Vec<Point> {
    let Rect { min, max } = Rect::from_center(site.center, site.size);
    let (out, back) = (min.y + port_depth(exit), min.y + port_depth(entry));
    let (left, right) = (min.x - LOOP_CLEARANCE, max.x + LOOP_CLEARANCE);
    [(max.x, out), (right, out), (right, y), (left, y), (left, back), (min.x, back)]
        .map(|(x, y)| Point::new(x, y))
        .into()
}

/// One layout of `graph`, after a score of its flaws.
///
/// The order within layers is chosen without regard to the rows of ports, so one that seems free of crossings
/// may not be. Each seed breaks the ties in another way, and the finished drawings are compared.
fn attempt(graph: &Graph, seed: u64) -> Result<(usize, Layout), LayoutError> {
    let (mut graph, mut rng) = (graph.clone(), fastrand::Rng::with_seed(seed));
    if seed > 0 {
        graph.nodes.iter_mut().for_each(|node| node.key = Some(rng.u64(..).to_string()));
    }
    let options = options();
    let layout = graphlay::layout(&graph, &options)?;
    let found = graphlay::metrics::measure(&graph, &options, &layout);
    Ok((20 * found.node_edge_hits + 8 * found.overlaps + 5 * found.crossings + found.bends, layout))
}

fn options() -> LayoutOptions {
    let mut options = LayoutOptions::layered_default();
    options.effort = Effort::Fast;
    options.routing.bundle_parallel = false;
    options.cycles.strategy = graphlay::CycleStrategy::FollowFlow;
    let spacing = &mut options.spacing;
    (spacing.layer_gap, spacing.node_gap, spacing.dummy_gap, spacing.isolated_gap) = (44.0, 22.0, 16.0, 24.0);
    (spacing.port_gap, spacing.port_stroke_clear, spacing.edge_label_margin) = (10.0, 6.0, 24.0);
    spacing.isolated_max_columns = 6;
    options
}

fn node(figure: &Figure) -> Node {
    let text = block_size(&figure.lines);
    match &figure.form {
        Form::Start => Node {
            size: Size::new(8.0, 8.0),
            shape: Shape::Ellipse,
            rank: RankConstraint::First,
            ..Node::default()
        },
        &Form::Position { owner, marked, is_entry, is_exit } => {
            let padding = 2.0 * PADDING + if marked { 6.0 } else { 0.0 };
            // The corners of the text stick out of an ellipse of the same size.
            let (shape, stretch) = match owner {
                Player::Zero => (Shape::Ellipse, 1.0 + 0.12 * figure.lines.len() as f64),
                Player::One => (Shape::Box, 1.0),
            };
            let height = text.height * stretch + padding - 4.0;
            let mark = |is_port| if is_port { PORT_MARK } else { 0.0 };
            Node {
                size: Size::new(height.max(text.width * stretch + padding), height),
                shape,
                rank: match (is_entry, is_exit) {
                    (true, _) => RankConstraint::First,
                    (_, true) => RankConstraint::Last,
                    _ => RankConstraint::Free,
                },
                margin: Margins { along_neg: mark(is_entry), along_pos: mark(is_exit), ..Margins::default() },
                ..Node::default()
            }
        }
        Form::Call { entries, exits, .. } => {
            let ports = block_size(entries).width + block_size(exits).width + 1.5 * PADDING;
            let height = port_depth(entries.len().max(exits.len())) - PORT_ROW / 2.0 + 4.0;
            // The router keeps ports out of the outer twentieth of a side.
            Node {
                size: Size::new(text.width.max(ports) + 2.0 * PADDING, height.max(height * 1.06 - 10.0)),
                ..Node::default()
            }
        }
    }
}
