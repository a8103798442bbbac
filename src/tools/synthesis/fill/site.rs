//! One hole of a program: where the game makes its choice, and what code in its place can name.

use fixedbitset::FixedBitSet;
use recurve_games::{ModuleId, NodeId};

use super::editable::EditableGame;
use super::learn::Table;
use super::memory::Added;
use crate::formats::prog::print;
use recurve_games::program::code::{Hole, Operation};
use recurve_games::program::expr::{Expr, Type, Value};
use recurve_reductions::program::Compiled;
use recurve_reductions::program::Place;

/// A hole, with the nodes at which its choice is made.
pub(super) struct Site<'a> {
    /// The program and its game.
    compiled: &'a Compiled,
    /// The procedure that it is in.
    pub module: ModuleId,
    /// The hole.
    pub hole: &'a Hole,
    /// Each node, after the entry that leads to it.
    nodes: Vec<(NodeId, NodeId)>,
    /// The slot of each value that the choice may depend on.
    slots: Vec<usize>,
    /// The types of those values.
    pub types: Vec<Type>,
    /// Where each of them is among the values at the entry, followed by those at the node.
    positions: Vec<usize>,
    /// Which of them is the variable that the choice is assigned to.
    pub kept: Option<usize>,
}

/// Every hole, in the order of the text.
pub(super) fn sites<'a>(editable: &EditableGame<'a>) -> Vec<Site<'a>> {
    let (compiled, mut sites) = (editable.compiled, Vec::new());
    for module in editable.modules() {
        let first = sites.len();
        sites.extend(
            (0..compiled.procedure(module).holes.len()).map(|hole| Site::new(compiled, module, hole)),
        );
        for (node, place) in compiled.legends[module].places.iter().enumerate() {
            if let Place::Pick(state, _) = *place
                && let Operation::Choose(_, hole) = compiled.instruction(module, state.at).operation
            {
                let entry = editable.game.modules[module].entries[state.entry as usize];
                sites[first + hole].nodes.push((entry, NodeId::new(node)));
            }
        }
    }
    sites
}

/// The text of the program with `code`, whose variables are the columns of its table, at each of `sites`.
pub(super) fn filled(compiled: &Compiled, sites: &[Site], code: &[Expr]) -> String {
    let mut by_procedure = vec![Vec::new(); compiled.program.procedures.len()];
    for (site, code) in sites.iter().zip(code) {
        let is_sketched = compiled.procedure(site.module).sketch.is_some();
        by_procedure[site.module].push(match site.hole.assigns {
            Some(global) if is_sketched && !site.matters() => Expr::Variable(global),
            _ => code.substituted(&|column| Expr::Variable(site.slots[column])),
        });
    }
    print::filled(&compiled.program, &by_procedure)
}

/// The code of each of `sites` over the columns of its table, from code by procedure and over slots.
pub(super) fn in_columns(sites: &[Site], code: Vec<Vec<Expr>>) -> Option<Vec<Expr>> {
    let convert = |(site, code): (&Site, Expr)| {
        let column = |slot| site.slots.iter().position(|&own| own == slot);
        let mut is_named = true;
        code.each_variable(&mut |slot| is_named &= column(slot).is_some());
        is_named.then(|| code.substituted(&|slot| Expr::Variable(column(slot).unwrap_or_default())))
    };
    sites.iter().zip(code.into_iter().flatten()).map(convert).collect()
}

impl<'a> Site<'a> {
    fn new(compiled: &'a Compiled, module: ModuleId, index: usize) -> Self {
        let (program, procedure) = (&*compiled.program, compiled.procedure(module));
        let (hole, needs) = (&procedure.holes[index], &program.needs[module]);
        let variables = program.globals.len() + procedure.locals.len();
        let slots = print::nameable(program, module.index(), index);
        let position = |&slot: &usize| match slot.checked_sub(variables) {
            Some(var) => needs.entry.count_ones(..var),
            None => needs.entry.count_ones(..) + needs.live[hole.at].count_ones(..slot),
        };
        let written = procedure.written_before(hole.at, &program.needs);
        let present_value = hole.assigns.map(|var| if written.contains(var) { var } else { variables + var });
        Self {
            compiled,
            module,
            hole,
            nodes: Vec::new(),
            types: slots.iter().map(|slot| program.variable(procedure, slot % variables).ty).collect(),
            positions: slots.iter().map(position).collect(),
            kept: slots.iter().position(|&slot| Some(slot) == present_value),
            slots,
        }
    }

    /// Hides a variable that was added for another procedure's holes, and what it held before its keeper set it.
    pub fn confine(&mut self, added: Added) {
        let (program, procedure) = (&self.compiled.program, self.compiled.procedure(self.module));
        let variables = program.globals.len() + procedure.locals.len();
        let is_hidden = |&slot: &usize| {
            let is_outside = self.module != added.keeper || slot >= variables;
            is_outside && program.variable(procedure, slot % variables).name == added.name
        };
        while let Some(column) = self.slots.iter().position(is_hidden) {
            self.slots.remove(column);
            self.types.remove(column);
            self.positions.remove(column);
            self.kept = self.kept.map(|kept| kept - usize::from(kept > column));
        }
    }

    /// The rows of the hole: one for each of its nodes.
    pub fn rows(&self) -> std::ops::Range<usize> {
        0..self.nodes.len()
    }

    /// Whether the choice makes a difference anywhere.
    pub fn matters(&self) -> bool {
        self.rows().any(|row| self.edges(row).iter().any(|&edge| edge != self.edges(row)[0]))
    }

    /// Whether the node of `row` is among the `nodes`, which are by module.
    pub fn is_among(&self, row: usize, nodes: &[FixedBitSet]) -> bool {
        nodes[self.module][self.nodes[row].1.index()]
    }

    /// The edge that each value leads to in `row`.
    pub fn edges(&self, row: usize) -> &'a [u32] {
        self.compiled.outcomes(self.module, self.nodes[row].1).map_or(&[], |(_, edges)| edges)
    }

    /// The edge that `code` takes in `row`, unless it fails or gives a value outside the hole's type.
    pub fn edge_of(&self, code: &Expr, row: usize) -> Option<u32> {
        let value = code.evaluate(&self.cells(row), self.compiled.program.arithmetic).ok()?;
        Some(self.edges(row)[self.hole.ty.position(value)?])
    }

    /// The table of `rows`, in which a value does if its edge `is_acceptable`. Rows with no such value are left out.
    pub fn table(&self, rows: impl Iterator<Item = usize>, is_acceptable: impl Fn(u32) -> bool) -> Table<'_> {
        let (ty, acceptable) = (self.hole.ty, FixedBitSet::new());
        let mut table = Table {
            columns: &self.types,
            kept: self.kept,
            ty,
            arithmetic: self.compiled.program.arithmetic,
            rows: 0,
            cells: Vec::new(),
            acceptable,
        };
        for row in rows.filter(|&row| self.edges(row).iter().any(|&edge| is_acceptable(edge))) {
            let first = table.acceptable.len();
            table.acceptable.grow(first + ty.size() as usize);
            for (&edge, bit) in self.edges(row).iter().zip(first..) {
                table.acceptable.set(bit, is_acceptable(edge));
            }
            table.cells.extend(self.cells(row));
            table.rows += 1;
        }
        table
    }

    fn cells(&self, row: usize) -> Vec<Value> {
        let (entry, node) = self.nodes[row];
        let mut values = self.compiled.values_at(self.module, entry);
        values.extend(self.compiled.values_at(self.module, node));
        self.positions.iter().map(|&position| values[position].1).collect()
    }
}
