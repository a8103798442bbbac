//! The panels of a recursive game: one for each module.

use recurve_games::recursive::{Recursive, Source, Target};
use recurve_games::{BoxId, Goal, ModuleId, NodeId};

use super::highlight::Highlight;
use super::picture::{Arrow, End, Figure, Form, Panel};

/// The panel of the module `id`.
pub(super) fn panel(game: &Recursive, id: ModuleId, highlight: &Highlight) -> Panel {
    let module = &game.modules[id];
    let mut panel = Panel { title: Some(module.name.to_string()), ..Panel::default() };
    panel.is_contested = highlight.contested.contains(&id);
    let shows_priority = game.objective.goal == Goal::Parity;
    panel.figures.extend(module.nodes.iter().map(|node| Figure::position(node, shows_priority)));
    for (ports, are_entries) in [(&module.entries, true), (&module.exits, false)] {
        for &port in ports {
            if let Form::Position { is_entry, is_exit, .. } = &mut panel.figures[port].form {
                *(if are_entries { is_entry } else { is_exit }) = true;
            }
        }
    }

    let ports = UsedPorts::new(game, id);
    for (site, number) in module.boxes.iter().zip(0..) {
        let callee = &game.modules[site.callee];
        let names = |used: &[u32], all: &[NodeId]| {
            used.iter().map(|&port| callee.nodes[all[port as usize]].name.to_string()).collect()
        };
        let (entries, exits) =
            (names(&ports.entries[number], &callee.entries), names(&ports.exits[number], &callee.exits));
        let lines = vec![format!("{}: {}", site.name, callee.name)];
        let fill = highlight.demanding.get(&(id, BoxId::new(number))).copied();
        panel.add(Figure { fill, ..Figure::new(Form::Call { owner: site.owner, entries, exits }, lines) });
    }
    let port = |used: &[Vec<u32>], site: BoxId, port: u32| -> End {
        (module.nodes.len() + site.index(), used[site].binary_search(&port).ok())
    };
    for (&(source, target), edge) in module.edges.iter().zip(0..) {
        let from = match source {
            Source::Node(node) => (node.index(), None),
            Source::Return(site, exit) => port(&ports.exits, site, exit),
        };
        let to = match target {
            Target::Node(node) => (node.index(), None),
            Target::Call(site, entry) => port(&ports.entries, site, entry),
        };
        panel.arrows.push(Arrow { from, to, label: Vec::new(), tone: highlight.tone((id.0, edge)) });
    }
    if game.start.0 == id {
        panel.add_start(game.start.1.index(), Vec::new());
    }
    panel
}

/// For each box of a module, the ports that an edge uses, in rising order. A callee may have thousands more.
struct UsedPorts {
    /// The places among the callee's entries.
    entries: Vec<Vec<u32>>,
    /// The places among its exits.
    exits: Vec<Vec<u32>>,
}

impl UsedPorts {
    fn new(game: &Recursive, id: ModuleId) -> Self {
        let module = &game.modules[id];
        let (mut entries, mut exits) =
            (vec![Vec::new(); module.boxes.len()], vec![Vec::new(); module.boxes.len()]);
        for &(source, target) in &module.edges {
            if let Source::Return(site, exit) = source {
                exits[site].push(exit);
            }
            if let Target::Call(site, entry) = target {
                entries[site].push(entry);
            }
        }
        for ports in entries.iter_mut().chain(&mut exits) {
            ports.sort_unstable();
            ports.dedup();
        }
        Self { entries, exits }
    }
}
