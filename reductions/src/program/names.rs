//! Names the nodes and boxes of a compiled game, for pictures, plays and strategies.

use itertools::Itertools;
use recurve_games::recursive::{Module, Recursive};
use recurve_games::{ModuleId, Name, NodeId};
use rustc_hash::FxHashMap;

use super::{Compiled, Place};
use recurve_games::program::expr::{Sort, Value, Var};

/// The most edges of a game whose names spell out values. Nobody reads a larger one, and its names would be
/// most of its size.
const SPELLED_OUT: usize = 50_000;

/// Gives every node and box a name that no other in its module has.
pub(super) fn bestow(compiled: &Compiled, game: &mut Recursive) {
    let is_small = game.modules.iter().map(|module| module.edges.len()).sum::<usize>() <= SPELLED_OUT;
    for (index, module) in game.modules.iter_mut().enumerate() {
        if is_small {
            spell_out(compiled, ModuleId::new(index), module);
        } else {
            module.nodes.iter_mut().enumerate().for_each(|(n, node)| node.name = format_args!("n{n}").into());
            module.boxes.iter_mut().enumerate().for_each(|(n, site)| site.name = format_args!("b{n}").into());
        }
    }
}

fn spell_out(compiled: &Compiled, id: ModuleId, module: &mut Module) {
    let mut uses: FxHashMap<String, usize> = FxHashMap::default();
    let mut unique = |name: String| -> Name {
        match uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1) {
            1 => name.into(),
            count => format!("{name}#{count}").into(),
        }
    };
    for (index, node) in module.nodes.iter_mut().enumerate() {
        node.name = unique(node_name(compiled, id, NodeId::new(index)));
    }
    for (site, &state) in module.boxes.iter_mut().zip(&compiled.legends[id].calls) {
        let values = settings(compiled, id, compiled.live_values(id, state));
        site.name = unique(with_values(format!("call{}", compiled.line(id, state.at)), values));
    }
}

fn node_name(compiled: &Compiled, module: ModuleId, node: NodeId) -> String {
    let mut values = settings(compiled, module, compiled.values_at(module, node).into_iter());
    let kind = match compiled.legends[module].places[node] {
        Place::Entry(_) => "enter".into(),
        Place::Pick(state, _) | Place::Step(state) => format!("line{}", compiled.line(module, state.at)),
        Place::Failed(at, ..) => format!("fail{}", compiled.line(module, at)),
        Place::Excused(at) => format!("excused{}", compiled.line(module, at)),
        Place::Exit(_) => {
            if let Some((ty, result)) =
                compiled.procedure(module).result.zip(compiled.result_at(module, node))
            {
                values.insert(0, compiled.program.literal(ty.sort, result));
            }
            "return".into()
        }
    };
    with_values(kind, values)
}

fn settings(
    compiled: &Compiled,
    module: ModuleId,
    values: impl Iterator<Item = (Var, Value)>,
) -> Vec<String> {
    let program = &compiled.program;
    let variables = values.map(|(var, value)| (program.variable(compiled.procedure(module), var), value));
    let named = variables.filter(|(variable, _)| !variable.name.is_empty());
    let setting = named.map(|(variable, value)| match variable.ty.sort {
        Sort::Bool => format!("{}{}", if value == 1 { "" } else { "!" }, variable.name),
        sort => format!("{}={}", variable.name, program.literal(sort, value)),
    });
    setting.collect()
}

fn with_values(kind: String, values: Vec<String>) -> String {
    if values.is_empty() { kind } else { format!("{kind}({})", values.iter().join(",")) }
}
