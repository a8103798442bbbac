//! A round-bounded game as a phase-bounded game on two stacks (Bollig, Lehaut and Sznajder, Theorem 4.3).
//!
//! The process that moved last is in the control state. Its stack and the processes after it are on the right
//! stack, and those before it lie reversed on the left one. To move another process, a player shifts the right
//! stack over until it comes up. To begin a round, the player leaves a fence, shifts everything over and back,
//! and must choose before the fence. That is two more phases, so the bound on phases counts the rounds and the
//! control state need not. A player who is stuck here loses, which holds them to the move that they set out on.

use super::dfa::Numbered;
use super::system::System;
use recurve_games::multi_pushdown::{MultiPushdown, Op, Rule};
use recurve_games::{Goal, LocalId, Name, Player, Position, StateId, Stuck, SymbolId, dynamic};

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
struct Selection {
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
    Claim(Selection, Head),
    /// She has claimed so.
    Verify,
    /// The process that moved last, if any, is at hand.
    Choose(Selection, Option<Head>),
    /// The search goes on along the right stack.
    Scan(Selection),
    /// It has come to a process.
    Offer(Selection, Head),
    /// It has come to the end, where a new process can join.
    Join(Selection),
    /// A process has popped, and its new top is to be read.
    Popped(Selection, LocalId),
    /// The right stack is being emptied for a new round.
    Drain(Selection),
    /// The left stack is being shifted back.
    Rewind(Selection),
    /// A cell is to be pushed on a stack, on the way to a state.
    Carry(u32, Cell, StateId),
}

