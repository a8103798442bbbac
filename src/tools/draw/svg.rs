//! A picture as SVG: plain shapes and text, with no scripts, styles or outside references.

use std::io::{self, Write};

use graphlay::{EdgeRoute, Layout, Placement, Point, Size};
use itertools::Itertools;
use recurve_games::Player;

use super::layout::{self, FONT_SIZE, LINE, PADDING, PORT_MARK, block_size, port_depth, text_width};
use super::picture::{Arrow, Figure, Form, Panel, Picture, Tone, escaped};
use crate::Error;

/// The space around the picture, between panels, and within a panel's frame.
const GAP: f64 = 18.0;
/// The height of a panel's title.
const TITLE: f64 = 18.0;
/// The width that a row of panels may always take.
const LEAST_ROW: f64 = 760.0;
/// The radius of the bends of an arrow.
const BEND: f64 = 7.0;
/// The length of the head of an arrow.
const HEAD: f64 = 8.0;

/// A panel with its layout.
struct Placed<'a> {
    /// The panel.
    panel: &'a Panel,
    /// Where its parts are.
    layout: Layout,
    /// The top left corner of what they take up, in the layout's coordinates.
    origin: Point,
    /// The size of its frame.
    size: Size,
}

impl<'a> Placed<'a> {
    fn new(panel: &'a Panel) -> Result<Self, Error> {
        let layout = layout::arrange(panel)?;
        let labels = panel.arrows.iter().zip(&layout.edges).filter_map(|(arrow, route)| {
            Some(graphlay::Rect::from_center(route.label_anchor?, block_size(&arrow.label)))
        });
        let bounds = labels.fold(layout.bounds, graphlay::Rect::union);
        let (title_width, title_height) =
            panel.title.as_ref().map_or((0.0, 0.0), |title| (text_width(title), TITLE));
        let size = Size::new(
            bounds.width().max(title_width) + 2.0 * GAP,
            bounds.height() + title_height + 2.0 * GAP,
        );
        Ok(Self {
            panel,
            layout,
            origin: Point::new(bounds.min.x - GAP, bounds.min.y - GAP - title_height),
            size,
        })
    }
}

/// Lays out and writes `picture`.
pub(super) fn write(picture: &Picture, out: &mut dyn Write) -> Result<(), Error> {
    let panels: Vec<Placed> = picture.panels.iter().map(Placed::new).try_collect()?;
    let sizes = panels.iter().map(|panel| panel.size).collect_vec();
    let area: f64 = sizes.iter().map(|size| size.width * size.height).sum();
    let row_width = sizes.iter().map(|size| size.width).fold(LEAST_ROW.max(area.sqrt() * 1.3), f64::max);
    let caption = block_size(&picture.caption);
    let (corners, body) = fill_rows(&sizes, row_width, GAP, caption.height + 1.7 * GAP);
    let key = key(picture);
    let key_sizes = key.iter().map(|(_, words)| Size::new(text_width(words) + 2.6 * GAP, 4.0)).collect_vec();
    let (key_corners, all) = fill_rows(&key_sizes, row_width, GAP, body.height + 1.2 * GAP);

    let width = (body.width.max(all.width).max(caption.width + GAP) + GAP).ceil();
    let height = (all.height + GAP).ceil();
    write!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" "#
    )?;
    writeln!(
        out,
        r#"font-family="'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="{FONT_SIZE}">"#
    )?;
    writeln!(out, "<title>{}</title>", picture.caption.iter().map(|line| escaped(line)).join(" "))?;
    writeln!(out, r##"<rect width="{width}" height="{height}" fill="#ffffff"/>"##)?;
    let mut canvas = Canvas { out };
    canvas.text(&picture.caption, Point::new(GAP, GAP + caption.height / 2.0), "start", Tone::Plain)?;
    panels.iter().zip(corners).try_for_each(|(panel, corner)| canvas.panel(panel, corner))?;
    key.iter()
        .zip(key_corners)
        .try_for_each(|((sample, words), corner)| canvas.key_entry(*sample, words, corner))?;
    Ok(writeln!(out, "</svg>")?)
}

/// Puts `sizes` in rows of at most `width`, from `top` down. Gives their corners, and how far they reach.
fn fill_rows(sizes: &[Size], width: f64, gap: f64, top: f64) -> (Vec<Point>, Size) {
    let (mut next, mut reach) = (Point::new(gap, top), Size::new(0.0, top));
    let corners = sizes.iter().map(|size| {
        if next.x > gap && next.x + size.width > gap + width {
            next = Point::new(gap, reach.height + gap);
        }
        let corner = next;
        next.x += size.width + gap;
        reach = Size::new(reach.width.max(corner.x + size.width), reach.height.max(corner.y + size.height));
        corner
    });
    (corners.collect(), reach)
}

/// What an entry of the key shows.
#[derive(Clone, Copy)]
enum Sample {
    /// The outline of a player's vertex, single or double.
    Outline(Player, bool),
    /// An arrow.
    Arrow(Tone),
}

