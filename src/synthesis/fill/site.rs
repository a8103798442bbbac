//! One hole of a program: where the game makes its choice, and what code in its place can name.

use fixedbitset::FixedBitSet;
use recurve_games::{ModuleId, NodeId};

use super::bench::Bench;
use super::learn::Table;
use crate::program::Compiled;
use crate::program::code::{Hole, Operation};
use crate::program::compile::Place;
use crate::program::expr::{Expr, Type};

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
    /// How code at the hole writes each value that the choice may depend on.
    pub names: Vec<String>,
    /// The types of those values.
    pub types: Vec<Type>,
    /// Where each of them is among the values at the entry, followed by those at the node.
    positions: Vec<usize>,
    /// Which of them is the variable that the choice is assigned to.
    pub kept: Option<usize>,
}

/// Every hole, in the order of the text.
pub(super) fn sites<'a>(bench: &Bench<'a>) -> Vec<Site<'a>> {
    let (compiled, mut sites) = (bench.compiled, Vec::new());
    for module in bench.modules() {
        let first = sites.len();
        sites.extend(compiled.procedure(module).holes.iter().map(|hole| Site::new(compiled, module, hole)));
        for (node, place) in compiled.legends[module].places.iter().enumerate() {
            if let Place::Pick(state, _) = *place
                && let Operation::Choose(_, hole) = compiled.instruction(module, state.at).operation
            {
                let entry = bench.game.modules[module].entries[state.entry as usize];
                sites[first + hole].nodes.push((entry, NodeId::new(node)));
            }
        }
    }
    sites
}

impl<'a> Site<'a> {
    /// A value from the entry goes by its plain name while nothing can have changed it, and else by `old(name)`.
    fn new(compiled: &'a Compiled, module: ModuleId, hole: &'a Hole) -> Self {
        let (program, procedure, needs) =
            (&compiled.program, compiled.procedure(module), &compiled.needs[module]);
        let written = procedure.written_before(hole.at, &compiled.needs);
        let at_entry =
            needs.entry.ones().enumerate().map(|(position, var)| (position, var, written.contains(var)));
        let is_snapshot = |var| procedure.snapshots.iter().any(|snapshot| snapshot.0 == var);
        let current = (needs.entry.count_ones(..)..).zip(needs.live[hole.at].ones());
        let changed = current.filter(|&(_, var)| written.contains(var) && !is_snapshot(var));
        let mut columns: Vec<_> =
            at_entry.chain(changed.map(|(position, var)| (position, var, false))).collect();
        columns.retain(|&(_, var, _)| !program.variable(procedure, var).name.is_empty());
        // Where several would do, the first is used: locals before globals, and present values before old ones.
        columns.sort_by_key(|&(_, var, is_old)| (is_old, var < program.globals.len()));
        let variables = columns.iter().map(|&(_, var, is_old)| (program.variable(procedure, var), is_old));
        let name = |name: &str, is_old| if is_old { format!("old({name})") } else { name.into() };
        Self {
            compiled,
            module,
            hole,
            nodes: Vec::new(),
            names: variables.clone().map(|(variable, is_old)| name(&variable.name, is_old)).collect(),
            types: variables.map(|(variable, _)| variable.ty).collect(),
            positions: columns.iter().map(|column| column.0).collect(),
            kept: columns.iter().position(|&(_, var, is_old)| !is_old && Some(var) == hole.assigns),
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
        let value = code.evaluate(&self.cells(row)).ok()?;
        Some(self.edges(row)[self.hole.ty.position(value)?])
    }

    /// The table of `rows`, in which a value does if its edge `is_acceptable`. Rows with no such value are left out.
    pub fn table(
        &self,
        rows: impl Iterator<Item = usize>,
        is_acceptable: impl Fn(usize) -> bool,
    ) -> Table<'_> {
        let (ty, acceptable) = (self.hole.ty, FixedBitSet::new());
        let mut table =
            Table { columns: &self.types, kept: self.kept, ty, rows: 0, cells: Vec::new(), acceptable };
        for row in rows.filter(|&row| self.edges(row).iter().any(|&edge| is_acceptable(edge as usize))) {
            let first = table.acceptable.len();
            table.acceptable.grow(first + ty.size() as usize);
            for (&edge, bit) in self.edges(row).iter().zip(first..) {
                table.acceptable.set(bit, is_acceptable(edge as usize));
            }
            table.cells.extend(self.cells(row));
            table.rows += 1;
        }
        table
    }

    fn cells(&self, row: usize) -> Vec<i64> {
        let (entry, node) = self.nodes[row];
        let mut values = self.compiled.values_at(self.module, entry);
        values.extend(self.compiled.values_at(self.module, node));
        self.positions.iter().map(|&position| values[position].1).collect()
    }
}
