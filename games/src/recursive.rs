//! Recursive game graphs (Alur, La Torre and Madhusudan, *Modular Strategies for Recursive Game Graphs*).

use std::sync::Arc;

use crate::error::require;
use crate::program::code::Program;
use crate::pushdown::Counter;
use crate::{BoxId, GameError, ModuleId, Name, NodeId, Objective, Player, Position, Stuck};

/// A game on modules that call each other.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recursive {
    /// The modules, by [`ModuleId`].
    pub modules: Vec<Module>,
    /// Where play begins, with an empty call stack.
    pub start: (ModuleId, NodeId),
    /// What player 0 must achieve.
    pub objective: Objective,
    /// What she must also keep bounded.
    pub counters: Vec<Counter<(ModuleId, NodeId)>>,
    /// What happens when a player cannot move.
    pub stuck: Stuck,
    /// The program that it was expanded from.
    #[doc(hidden)]
    pub expanded_from: ExpandedFrom,
}

/// The program that a game was expanded from, if any. It plays no part in comparing games.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct ExpandedFrom(pub Option<Arc<Program>>);

impl PartialEq for ExpandedFrom {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for ExpandedFrom {}

/// One procedure.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Module {
    /// What reports call it.
    pub name: Name,
    /// All its nodes, entries and exits included, by [`NodeId`].
    pub nodes: Vec<Position>,
    /// The nodes at which it can be called.
    pub entries: Vec<NodeId>,
    /// The nodes at which it returns.
    pub exits: Vec<NodeId>,
    /// Its call sites, by [`BoxId`].
    pub boxes: Vec<CallBox>,
    /// Its moves.
    pub edges: Vec<(Source, Target)>,
}

/// A call site.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CallBox {
    /// What reports call it.
    pub name: Name,
    /// The module that it calls.
    pub callee: ModuleId,
    /// Who moves after a return.
    pub owner: Player,
}

/// Where an edge begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Source {
    /// A node of the module.
    Node(NodeId),
    /// A return to a box, by the exit at this position in the callee's [`exits`](Module::exits).
    Return(BoxId, u32),
}

/// Where an edge ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Target {
    /// A node of the module.
    Node(NodeId),
    /// A call through a box, to the entry at this position in the callee's [`entries`](Module::entries).
    Call(BoxId, u32),
}

impl From<NodeId> for Source {
    fn from(node: NodeId) -> Self {
        Self::Node(node)
    }
}

impl From<NodeId> for Target {
    fn from(node: NodeId) -> Self {
        Self::Node(node)
    }
}

impl Module {
    /// A module with nothing in it.
    pub fn new(name: impl Into<Name>) -> Self {
        Self {
            name: name.into(),
            nodes: vec![],
            entries: vec![],
            exits: vec![],
            boxes: vec![],
            edges: vec![],
        }
    }

    /// Adds a node.
    pub fn add_node(&mut self, node: Position) -> NodeId {
        self.nodes.push(node);
        NodeId::new(self.nodes.len() - 1)
    }

    /// Adds a node and makes it the next entry.
    pub fn add_entry(&mut self, node: Position) -> NodeId {
        let id = self.add_node(node);
        self.entries.push(id);
        id
    }

    /// Adds a node and makes it the next exit.
    pub fn add_exit(&mut self, node: Position) -> NodeId {
        let id = self.add_node(node);
        self.exits.push(id);
        id
    }

    /// Adds a call site, at whose returns `owner` moves.
    pub fn add_box(&mut self, name: impl Into<Name>, callee: ModuleId, owner: Player) -> BoxId {
        self.boxes.push(CallBox { name: name.into(), callee, owner });
        BoxId::new(self.boxes.len() - 1)
    }

    /// Adds a move.
    pub fn add_edge(&mut self, from: impl Into<Source>, to: impl Into<Target>) {
        self.edges.push((from.into(), to.into()));
    }

    /// Who moves at `source`.
    pub fn owner(&self, source: Source) -> Player {
        match source {
            Source::Node(node) => self.nodes[node].owner,
            Source::Return(site, _) => self.boxes[site].owner,
        }
    }
}

