//! A round-bounded game as a phase-bounded game on two stacks (Bollig, Lehaut and Sznajder, Theorem 4.3).
//!
//! The process that moved last is in the control state. Its stack and the processes after it are on the right
//! stack, and those before it lie reversed on the left one. To move another process, a player shifts the right
//! stack over until it comes up. To begin a round, the player leaves a fence, shifts everything over and back,
//! and must choose before the fence. That is two more phases, so the bound on phases counts the rounds and the
//! control state need not. A player who is stuck here loses, which holds them to the move that they set out on.

use recurve_checker::rounds::dfa::Numbered;
use recurve_checker::rounds::system::System;
use recurve_games::multi_pushdown::{MultiPushdown, Op, Rule};
use recurve_games::{Goal, LocalId, Name, Player, Position, StateId, Stuck, SymbolId, dynamic};

use super::meter::{Halt, Meter};

const RIGHT: u32 = 0;
const LEFT: u32 = 1;

/// The local state of a process, and the top of its stack.
type Head = (LocalId, Option<SymbolId>);

/// A stack symbol.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cell {
    /// The beginning of a process.
    Head(Head),
    /// What is on top of its stack after one more pop.
    Below(Option<SymbolId>),
    /// The place of the last process that moved in the round before.
    Fence,
}

/// The search for a process to move.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Quest {
    /// The global state.
    global: StateId,
    /// Whether player 1 has said that he is stuck, so that player 0 wins by finding any move.
    is_challenge: bool,
    /// Whether all processes on the left stack are final.
    left_is_final: bool,
    /// Whether it must end before the fence.
    is_fenced: bool,
}

/// A control state.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Control {
    /// This player has won.
    Won(Player),
    /// The configuration is final if the right stack is, and player 0 may claim so.
    Claim(Quest, Head),
    /// She has claimed so.
    Verify,
    /// The process that moved last, if any, is at hand.
    Choose(Quest, Option<Head>),
    /// The search goes on along the right stack.
    Scan(Quest),
    /// It has come to a process.
    Offer(Quest, Head),
    /// It has come to the end, where a new process can join.
    Join(Quest),
    /// A process has popped, and its new top is to be read.
    Popped(Quest, LocalId),
    /// The right stack is being emptied for a new round.
    Drain(Quest),
    /// The left stack is being shifted back.
    Rewind(Quest),
    /// A cell is to be pushed on a stack, on the way to a state.
    Carry(u32, Cell, StateId),
}

/// The game of `system` with at most `rounds` rounds.
pub(super) fn to_stacks(system: &System, rounds: u32, meter: &mut Meter) -> Result<MultiPushdown, Halt> {
    let mut game =
        Builder { system, controls: Numbered::default(), cells: Numbered::default(), rules: Vec::new() };
    let quest =
        Quest { global: system.game.start.0, is_challenge: false, left_is_final: true, is_fenced: false };
    let start = game.arrive(quest, None);
    // States and cells turn up together, so each state keeps count of the cells that it has been shown.
    let (mut shown, mut is_growing): (Vec<usize>, _) = (Vec::new(), true);
    while std::mem::take(&mut is_growing) {
        let mut state = 0;
        while let Some(&control) = game.controls.get_index(state) {
            if state == shown.len() {
                game.add_rules(StateId::new(state), control);
                shown.push(0);
            }
            meter.spend(4 + (game.cells.len() - shown[state]) / 4)?;
            while let Some(&cell) = game.cells.get_index(shown[state]) {
                game.add_pop(StateId::new(state), control, cell);
                (shown[state], is_growing) = (shown[state] + 1, true);
            }
            state += 1;
        }
    }
    let position =
        |&control| Position::new("", game.owner(control)).with_mark(control == Control::Won(Player::Zero));
    let (states, symbols) =
        (game.controls.iter().map(position).collect(), vec![Name::default(); game.cells.len()]);
    let phases = rounds.saturating_mul(2) - 1;
    let mut game = MultiPushdown::new(states, symbols, game.rules, start, 2, phases, Goal::Reach);
    game.stuck = Stuck::Loses;
    Ok(game)
}

struct Builder<'a> {
    /// The dynamic game.
    system: &'a System<'a>,
    /// The control states found.
    controls: Numbered<Control>,
    /// The cells found.
    cells: Numbered<Cell>,
    /// The rules so far.
    rules: Vec<Rule>,
}

