//! Resolving the names of a recursive game.

use recurve_games::recursive::{Module, Recursive, Source, Target};
use recurve_games::{BoxId, ModuleId, NodeId, Player, Stuck};

use super::{PositionDraft, Scope, Winning, Word, Words, declare};
use crate::formats::{InputError, Parsed};

/// One module as a file spells it.
#[derive(Default)]
pub(in crate::formats) struct ModuleDraft {
    /// Its name.
    pub name: Word,
    /// Its nodes.
    pub nodes: Vec<PositionDraft>,
    /// Its entries.
    pub entries: Vec<Word>,
    /// Its exits.
    pub exits: Vec<Word>,
    /// Its call sites.
    pub boxes: Vec<BoxDraft>,
    /// Its moves, each end a `node` or a `box.port`.
    pub edges: Vec<(Word, Word)>,
}

/// The declaration of a call site.
#[derive(Clone, Copy, Default)]
pub(in crate::formats) struct BoxDraft {
    /// Its name.
    pub name: Word,
    /// The module that it calls.
    pub callee: Word,
    /// Who moves after a return.
    pub owner: Player,
}

/// Puts a game together from its modules.
///
/// A module is resolved as soon as it is read, while its names are in the processor's cache, and one draft
/// serves for all. Only what points into other modules has to wait for [`finish`](Self::finish): until then a
/// box's callee is an index into `callees`, and a port an index into `ports`.
#[derive(Default)]
pub(in crate::formats) struct Linker {
    /// The module being read.
    pub draft: ModuleDraft,
    /// The modules so far.
    modules: Vec<Module>,
    /// Their names.
    module_names: Scope,
    /// The name of the callee of each box.
    callees: Vec<Word>,
    /// The name of the port at each end of an edge that has one.
    ports: Vec<Word>,
    /// The entries of all modules.
    entries: Directory,
    /// The exits of all modules.
    exits: Directory,
    /// The nodes of the current module.
    nodes: Scope,
    /// The boxes of the current module.
    boxes: Scope,
    /// The entries of the current module, then its exits.
    listed: Scope,
}

/// For each module, a list of names that can be searched.
#[derive(Default)]
struct Directory {
    /// The ids of the names with their places in their list: list after list, each one sorted.
    names: Vec<(u32, u32)>,
    /// Where each list ends in `names`.
    ends: Vec<u32>,
}

impl Directory {
    fn add(&mut self, list: &[Word]) {
        let start = self.names.len();
        self.names.extend(list.iter().map(|word| word.id).zip(0..));
        self.names[start..].sort_unstable();
        self.ends.push(self.names.len() as u32);
    }

    #[inline]
    fn find(&self, module: ModuleId, word: Word) -> Option<u32> {
        let start = module.index().checked_sub(1).map_or(0, |previous| self.ends[previous]);
        let list = &self.names[start as usize..self.ends[module] as usize];
        list.binary_search_by_key(&word.id, |&(id, _)| id).ok().map(|found| list[found].1)
    }
}

impl Linker {
    /// Adds the module in [`draft`](Self::draft), and empties that for the next.
    pub fn add_module(&mut self, words: &Words) -> Parsed<()> {
        let mut draft = std::mem::take(&mut self.draft);
        let names = draft.nodes.iter().map(|node| node.name).chain(draft.boxes.iter().map(|site| site.name));
        names.chain([draft.name]).try_for_each(|name| refuse_dot(name, words))?;
        self.module_names.declare(draft.name, "module", words)?;
        self.nodes.clear();
        self.boxes.clear();

        let mut module = Module::new(words.name(draft.name).clone());
        module.nodes = declare(&draft.nodes, "node", &mut self.nodes, words)?;
        module.entries = self.resolve_ports(&draft.entries, "entry", words)?;
        module.exits = self.resolve_ports(&draft.exits, "exit", words)?;
        self.entries.add(&draft.entries);
        self.exits.add(&draft.exits);
        module.boxes.reserve_exact(draft.boxes.len());
        for site in draft.boxes.drain(..) {
            self.boxes.declare(site.name, "box", words)?;
            module.add_box(words.name(site.name).clone(), ModuleId::new(self.callees.len()), site.owner);
            self.callees.push(site.callee);
        }
        module.edges.reserve_exact(draft.edges.len());
        for (from, to) in draft.edges.drain(..) {
            if self.listed.get(from).is_some() {
                let error =
                    words.error(from, format!("the exit `{}` has an outgoing edge", words.name(from)));
                return Err(error.with_hint("play goes on in the caller, from `box.exit`"));
            }
            let source = self.resolve_end(from, Source::Return, words)?;
            module.edges.push((source, self.resolve_end(to, Target::Call, words)?));
        }
        self.modules.push(module);

        draft.nodes.clear();
        draft.entries.clear();
        draft.exits.clear();
        self.draft = draft;
        Ok(())
    }

    fn resolve_ports(&mut self, ports: &[Word], role: &str, words: &Words) -> Parsed<Vec<NodeId>> {
        self.listed.clear();
        let resolve = |&port: &Word| {
            self.listed.declare(port, role, words)?;
            self.nodes.find(port, "node", words).map(NodeId)
        };
        ports.iter().map(resolve).collect()
    }

    #[inline]
    fn resolve_end<T: From<NodeId>>(
        &mut self,
        end: Word,
        port: fn(BoxId, u32) -> T,
        words: &Words,
    ) -> Parsed<T> {
        if let Some(node) = self.nodes.get(end) {
            return Ok(NodeId(node).into());
        }
        let Some((site, name)) = words.halves(end) else { return Err(self.unknown_end(end, words)) };
        self.ports.push(name);
        Ok(port(BoxId(self.boxes.find(site, "box", words)?), self.ports.len() as u32 - 1))
    }

