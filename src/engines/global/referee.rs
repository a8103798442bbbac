//! Follows one play, and tells the winner's moves from a certificate.

use std::collections::BTreeSet;
use std::sync::Arc;

use recurve_checker::global::{Evidence, Instruction, PushdownStrategy, replay};
use recurve_games::pushdown::Configuration;
use recurve_games::recursive::{Recursive, Source};
use recurve_games::{
    BoxId, Connective, Game, Growth, ModuleId, NodeId, Player, StateId, SymbolId, TimingMode,
};
use recurve_reductions::global::{
    BOTTOM, Board, Checkpoints, Effect, Mark, Numbering, Phase, Point, PositionKind, Product, RUNNING,
    Reduction, StackMonitor,
};

use crate::Error;

/// What happens next in a play.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Turn {
    /// The play is over, and the strategy's player has won it.
    Over,
    /// A player moves.
    Move {
        /// Who moves.
        player: Player,
        /// The moves, as indices into the module's edges, the game's rules or the vertex's successors.
        options: Vec<u32>,
        /// The one of them that the strategy makes, if its player moves.
        chosen: Option<u32>,
    },
}

/// The strategy from the first start, once the checker has accepted it.
struct Opening<'a> {
    /// The reduced game.
    product: Product,
    /// The strategy.
    strategy: &'a PushdownStrategy,
    /// Its first step.
    step: u32,
    /// The point of each step that it reaches from there.
    points: Vec<Option<Point>>,
}

fn refused(error: impl std::fmt::Display) -> Error {
    Error::Usage(error.to_string())
}

/// Whether `strategy` shows that player 1 beats each uniform bound, with no one way to beat them all.
fn depends_on_the_bound(board: &Board, strategy: &PushdownStrategy) -> bool {
    let mode = board.objective.timing.map(|timing| timing.mode);
    let stack = board.objective.stack.map(|stack| (stack.op, stack.is));
    let is_per_bound =
        mode == Some(TimingMode::BoundedUniform) || stack == Some((Connective::Or, Growth::Unbounded));
    strategy.player == Player::One && strategy.promise.checkpoints && is_per_bound
}

impl<'a> Opening<'a> {
    fn new(game: &Game, evidence: &'a Evidence) -> Result<Self, Error> {
        let no_strategy = || Error::Usage("the certificate has no strategy for the start".into());
        let (strategy, step) = evidence.winner_from(0).ok_or_else(no_strategy)?;
        let board = Arc::new(Board::new(game, &evidence.question).map_err(refused)?);
        let reduction = Reduction::new(&board, strategy.player, strategy.promise).map_err(refused)?;
        let points = replay(&board, strategy, &[(0, step)]).map_err(refused)?;
        Ok(Self { product: Product::new(&board, reduction), strategy, step, points })
    }
}

/// Every move of some play from the first start that follows the winner's strategy, in order: the module (0 in a
/// pushdown game, and the vertex in a finite one), the option as a [`Turn`] gives it, and whether the winner makes it.
pub fn moves_in_play(game: &Game, evidence: &Evidence) -> Result<Vec<(ModuleId, u32, bool)>, Error> {
    let Opening { product, strategy, points, .. } = Opening::new(game, evidence)?;
    let numbering =
        if let Game::Recursive(game) = game { Numbering::new(game) } else { Numbering::default() };
    let mut played = BTreeSet::new();
    for (point, step) in points.iter().zip(&strategy.steps) {
        let Some(point) = point.filter(|&point| product.phase(point) == Phase::Play) else { continue };
        let Some((top, _)) = product.board.split(point.word) else { continue };
        let module = ModuleId::new(match game {
            Game::Recursive(_) if top < RUNNING => numbering.site(SymbolId(top)).0,
            Game::Recursive(_) => numbering.node(point.state).0,
            Game::Parity(_) => point.state.index(),
            _ => 0,
        });
        let moves = product.board.moves(point.state, top);
        match *step {
            Instruction::Pick(choice, _) => _ = played.insert((module, moves[choice as usize].origin, true)),
            Instruction::Await(_) => played.extend(moves.iter().map(|step| (module, step.origin, false))),
            Instruction::Call(..) | Instruction::Exit => {}
        }
    }
    Ok(played.into_iter().collect())
}