impl Builder<'_> {
    fn state(&mut self, control: Control) -> StateId {
        StateId::new(self.controls.insert_full(control).0)
    }

    fn push(&mut self, stack: u32, cell: Cell) -> Op {
        Op::Push(stack, SymbolId::new(self.cells.insert_full(cell).0))
    }

    fn carry(&mut self, stack: u32, cell: Cell, then: Control) -> StateId {
        let then = self.state(then);
        self.state(Control::Carry(stack, cell, then))
    }

    fn rule(&mut self, from: StateId, op: Op, to: Control) {
        let to = self.state(to);
        self.rules.push(Rule { from, to, op });
    }

    fn owner(&self, control: Control) -> Player {
        use Control::{Choose, Drain, Join, Offer, Rewind, Scan};
        match control {
            Choose(quest, _) | Scan(quest) | Offer(quest, _) | Join(quest) | Drain(quest) | Rewind(quest)
                if !quest.is_challenge =>
            {
                self.system.game.globals[quest.global].owner
            }
            _ => Player::Zero,
        }
    }

    /// The state for a configuration that a move has just reached.
    fn arrive(&mut self, quest: Quest, head: Option<Head>) -> StateId {
        let (system, quest) = (self.system, Quest { is_fenced: false, ..quest });
        let may_be_final = system.game.globals[quest.global].marked && quest.left_is_final;
        self.state(match head {
            _ if !system.has_hope(quest.global) => Control::Won(Player::One),
            _ if may_be_final && (head.is_none() || system.game.final_locals.is_none()) => {
                Control::Won(Player::Zero)
            }
            Some(head) if may_be_final && system.is_final(head.0) => Control::Claim(quest, head),
            _ => Control::Choose(quest, head),
        })
    }

    /// Adds the rules of a state that pop nothing.
    fn add_rules(&mut self, from: StateId, control: Control) {
        match control {
            Control::Won(_) | Control::Popped(..) => {}
            Control::Claim(quest, head) => {
                self.rule(from, Op::Internal, Control::Verify);
                self.rule(from, Op::Internal, Control::Choose(quest, Some(head)));
            }
            Control::Verify => self.rule(from, Op::Zero(RIGHT), Control::Won(Player::Zero)),
            Control::Choose(quest, head) => self.add_choices(from, quest, head),
            Control::Scan(quest) if quest.is_fenced => {}
            Control::Scan(quest) => self.rule(from, Op::Zero(RIGHT), Control::Join(quest)),
            Control::Offer(quest, head) => {
                self.add_moves(from, quest, head);
                let left_is_final =
                    quest.left_is_final && (quest.is_challenge || self.system.is_final(head.0));
                let op = self.push(LEFT, Cell::Head(head));
                self.rule(from, op, Control::Scan(Quest { left_is_final, ..quest }));
            }
            Control::Join(quest) => self.add_moves(from, quest, (self.system.game.start.1, None)),
            Control::Drain(quest) => self.rule(from, Op::Zero(RIGHT), Control::Rewind(quest)),
            Control::Rewind(quest) => self.rule(from, Op::Zero(LEFT), Control::Scan(quest)),
            Control::Carry(stack, cell, to) => {
                let op = self.push(stack, cell);
                self.rules.push(Rule { from, to, op });
            }
        }
    }

    fn add_choices(&mut self, from: StateId, quest: Quest, head: Option<Head>) {
        let owner = self.system.game.globals[quest.global].owner;
        if !quest.is_challenge && owner == Player::One && self.system.if_stuck(quest.global) == owner {
            let challenge = Quest { is_challenge: true, left_is_final: true, ..quest };
            self.rule(from, Op::Internal, Control::Choose(challenge, head));
        }
        let Some(head) = head else { return self.rule(from, Op::Internal, Control::Scan(quest)) };
        self.rule(from, Op::Internal, Control::Offer(quest, head));
        let next_round = Control::Drain(Quest { left_is_final: true, is_fenced: true, ..quest });
        let (op, to) = (self.push(LEFT, Cell::Fence), self.carry(LEFT, Cell::Head(head), next_round));
        self.rules.push(Rule { from, to, op });
    }

    /// Adds the moves of the dynamic game for the process with this head.
    fn add_moves(&mut self, from: StateId, quest: Quest, (local, top): Head) {
        for (_, rule) in self.system.rules(quest.global, local) {
            let (quest, local) = (Quest { global: rule.to.0, is_fenced: false, ..quest }, rule.to.1);
            let (op, to) = match rule.op {
                dynamic::Op::Pop(symbol) if top != Some(symbol) => continue,
                _ if quest.is_challenge => (Op::Internal, self.state(Control::Won(Player::Zero))),
                dynamic::Op::Internal => (Op::Internal, self.arrive(quest, Some((local, top)))),
                dynamic::Op::Push(symbol) => {
                    (self.push(RIGHT, Cell::Below(top)), self.arrive(quest, Some((local, Some(symbol)))))
                }
                dynamic::Op::Pop(_) => (Op::Internal, self.state(Control::Popped(quest, local))),
            };
            self.rules.push(Rule { from, to, op });
        }
    }

    /// Adds the rule by which a state pops `cell`, if it has one.
    fn add_pop(&mut self, from: StateId, control: Control, cell: Cell) {
        let (stack, to) = match (control, cell) {
            (Control::Verify, Cell::Head((local, _))) if !self.system.is_final(local) => return,
            (Control::Scan(quest), Cell::Fence) if quest.is_fenced => return,
            (Control::Verify, _) | (Control::Scan(_) | Control::Drain(_), Cell::Fence) => (RIGHT, from),
            (Control::Scan(quest), Cell::Head(head)) => (RIGHT, self.state(Control::Offer(quest, head))),
            (Control::Scan(_) | Control::Drain(_), _) => (RIGHT, self.carry(LEFT, cell, control)),
            (Control::Popped(quest, local), Cell::Below(top)) => {
                (RIGHT, self.arrive(quest, Some((local, top))))
            }
            (Control::Rewind(_), _) => (LEFT, self.carry(RIGHT, cell, control)),
            _ => return,
        };
        self.rules.push(Rule { from, to, op: Op::Pop(stack, SymbolId::new(self.cells.insert_full(cell).0)) });
    }
}