    #[cold]
    fn unknown_end(&self, end: Word, words: &Words) -> InputError {
        let error = words.unknown(end, "node", self.nodes.names(words));
        match self.boxes.get(end) {
            Some(_) => {
                error.with_hint(format!("it is a box: write `{0}.ENTRY` or `{0}.EXIT`", words.name(end)))
            }
            None => error,
        }
    }

    /// The game of the modules that were added.
    pub fn finish(mut self, start: Word, winning: &Winning, words: &Words) -> Parsed<Recursive> {
        for id in 0..self.modules.len() {
            let mut boxes = std::mem::take(&mut self.modules[id].boxes);
            for site in &mut boxes {
                site.callee = ModuleId(self.module_names.find(self.callees[site.callee], "module", words)?);
            }
            let mut edges = std::mem::take(&mut self.modules[id].edges);
            for (source, target) in &mut edges {
                if let Source::Return(site, exit) = source {
                    *exit = self.link(boxes[*site].callee, self.ports[*exit as usize], Role::Exit, words)?;
                }
                if let Target::Call(site, entry) = target {
                    *entry =
                        self.link(boxes[*site].callee, self.ports[*entry as usize], Role::Entry, words)?;
                }
            }
            (self.modules[id].boxes, self.modules[id].edges) = (boxes, edges);
        }
        let start = self.find_nodes(&[start], words)?[0];
        for (module, node) in self.find_nodes(&winning.set, words)? {
            self.modules[module].nodes[node].marked = true;
        }
        let counters = winning.counters(words, |names| {
            let mut nodes = self.find_nodes(names, words)?;
            nodes.sort_unstable();
            Ok(nodes)
        })?;
        let mut game = Recursive::new(self.modules, start, winning.objective(words)?);
        game.counters = counters;
        game.stuck = winning.stuck.unwrap_or(Stuck::Ends);
        Ok(game)
    }

    /// The place of `port` among the entries or the exits of `callee`.
    #[inline]
    fn link(&self, callee: ModuleId, port: Word, role: Role, words: &Words) -> Parsed<u32> {
        let directory = if role == Role::Entry { &self.entries } else { &self.exits };
        directory.find(callee, port).ok_or_else(|| self.unknown_port(callee, port, role, words))
    }

    #[cold]
    fn unknown_port(&self, callee: ModuleId, port: Word, role: Role, words: &Words) -> InputError {
        let (module, name) = (&self.modules[callee], words.name(port));
        let (what, ports, others) = match role {
            Role::Entry => ("entry", &module.entries, &self.exits),
            Role::Exit => ("exit", &module.exits, &self.entries),
        };
        let error = words.error(port, format!("module `{}` has no {what} `{name}`", module.name));
        match others.find(callee, port) {
            Some(_) => error.with_hint("an edge goes to an entry of a box, and comes from an exit"),
            None => error.with_nearest(name, ports.iter().map(|&node| &module.nodes[node].name)),
        }
    }

    /// The nodes that are named as `Module.node`, in no particular order.
    ///
    /// The names are grouped by module and each module's nodes are scanned once, so that no index of all nodes
    /// has to be kept.
    fn find_nodes(&self, names: &[Word], words: &Words) -> Parsed<Vec<(ModuleId, NodeId)>> {
        let split = |&name: &Word| {
            let (module, node) = words.halves(name).ok_or_else(|| self.unqualified(name, words))?;
            Ok((ModuleId(self.module_names.find(module, "module", words)?), words.name(node), node))
        };
        let mut wanted = names.iter().map(split).collect::<Parsed<Vec<_>>>()?;
        wanted.sort_by_key(|&(module, name, _)| (module, name));
        wanted.dedup_by_key(|&mut (module, name, _)| (module, name));
        let mut found = Vec::with_capacity(wanted.len());
        for group in wanted.chunk_by(|a, b| a.0 == b.0) {
            let (id, module) = (group[0].0, &self.modules[group[0].0]);
            let mut places = vec![None; group.len()];
            for (node, position) in module.nodes.iter().enumerate() {
                if let Ok(place) = group.binary_search_by_key(&&position.name, |&(_, name, _)| name) {
                    places[place] = Some(NodeId::new(node));
                }
            }
            for (&(_, name, word), node) in group.iter().zip(places) {
                let unknown = || {
                    let error = words.error(word, format!("module `{}` has no node `{name}`", module.name));
                    error.with_nearest(name, module.nodes.iter().map(|node| &node.name))
                };
                found.push((id, node.ok_or_else(unknown)?));
            }
        }
        Ok(found)
    }

    #[cold]
    fn unqualified(&self, word: Word, words: &Words) -> InputError {
        let name = words.name(word);
        let error = words.error(word, format!("expected a node as `Module.node`, found `{name}`"));
        match self.modules.iter().find(|module| module.nodes.iter().any(|node| node.name == *name)) {
            Some(module) => error.with_hint(format!("did you mean `{}.{name}`?", module.name)),
            None => error,
        }
    }
}

/// Which way play passes through a port.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// In.
    Entry,
    /// Out.
    Exit,
}

#[inline]
fn refuse_dot(word: Word, words: &Words) -> Parsed<()> {
    if words.name(word).bytes().all(|byte| byte != b'.') {
        return Ok(());
    }
    let error = words.error(word, format!("the name `{}` holds a dot", words.name(word)));
    Err(error.with_hint("a dot separates a module from its node, and a box from its port"))
}