impl Recursive {
    /// A game in which a play ends when a player cannot move.
    pub fn new(modules: Vec<Module>, start: (ModuleId, NodeId), objective: impl Into<Objective>) -> Self {
        Self {
            modules,
            start,
            objective: objective.into(),
            counters: vec![],
            stuck: Stuck::Ends,
            expanded_from: ExpandedFrom(None),
        }
    }

    /// The module that a box of `module` calls.
    pub fn callee(&self, module: ModuleId, site: BoxId) -> &Module {
        &self.modules[self.modules[module].boxes[site].callee]
    }

    /// `Module.node`, as files write it.
    pub fn qualified_name(&self, module: ModuleId, node: NodeId) -> String {
        format!("{}.{}", self.modules[module].name, self.modules[module].nodes[node].name)
    }

    /// `node` or `box.exit`, as files write it.
    pub fn source_name(&self, module: ModuleId, source: Source) -> Name {
        match source {
            Source::Node(node) => self.modules[module].nodes[node].name.clone(),
            Source::Return(site, exit) => {
                self.port_name(module, site, self.callee(module, site).exits[exit as usize])
            }
        }
    }

    /// `node` or `box.entry`, as files write it.
    pub fn target_name(&self, module: ModuleId, target: Target) -> Name {
        match target {
            Target::Node(node) => self.modules[module].nodes[node].name.clone(),
            Target::Call(site, entry) => {
                self.port_name(module, site, self.callee(module, site).entries[entry as usize])
            }
        }
    }

    fn port_name(&self, module: ModuleId, site: BoxId, port: NodeId) -> Name {
        let site_name = &self.modules[module].boxes[site].name;
        format_args!("{site_name}.{}", self.callee(module, site).nodes[port].name).into()
    }

    /// Checks that every reference exists, that no port is listed twice and that no edge leaves an exit.
    pub fn validate(&self) -> Result<(), GameError> {
        self.objective.validate()?;
        require(&self.modules, self.start.0.index(), || "the start module".into())?;
        require(&self.modules[self.start.0].nodes, self.start.1.index(), || "the start node".into())?;
        Counter::validate_all(&self.counters, self.objective, |&(module, node)| {
            self.modules.get(module.index()).is_some_and(|module| node.index() < module.nodes.len())
        })?;
        let mut listed = Vec::new();
        self.modules.iter().try_for_each(|module| self.validate_module(module, &mut listed))
    }

    fn validate_module(&self, module: &Module, listed: &mut Vec<bool>) -> Result<(), GameError> {
        let part = |what: &str| format!("{what} of module `{}`", module.name);
        let qualified = |node: NodeId| format!("{}.{}", module.name, module.nodes[node].name);
        // Exits come last, so that `listed` is left marking them.
        for (role, ports) in [("entry", &module.entries), ("exit", &module.exits)] {
            listed.clear();
            listed.resize(module.nodes.len(), false);
            for &port in ports {
                require(&module.nodes, port.index(), || part(&format!("an {role}")))?;
                if std::mem::replace(&mut listed[port], true) {
                    return Err(GameError::Repeated(format!("the {role} `{}`", qualified(port))));
                }
            }
        }
        for site in &module.boxes {
            require(&self.modules, site.callee.index(), || {
                part(&format!("the callee of box `{}`", site.name))
            })?;
        }
        let end = || part("an end of an edge");
        let callee = |site: BoxId| {
            require(&module.boxes, site.index(), end).map(|()| &self.modules[module.boxes[site].callee])
        };
        for &(source, target) in &module.edges {
            match source {
                Source::Node(node) if listed.get(node.index()) == Some(&true) => {
                    return Err(GameError::EdgeFromExit(qualified(node)));
                }
                Source::Node(node) => require(&module.nodes, node.index(), end)?,
                Source::Return(site, exit) => require(&callee(site)?.exits, exit as usize, end)?,
            }
            match target {
                Target::Node(node) => require(&module.nodes, node.index(), end)?,
                Target::Call(site, entry) => require(&callee(site)?.entries, entry as usize, end)?,
            }
        }
        Ok(())
    }
}
