//! Follows one play, and tells the winner's moves from a certificate.

use std::collections::BTreeSet;
use std::rc::Rc;

use recurve_checker::global::{
    BOTTOM, Board, Evidence, Numbering, Phase, Point, Product, RUNNING, Reduction, Shape, Step, Strategy,
    replay,
};
use recurve_games::pushdown::Configuration;
use recurve_games::recursive::{Recursive, Source};
use recurve_games::{BoxId, Game, ModuleId, NodeId, Player, StateId, SymbolId};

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
    strategy: &'a Strategy,
    /// Its first step.
    step: u32,
    /// The point of each step that it reaches from there.
    points: Vec<Option<Point>>,
}

impl<'a> Opening<'a> {
    fn new(game: &Game, evidence: &'a Evidence) -> Result<Self, Error> {
        let refused = |error: recurve_checker::global::Error| Error::Usage(error.to_string());
        let no_strategy = || Error::Usage("the certificate has no strategy for the start".into());
        let (strategy, step) = evidence.winner_from(0).ok_or_else(no_strategy)?;
        let board = Rc::new(Board::new(game, &evidence.question).map_err(refused)?);
        let reduction =
            Reduction::new(board.objective, strategy.player, strategy.promise).map_err(refused)?;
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
            Step::Pick(choice, _) => _ = played.insert((module, moves[choice as usize].origin, true)),
            Step::Await(_) => played.extend(moves.iter().map(|step| (module, step.origin, false))),
            Step::Call(..) | Step::Exit => {}
        }
    }
    Ok(played.into_iter().collect())
}

/// A play from the first start, in which the winner follows her strategy.
///
/// The strategy is one for the reduced game, so the referee also makes the choices that the monitors leave to the
/// opponent. They are the counter that some strategies need: it imagines an audit at each record height of the
/// stack, and that player 0 forgets a request that has waited for a record time.
#[derive(Clone)]
pub struct Referee<'a> {
    /// The reduced game.
    product: Product,
    /// The winner's strategy.
    strategy: &'a Strategy,
    /// Where the reduced game is, with the strategy's step there.
    at: (Point, u32),
    /// The same for each call that is open, outermost first.
    calls: Vec<(Point, u32)>,
    /// The state of the real game.
    state: StateId,
    /// The stack of the board, bottom first.
    stack: Vec<u32>,
    /// The greatest height at which an audit was imagined.
    record_height: usize,
    /// The steps for which a request has been open, and the most so far.
    waiting: (u64, u64),
}

impl<'a> Referee<'a> {
    /// Begins a play, if `evidence` is valid for `game`.
    pub fn new(game: &Game, evidence: &'a Evidence) -> Result<Self, Error> {
        let Opening { product, strategy, step, .. } = Opening::new(game, evidence)?;
        let board = Rc::clone(&product.board);
        let start @ (state, word) = board.starts[0];
        let mut stack: Vec<u32> = board.symbols(word).collect();
        stack.reverse();
        let at = (Point::start(start), step);
        let mut referee =
            Self { product, strategy, at, calls: vec![], state, stack, record_height: 0, waiting: (0, 0) };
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
        let chosen =
            if let Step::Pick(choice, _) = *self.step() { Some(options[choice as usize]) } else { None };
        Turn::Move { player: board.owner(self.state, top), options, chosen }
    }

    /// Makes one of the moves that [`turn`](Self::turn) offers, and says so. The winner can only make the chosen one.
    #[must_use]
    pub fn advance(&mut self, option: u32) -> bool {
        let Turn::Move { options, chosen, .. } = self.turn() else { return false };
        let is_allowed = |&other: &u32| other == option && chosen.is_none_or(|chosen| chosen == option);
        let Some(choice) = options.iter().position(is_allowed) else { return false };
        let board = Rc::clone(&self.product.board);
        let step = board.moves(self.state, self.top())[choice];
        self.stack.pop();
        let height = self.stack.len();
        self.stack.extend(board.symbols(step.write));
        self.stack[height..].reverse();
        self.state = step.to;
        self.choose(choice);
        self.waiting.0 = if self.at.0.is_idle() { 0 } else { self.waiting.0 + 1 };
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

    fn step(&self) -> &'a Step {
        &self.strategy.steps[self.at.1 as usize]
    }

    /// Takes a step of the reduced game: the strategy's own, or else `choice`.
    fn choose(&mut self, choice: usize) {
        let mut options = vec![];
        self.product.shape(self.at.0, &mut options);
        self.at = match self.step() {
            &Step::Pick(choice, next) => (options[choice as usize].0, next),
            Step::Await(answers) => (options[choice].0, answers[choice]),
            _ => unreachable!("the checker has seen that the step is a choice"),
        };
    }

    /// Goes through the calls, the returns and the monitors' choices that come before the next real move.
    fn run_on(&mut self) {
        loop {
            let (point, step) = self.at;
            match (self.product.shape(point, &mut vec![]), self.step()) {
                (Shape::Call { entry, .. }, &Step::Call(first, _)) => {
                    self.calls.push(self.at);
                    self.at = (entry, first);
                }
                (Shape::Exit, _) => self.come_back(point, step),
                _ => match self.product.phase(point) {
                    Phase::Play | Phase::Over(_) => return,
                    Phase::Start => self.choose(0),
                    Phase::Forget => {
                        let (waited, record) = self.waiting;
                        self.waiting = if waited > record { (0, waited) } else { (waited, record) };
                        self.choose(usize::from(waited > record));
                    }
                    Phase::Audit => {
                        let is_record = self.stack.len() > self.record_height;
                        self.record_height = self.record_height.max(self.stack.len());
                        self.choose(usize::from(is_record));
                    }
                },
            }
        }
    }

    fn come_back(&mut self, exit: Point, exit_step: u32) {
        let (call, call_step) = self.calls.pop().expect("the bottom of the stack is never popped");
        let Step::Call(_, returns) = &self.strategy.steps[call_step as usize] else {
            unreachable!("it was a call")
        };
        let answer =
            returns.iter().find(|&&(exit, _)| exit == exit_step).expect("the checker has seen an answer");
        self.at = (self.product.resume(call, exit), answer.1);
    }
}