/// A play from the first start, in which the winner follows her strategy.
///
/// The strategy is one for the reduced game, so the referee also makes the choices that the monitors leave to the
/// opponent. They are the counter that some strategies need: it imagines an audit at each record height of the
/// stack, that player 0 forgets a request that has waited for a record time, and that she puts her checkpoints further
/// apart than that record.
#[derive(Clone)]
pub struct Referee<'a> {
    /// The reduced game.
    product: Product,
    /// The winner's strategy.
    strategy: &'a PushdownStrategy,
    /// Where the reduced game is, with the strategy's step there.
    at: (Point, u32),
    /// The calls that are open, outermost first.
    calls: Vec<OpenCall>,
    /// The state of the real game.
    state: StateId,
    /// The stack of the board, bottom first.
    stack: Vec<u32>,
    /// The greatest height at which an audit was imagined.
    record_height: usize,
    /// The steps for which a request has been open.
    waited: usize,
    /// The value of each counter.
    counts: Vec<usize>,
    /// The longest wait or the greatest count so far.
    record: usize,
    /// Whether the last move set that record.
    is_at_record: bool,
}

/// A call of the reduced game that has not returned.
#[derive(Clone, Copy)]
struct OpenCall {
    /// Where it was made.
    point: Point,
    /// The strategy's step there.
    step: u32,
    /// The record at that time.
    record: usize,
}

impl<'a> Referee<'a> {
    /// Begins a play, if `evidence` is valid for `game`.
    pub fn new(game: &Game, evidence: &'a Evidence) -> Result<Self, Error> {
        let Opening { product, strategy, step, .. } = Opening::new(game, evidence)?;
        let board = Arc::clone(&product.board);
        if depends_on_the_bound(&board, strategy) {
            return Err(refused(
                "player 1 beats each bound in a way of its own; give `--bound` to play against one",
            ));
        }
        let start @ (state, word) = board.starts[0];
        let mut stack: Vec<u32> = board.symbols(word).collect();
        stack.reverse();
        let at = (Point::start(start), step);
        let (calls, counts) = (vec![], vec![0; board.counters.len()]);
        let (record_height, waited, record, is_at_record) = Default::default();
        let mut referee = Self {
            product,
            strategy,
            at,
            calls,
            state,
            stack,
            record_height,
            waited,
            counts,
            record,
            is_at_record,
        };
        referee.run_on();
        Ok(referee)
    }

    /// Who has the strategy.
    pub fn winner(&self) -> Player {
        self.strategy.player
    }

    /// What happens next.
    pub fn turn(&self) -> Turn {
        let (board, top) = (&self.product.board, self.top());
        let options: Vec<u32> = board.moves(self.state, top).iter().map(|step| step.origin).collect();
        if matches!(self.at.0.phase, Phase::Over(_)) || options.is_empty() {
            return Turn::Over;
        }
        let chosen = if let Instruction::Pick(choice, _) = *self.step() {
            Some(options[choice as usize])
        } else {
            None
        };
        Turn::Move { player: board.owner(self.state, top), options, chosen }
    }

    /// Makes one of the moves that [`turn`](Self::turn) offers, and says so. The winner can only make the chosen one.
    #[must_use]
    pub fn advance(&mut self, option: u32) -> bool {
        let Turn::Move { options, chosen, .. } = self.turn() else { return false };
        let is_allowed = |&other: &u32| other == option && chosen.is_none_or(|chosen| chosen == option);
        let Some(choice) = options.iter().position(is_allowed) else { return false };
        let board = Arc::clone(&self.product.board);
        let step = board.moves(self.state, self.top())[choice];
        self.stack.pop();
        let height = self.stack.len();
        self.stack.extend(board.symbols(step.write));
        self.stack[height..].reverse();
        self.state = step.to;
        self.choose(choice);
        self.keep_records();
        self.run_on();
        true
    }

    /// The state and the stack, top first. Those of a recursive game are numbered through its modules.
    pub fn configuration(&self) -> Configuration {
        let stack =
            self.stack.iter().rev().filter(|&&symbol| symbol < RUNNING).map(|&symbol| SymbolId(symbol));
        Configuration { state: self.state, stack: stack.collect() }
    }

