//! Reading a parity game.

use itertools::Itertools;
use recurve_games::Name;
use recurve_games::parity::{Decisive, Parity};

use super::largest_id;
use super::scanner::Scanner;
use crate::Error;
use crate::formats::{Input, InputError, Source};

const SHAPE: &str =
    "a vertex is written `id priority owner successor,successor \"label\";`, and the label is optional";

/// Reads a game. Ids may come in any order and with gaps; vertices are numbered in the order of their ids.
pub(in crate::formats) fn read(source: &Source) -> Result<Input, Error> {
    let mut game = Parity::default();
    game.decisive = Decisive::Greatest;
    let mut reader =
        Reader { source, scanner: Scanner::new(source, 0), game, offsets: vec![], header: None, start: None };
    reader.statements()?;
    let header = reader.header;
    let game = reader.finish()?;
    let warnings = [loose_header(header, &game), unused_initial_label(&game)];
    let mut input = Input::of(game);
    for warning in warnings.into_iter().flatten() {
        input.warn(source, warning);
    }
    Ok(input)
}

/// The header only bounds the ids, but one far above them is also what a file that was cut off looks like.
fn loose_header(header: Option<Placed>, game: &Parity) -> Option<String> {
    let ((claimed, _), largest) = (header?, largest_id(game));
    (claimed > largest + 1).then(|| {
        format!("the header allows ids up to {claimed}, but they end at {largest}; was the file cut off?")
    })
}

/// Spot and Knor mark the start by a label, which means nothing to PGSolver.
fn unused_initial_label(game: &Parity) -> Option<String> {
    let is_initial = |label: &&str| ["init", "initial"].iter().any(|word| label.eq_ignore_ascii_case(word));
    let initial_label = |vertex| game.label(vertex).filter(is_initial);
    if initial_label(game.start).is_some() {
        return None;
    }
    let (id, label) =
        game.graph.vertices().find_map(|vertex| Some((game.id(vertex), initial_label(vertex)?)))?;
    Some(format!(
        "vertex {id} is labelled `{label}`, but by the file the start is vertex {}; `--start {id}` starts there",
        game.id(game.start)
    ))
}

/// A number from the text, and its offset there.
type Placed = (u32, usize);

struct Reader<'a> {
    /// The file.
    source: &'a Source,
    /// How far it has been read.
    scanner: Scanner<'a>,
    /// The vertices so far, in the order of the text, with their successors still as ids.
    game: Parity,
    /// Where each of them is in the text.
    offsets: Vec<usize>,
    /// The number after `parity`. It is compared with the vertices, and never trusted for an allocation.
    header: Option<Placed>,
    /// The number after `start`.
    start: Option<Placed>,
}