/// The game of `system` with at most `rounds` rounds. Certificates rely on how its parts are numbered.
pub fn game<E>(
    system: &System,
    rounds: u32,
    spend: &mut impl FnMut(usize) -> Result<(), E>,
) -> Result<MultiPushdown, E> {
    let mut game =
        Builder { system, controls: Numbered::default(), cells: Numbered::default(), rules: Vec::new() };
    let selection =
        Selection { global: system.game.start.0, is_challenge: false, left_is_final: true, is_fenced: false };
    let start = game.arrive(selection, None);
    // States and cells turn up together, so each state keeps count of the cells that it has been shown.
    let (mut shown, mut is_growing): (Vec<usize>, _) = (Vec::new(), true);
    while std::mem::take(&mut is_growing) {
        let mut state = 0;
        while let Some(&control) = game.controls.get_index(state) {
            if state == shown.len() {
                game.add_rules(StateId::new(state), control);
                shown.push(0);
            }
            spend(4 + (game.cells.len() - shown[state]) / 4)?;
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
            Choose(selection, _)
            | Scan(selection)
            | Offer(selection, _)
            | Join(selection)
            | Drain(selection)
            | Rewind(selection)
                if !selection.is_challenge =>
            {
                self.system.game.globals[selection.global].owner
            }
            _ => Player::Zero,
        }
    }

    /// The state for a configuration that a move has just reached.
    fn arrive(&mut self, selection: Selection, head: Option<Head>) -> StateId {
        let (system, selection) = (self.system, Selection { is_fenced: false, ..selection });
        let may_be_final = system.game.globals[selection.global].marked && selection.left_is_final;
        self.state(match head {
            _ if !system.may_be_won(selection.global) => Control::Won(Player::One),
            _ if may_be_final && (head.is_none() || system.game.final_locals.is_none()) => {
                Control::Won(Player::Zero)
            }
            Some(head) if may_be_final && system.is_final(head.0) => Control::Claim(selection, head),
            _ => Control::Choose(selection, head),
        })
    }

    /// Adds the rules of a state that pop nothing.
    fn add_rules(&mut self, from: StateId, control: Control) {
        match control {
            Control::Won(_) | Control::Popped(..) => {}
            Control::Claim(selection, head) => {
                self.rule(from, Op::Internal, Control::Verify);
                self.rule(from, Op::Internal, Control::Choose(selection, Some(head)));
            }
            Control::Verify => self.rule(from, Op::Zero(RIGHT), Control::Won(Player::Zero)),
            Control::Choose(selection, head) => self.add_choices(from, selection, head),
            Control::Scan(selection) if selection.is_fenced => {}
            Control::Scan(selection) => self.rule(from, Op::Zero(RIGHT), Control::Join(selection)),
            Control::Offer(selection, head) => {
                self.add_moves(from, selection, head);
                let left_is_final =
                    selection.left_is_final && (selection.is_challenge || self.system.is_final(head.0));
                let op = self.push(LEFT, Cell::Head(head));
                self.rule(from, op, Control::Scan(Selection { left_is_final, ..selection }));
            }
            Control::Join(selection) => self.add_moves(from, selection, (self.system.game.start.1, None)),
            Control::Drain(selection) => self.rule(from, Op::Zero(RIGHT), Control::Rewind(selection)),
            Control::Rewind(selection) => self.rule(from, Op::Zero(LEFT), Control::Scan(selection)),
            Control::Carry(stack, cell, to) => {
                let op = self.push(stack, cell);
                self.rules.push(Rule { from, to, op });
            }
        }
    }

    fn add_choices(&mut self, from: StateId, selection: Selection, head: Option<Head>) {
        let owner = self.system.game.globals[selection.global].owner;
        if !selection.is_challenge && owner == Player::One && self.system.if_stuck(selection.global) == owner
        {
            let challenge = Selection { is_challenge: true, left_is_final: true, ..selection };
            self.rule(from, Op::Internal, Control::Choose(challenge, head));
        }
        let Some(head) = head else { return self.rule(from, Op::Internal, Control::Scan(selection)) };
        self.rule(from, Op::Internal, Control::Offer(selection, head));
        let next_round = Control::Drain(Selection { left_is_final: true, is_fenced: true, ..selection });
        let (op, to) = (self.push(LEFT, Cell::Fence), self.carry(LEFT, Cell::Head(head), next_round));
        self.rules.push(Rule { from, to, op });
    }

    /// Adds the moves of the dynamic game for the process with this head.
    fn add_moves(&mut self, from: StateId, selection: Selection, (local, top): Head) {
        for (_, rule) in self.system.rules(selection.global, local) {
            let (selection, local) =
                (Selection { global: rule.to.0, is_fenced: false, ..selection }, rule.to.1);
            let (op, to) = match rule.op {
                dynamic::Op::Pop(symbol) if top != Some(symbol) => continue,
                _ if selection.is_challenge => (Op::Internal, self.state(Control::Won(Player::Zero))),
                dynamic::Op::Internal => (Op::Internal, self.arrive(selection, Some((local, top)))),
                dynamic::Op::Push(symbol) => {
                    (self.push(RIGHT, Cell::Below(top)), self.arrive(selection, Some((local, Some(symbol)))))
                }
                dynamic::Op::Pop(_) => (Op::Internal, self.state(Control::Popped(selection, local))),
            };
            self.rules.push(Rule { from, to, op });
        }
    }

    /// Adds the rule by which a state pops `cell`, if it has one.
    fn add_pop(&mut self, from: StateId, control: Control, cell: Cell) {
        let (stack, to) = match (control, cell) {
            (Control::Verify, Cell::Head((local, _))) if !self.system.is_final(local) => return,
            (Control::Scan(selection), Cell::Fence) if selection.is_fenced => return,
            (Control::Verify, _) | (Control::Scan(_) | Control::Drain(_), Cell::Fence) => (RIGHT, from),
            (Control::Scan(selection), Cell::Head(head)) => {
                (RIGHT, self.state(Control::Offer(selection, head)))
            }
            (Control::Scan(_) | Control::Drain(_), _) => (RIGHT, self.carry(LEFT, cell, control)),
            (Control::Popped(selection, local), Cell::Below(top)) => {
                (RIGHT, self.arrive(selection, Some((local, top))))
            }
            (Control::Rewind(_), _) => (LEFT, self.carry(RIGHT, cell, control)),
            _ => return,
        };
        self.rules.push(Rule { from, to, op: Op::Pop(stack, SymbolId::new(self.cells.insert_full(cell).0)) });
    }
}