fn key(picture: &Picture) -> Vec<(Sample, String)> {
    let outlines = [Player::Zero, Player::One].into_iter().zip(picture.outlines);
    let mut key =
        outlines.map(|(player, words)| (Sample::Outline(player, false), words.into())).collect_vec();
    let mut figures = picture.panels.iter().flat_map(|panel| &panel.figures);
    if figures.any(|figure| matches!(figure.form, Form::Position { marked: true, .. })) {
        key.push((Sample::Outline(Player::Zero, true), picture.marked_means.into()));
    }
    key.extend(picture.key.iter().map(|(tone, words)| (Sample::Arrow(*tone), words.clone())));
    key
}

/// An SVG document that is open.
struct Canvas<'a> {
    /// Where it goes.
    out: &'a mut dyn Write,
}

impl Canvas<'_> {
    fn panel(&mut self, placed: &Placed, corner: Point) -> io::Result<()> {
        let Placed { panel, layout, origin: Point { x, y }, size: Size { width, height } } = placed;
        writeln!(
            self.out,
            r#"<g class="panel" transform="translate({:.1} {:.1})">"#,
            corner.x - x,
            corner.y - y
        )?;
        if let Some(title) = &panel.title {
            let (stroke, fill) = panel.frame_colours();
            write!(
                self.out,
                r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="8" "#
            )?;
            writeln!(self.out, r#"fill="{fill}" stroke="{stroke}" stroke-width="1.4"/>"#)?;
            write!(self.out, r#"<g font-weight="bold">"#)?;
            self.text(
                std::slice::from_ref(title),
                Point::new(x + GAP - 6.0, y + TITLE - 2.0),
                "start",
                Tone::Plain,
            )?;
            writeln!(self.out, "</g>")?;
        }
        // Where arrows share a stretch, the one that stands out most lies on top.
        let arrows =
            panel.arrows.iter().zip(&layout.edges).sorted_by_key(|(arrow, _)| arrow.tone).collect_vec();
        arrows.iter().try_for_each(|(arrow, route)| self.arrow(&route.points, arrow.tone))?;
        panel.figures.iter().zip(&layout.nodes).try_for_each(|(figure, place)| self.figure(figure, place))?;
        arrows.iter().try_for_each(|(arrow, route)| self.label(arrow, route))?;
        writeln!(self.out, "</g>")
    }

    fn figure(&mut self, figure: &Figure, &Placement { center, size, .. }: &Placement) -> io::Result<()> {
        let (tone, fill) = (figure.tone, figure.background());
        let (left, right) = (center.x - size.width / 2.0, center.x + size.width / 2.0);
        match &figure.form {
            Form::Start => self.outline(Player::Zero, false, center, size, tone, tone.colour()),
            &Form::Position { owner, marked, is_entry, is_exit } => {
                self.outline(owner, marked, center, size, tone, fill)?;
                for (_, tip) in
                    [(is_entry, left), (is_exit, right + PORT_MARK)].into_iter().filter(|mark| mark.0)
                {
                    self.head(Point::new(tip, center.y), Point::new(1.0, 0.0), tone, "#ffffff")?;
                }
                self.text(&figure.lines, center, "middle", tone)
            }
            Form::Call { owner, entries, exits } => {
                let top = center.y - size.height / 2.0;
                write!(
                    self.out,
                    r#"<rect x="{left:.1}" y="{top:.1}" width="{:.1}" height="{:.1}" "#,
                    size.width, size.height
                )?;
                writeln!(
                    self.out,
                    r#"rx="6" fill="{fill}" stroke="{}" stroke-dasharray="4 2"/>"#,
                    tone.colour()
                )?;
                write!(self.out, r#"<g font-weight="bold">"#)?;
                self.text(
                    &figure.lines,
                    Point::new(center.x, top + (LINE + PADDING) / 2.0 + 1.0),
                    "middle",
                    tone,
                )?;
                writeln!(self.out, "</g>")?;
                for (row, entry) in entries.chunks(1).enumerate() {
                    self.text(entry, Point::new(left + PADDING - 3.0, top + port_depth(row)), "start", tone)?;
                }
                exits.chunks(1).enumerate().try_for_each(|(row, exit)| {
                    let y = top + port_depth(row);
                    self.outline(*owner, false, Point::new(right, y), Size::new(7.0, 7.0), tone, "#ffffff")?;
                    self.text(exit, Point::new(right - PADDING, y), "end", tone)
                })
            }
        }
    }

    /// An ellipse for player 0, or a rectangle for player 1.
    fn outline(
        &mut self,
        owner: Player,
        is_double: bool,
        at: Point,
        size: Size,
        tone: Tone,
        fill: &str,
    ) -> io::Result<()> {
        for inset in [0.0, 3.0].into_iter().take(1 + usize::from(is_double)) {
            let (rx, ry) = (size.width / 2.0 - inset, size.height / 2.0 - inset);
            let shape = match owner {
                Player::Zero => {
                    format!(r#"ellipse cx="{:.1}" cy="{:.1}" rx="{rx:.1}" ry="{ry:.1}""#, at.x, at.y)
                }
                Player::One => {
                    format!(
                        r#"rect x="{:.1}" y="{:.1}" width="{:.1}" height="{:.1}""#,
                        at.x - rx,
                        at.y - ry,
                        2.0 * rx,
                        2.0 * ry
                    )
                }
            };
            writeln!(self.out, r#"<{shape} fill="{fill}" stroke="{}" stroke-width="1.2"/>"#, tone.colour())?;
        }
        Ok(())
    }

    /// A line through `points` with rounded bends, and a head at the last.
    fn arrow(&mut self, points: &[Point], tone: Tone) -> io::Result<()> {
        let &[.., before, tip] = points else { return Ok(()) };
        write!(self.out, r#"<path class="move" d="M{}"#, pair(points[0]))?;
        for (&from, &bend, &to) in points.iter().tuple_windows() {
            let radius = BEND.min(distance(from, bend) / 2.0).min(distance(bend, to) / 2.0);
            write!(
                self.out,
                "L{}Q{} {}",
                pair(towards(bend, from, radius)),
                pair(bend),
                pair(towards(bend, to, radius))
            )?;
        }
        let (colour, end) = (tone.colour(), towards(tip, before, HEAD.min(distance(tip, before)) / 2.0));
        writeln!(
            self.out,
            r#"L{}" fill="none" stroke="{colour}" stroke-width="{}"/>"#,
            pair(end),
            tone.thickness()
        )?;
        let back = towards(tip, before, 1.0);
        self.head(tip, Point::new(tip.x - back.x, tip.y - back.y), tone, colour)
    }

    /// A triangle with this `tip`, pointing along the unit vector `way`.
    fn head(&mut self, tip: Point, way: Point, tone: Tone, fill: &str) -> io::Result<()> {
        let spread = 2.2 + tone.thickness() * 0.8;
        let corner = |side: f64| {
            pair(Point::new(tip.x - HEAD * way.x - side * way.y, tip.y - HEAD * way.y + side * way.x))
        };
        let (tip, left, right) = (pair(tip), corner(spread), corner(-spread));
        writeln!(self.out, r#"<path d="M{tip}L{left}L{right}Z" fill="{fill}" stroke="{}"/>"#, tone.colour())
    }

    fn label(&mut self, arrow: &Arrow, route: &EdgeRoute) -> io::Result<()> {
        let Some(at) = route.label_anchor else { return Ok(()) };
        let Size { width, height } = block_size(&arrow.label);
        write!(self.out, r#"<rect x="{:.1}" y="{:.1}" "#, at.x - width / 2.0 - 2.0, at.y - height / 2.0)?;
        writeln!(self.out, r##"width="{:.1}" height="{height:.1}" fill="#ffffff"/>"##, width + 4.0)?;
        self.text(&arrow.label, at, "middle", arrow.tone)
    }

    /// The `lines`, halfway down at `at`, which is their `anchor`: `start`, `middle` or `end`.
    fn text(&mut self, lines: &[String], at: Point, anchor: &str, tone: Tone) -> io::Result<()> {
        let first_baseline = at.y - (lines.len() as f64 - 1.0) * LINE / 2.0 + FONT_SIZE * 0.35;
        lines.iter().enumerate().try_for_each(|(row, line)| {
            let (x, y, colour) = (at.x, first_baseline + row as f64 * LINE, tone.colour());
            writeln!(
                self.out,
                r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{colour}">{}</text>"#,
                escaped(line)
            )
        })
    }

    fn key_entry(&mut self, sample: Sample, words: &String, Point { x, y }: Point) -> io::Result<()> {
        match sample {
            Sample::Outline(owner, is_double) => {
                self.outline(
                    owner,
                    is_double,
                    Point::new(x + 13.0, y),
                    Size::new(22.0, 14.0),
                    Tone::Plain,
                    "#ffffff",
                )?;
            }
            Sample::Arrow(tone) => self.arrow(&[Point::new(x, y), Point::new(x + 26.0, y)], tone)?,
        }
        self.text(std::slice::from_ref(words), Point::new(x + 32.0, y), "start", Tone::Plain)
    }
}

fn pair(point: Point) -> String {
    format!("{:.1} {:.1}", point.x, point.y)
}

fn distance(a: Point, b: Point) -> f64 {
    (a.x - b.x).hypot(a.y - b.y)
}

/// The point at `length` from `from` on the way to `to`.
fn towards(from: Point, to: Point, length: f64) -> Point {
    let share = length / distance(from, to).max(f64::EPSILON);
    Point::new(from.x + share * (to.x - from.x), from.y + share * (to.y - from.y))
}