    /// In a recursive game: the running module, the vertex in it, and the open calls, outermost first.
    pub fn vertex(&self, game: &Recursive) -> (ModuleId, Source, Vec<(ModuleId, BoxId)>) {
        let numbering = Numbering::new(game);
        let site = |&symbol: &SymbolId| {
            let (module, site) = numbering.site(symbol);
            (ModuleId::new(module), BoxId::new(site))
        };
        let mut calls: Vec<_> = self.configuration().stack.iter().rev().map(site).collect();
        let (module, node) = numbering.node(self.state);
        let has_returned = self.top() < RUNNING && !matches!(self.at.0.phase, Phase::Over(_));
        let exit = game.modules[module].exits.iter().position(|exit| exit.index() == node);
        match (exit, calls.pop_if(|_| has_returned)) {
            (Some(exit), Some((caller, site))) => (caller, Source::Return(site, exit as u32), calls),
            _ => (ModuleId::new(module), Source::Node(NodeId::new(node)), calls),
        }
    }

    fn top(&self) -> u32 {
        self.stack.last().copied().unwrap_or(BOTTOM)
    }

    fn step(&self) -> &'a Instruction {
        &self.strategy.steps[self.at.1 as usize]
    }

    /// Takes a step of the reduced game: the strategy's own, or else `choice`.
    fn choose(&mut self, choice: usize) {
        let mut options = vec![];
        self.product.kind(self.at.0, &mut options);
        self.at = match self.step() {
            &Instruction::Pick(choice, next) => (options[choice as usize].0, next),
            Instruction::Await(answers) => (options[choice].0, answers[choice]),
            _ => unreachable!("the checker has seen that the step is a choice"),
        };
    }

    /// Goes through the calls, the returns and the monitors' choices that come before the next real move.
    fn run_on(&mut self) {
        loop {
            let (point, step) = self.at;
            match (self.product.kind(point, &mut vec![]), self.step()) {
                (PositionKind::Call { entry, .. }, &Instruction::Call(first, _)) => {
                    self.calls.push(OpenCall { point, step, record: self.record });
                    self.at = (entry, first);
                }
                (PositionKind::Exit, _) => self.come_back(point, step),
                _ => match self.product.phase(point) {
                    Phase::Play | Phase::Over(_) => return,
                    Phase::Start => self.choose(0),
                    Phase::Mark(Mark::Offered(kind)) => self.choose(self.is_checkpoint_due(kind).into()),
                    // Only player 1's own strategies place milestones.
                    Phase::Mark(_) => self.choose(0),
                    Phase::Forget => {
                        if self.is_at_record {
                            self.waited = 0;
                        }
                        self.choose(self.is_at_record.into());
                    }
                    Phase::Audit => {
                        let audits = self.is_audit_due(point);
                        self.choose(audits.into());
                    }
                },
            }
        }
    }

    /// Counts the move that has just been made.
    fn keep_records(&mut self) {
        self.waited = if self.at.0.is_idle() { 0 } else { self.waited + 1 };
        for (counter, count) in self.counts.iter_mut().enumerate() {
            match self.product.board.effect(self.state, counter) {
                Some(Effect::Increment) => *count += 1,
                Some(Effect::Reset) => *count = 0,
                None => {}
            }
        }
        let reached = self.counts.iter().copied().max().unwrap_or(self.waited);
        self.is_at_record = reached > self.record;
        self.record = self.record.max(reached);
    }

    /// Whether the milestones of `kind` above the last checkpoint outnumber the record that stood when it was placed.
    fn is_checkpoint_due(&self, kind: u8) -> bool {
        let last = self.calls.iter().rposition(|call| matches!(call.point.mark(), Mark::Checkpoint(_)));
        let (record, above) = last.map_or((0, 0), |last| (self.calls[last].record, last + 1));
        let milestones = self.calls[above..].iter().filter(|call| call.point.mark() == Mark::Milestone(kind));
        milestones.count() > record + 1
    }

    /// Audits come at record heights. With checkpoints that takes the timing up again, and a record wait suspends it.
    fn is_audit_due(&mut self, point: Point) -> bool {
        let has_checkpoints = matches!(self.product.reduction.stack, StackMonitor::Checkpoints(_));
        if has_checkpoints && !Checkpoints::is_suspended(point.stack) {
            return self.is_at_record;
        }
        let is_record = self.stack.len() > self.record_height;
        self.record_height = self.record_height.max(self.stack.len());
        is_record
    }

    fn come_back(&mut self, exit: Point, exit_step: u32) {
        let OpenCall { point: call, step: call_step, .. } =
            self.calls.pop().expect("the bottom of the stack is never popped");
        let Instruction::Call(_, returns) = &self.strategy.steps[call_step as usize] else {
            unreachable!("it was a call")
        };
        let answer =
            returns.iter().find(|&&(exit, _)| exit == exit_step).expect("the checker has seen an answer");
        self.at = (self.product.resume(call, exit), answer.1);
    }
}