impl Reader<'_> {
    fn statements(&mut self) -> Result<(), InputError> {
        let mut successors = Vec::new();
        while let Some(first) = self.scanner.peek() {
            if first.is_ascii_digit() {
                self.vertex(&mut successors).map_err(|fault| fault.with_hint(SHAPE))?;
            } else {
                self.declaration()?;
            }
        }
        Ok(())
    }

    fn declaration(&mut self) -> Result<(), InputError> {
        let scanner = &mut self.scanner;
        let line = scanner.at;
        let (slot, what) = if scanner.keyword("parity") {
            (&mut self.header, "the number of vertices")
        } else if scanner.keyword("start") {
            (&mut self.start, "the start vertex")
        } else if scanner.keyword("paritysol") {
            let fault = scanner.fault_at(line, "this is a solution, not a game".into());
            return Err(fault.with_hint("to check it, run `recurve check GAME SOLUTION`"));
        } else {
            return Err(scanner.expected("a vertex, `parity` or `start`").with_hint(SHAPE));
        };
        let offset = scanner.at;
        if slot.replace((scanner.number(what)?, offset)).is_some() {
            return Err(scanner.fault_at(line, format!("{what} is given twice")));
        }
        scanner.end()
    }

    fn vertex(&mut self, successors: &mut Vec<u32>) -> Result<(), InputError> {
        let (scanner, game) = (&mut self.scanner, &mut self.game);
        self.offsets.push(scanner.at);
        let id = scanner.number("the id of a vertex")?;
        let (priority, owner) = (scanner.number("a priority")?, scanner.player("an owner")?);
        if matches!(scanner.peek(), Some(b';' | b'"')) {
            let message = format!("vertex {id} has no successor, and this format needs one (a loop will do)");
            return Err(scanner.fault_at(scanner.at, message));
        }
        successors.clear();
        successors.push(scanner.number("a successor")?);
        while scanner.eat(b',') {
            successors.push(scanner.number("a successor")?);
        }
        if let Some(label) = scanner.label()? {
            game.labels.resize(game.graph.len(), Name::default());
            game.labels.push(label.into());
        }
        game.ids.push(id);
        game.add_vertex(owner, priority, successors.iter().copied());
        scanner.end()
    }

    fn finish(mut self) -> Result<Parity, InputError> {
        if self.game.graph.is_empty() {
            return Err(self.scanner.expected("a vertex").with_hint(SHAPE));
        }
        let size = self.game.graph.len() as u32;
        let mut game = if self.game.ids.iter().copied().eq(0..size) {
            self.game.ids = Vec::new();
            let dangles = |&vertex: &u32| self.game.graph.successors(vertex).iter().any(|&next| next >= size);
            if let Some(vertex) = self.game.graph.vertices().find(dangles) {
                return Err(self.dangling(vertex, |next| next >= size));
            }
            std::mem::take(&mut self.game)
        } else {
            self.sorted()?
        };
        self.check_header(size, game.id(size - 1))?;
        if let Some((id, offset)) = self.start {
            let missing = || self.scanner.fault_at(offset, format!("the start vertex {id} is not defined"));
            game.start = game.vertex(id).ok_or_else(missing)?;
        }
        Ok(game)
    }

    /// The game with its vertices in the order of their ids, and its successors as positions in that order.
    fn sorted(&self) -> Result<Parity, InputError> {
        let written = &self.game;
        let order = written.graph.vertices().sorted_by_key(|&vertex| written.id(vertex)).collect_vec();
        if let Some((_, &again)) =
            order.iter().tuple_windows().find(|&(&a, &b)| written.id(a) == written.id(b))
        {
            let message = format!("vertex {} is defined twice", written.id(again));
            return Err(self.scanner.fault_at(self.offsets[again as usize], message));
        }
        let mut game = Parity::default();
        game.decisive = written.decisive;
        let ids = order.iter().map(|&vertex| written.id(vertex)).collect_vec();
        let has_gaps = ids.last() != Some(&(ids.len() as u32 - 1));
        let position = |id: u32| match has_gaps {
            true => ids.binary_search(&id).ok().map(|position| position as u32),
            false => (id < ids.len() as u32).then_some(id),
        };
        for &vertex in &order {
            let successors = written.graph.successors(vertex);
            let (owner, priority) = (written.owner(vertex), written.priorities[vertex as usize]);
            let added = game.add_vertex(owner, priority, successors.iter().filter_map(|&id| position(id)));
            if game.graph.successors(added).len() < successors.len() {
                return Err(self.dangling(vertex, |id| position(id).is_none()));
            }
            if let Some(label) = written.label(vertex) {
                game.labels.resize(added as usize, Name::default());
                game.labels.push(label.into());
            }
        }
        game.ids = if has_gaps { ids } else { Vec::new() };
        Ok(game)
    }

    /// The fault in the first successor of `vertex`, counted in the order of the text, that `is_missing`.
    #[cold]
    fn dangling(&self, vertex: u32, is_missing: impl Fn(u32) -> bool) -> InputError {
        let mut successors = self.game.graph.successors(vertex).iter().copied();
        let (place, id) = successors.find_position(|&id| is_missing(id)).expect("a successor is missing");
        // Read the statement again, past its id, priority and owner.
        let mut scanner = Scanner::new(self.source, self.offsets[vertex as usize]);
        for _ in 0..3 + place {
            scanner.number("a number").expect("the statement has been read before");
            scanner.eat(b',');
        }
        let fault = scanner.fault_at(scanner.at, format!("the successor {id} is not defined"));
        fault.with_hint("every successor needs a line of its own; was the file cut off?")
    }

    /// Tools differ on whether the header counts the vertices or gives the largest id, so both pass, as does any
    /// greater bound.
    fn check_header(&self, size: u32, largest: u32) -> Result<(), InputError> {
        match self.header {
            Some((claimed, offset)) if claimed < largest && ![size, size - 1].contains(&claimed) => {
                let message = format!(
                    "the header says {claimed}, but there are {size} vertices, with ids up to {largest}"
                );
                let hint = "if the file is complete, correct the header or remove it";
                Err(self.scanner.fault_at(offset, message).with_hint(hint))
            }
            _ => Ok(()),
        }
    }
}
