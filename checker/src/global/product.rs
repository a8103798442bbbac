//! A board under its monitors: a parity game with calls and returns.

use std::rc::Rc;

use recurve_games::{Connective, Goal, Player, StateId};

use super::clock::{FAILED, IDLE, LATE, Timer};
use super::gauge::Meter;
use super::{Board, Clock, Move, Reduction, SILENT, Shape, Word};

/// What happens next at a point. Of the last three, those that do not apply are passed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Phase {
    /// The play begins, with a visit to the state.
    Start,
    /// This player has won.
    Over(Player),
    /// Player 0 keeps the open request (choice 0) or forgets it (choice 1).
    Forget,
    /// The auditor waits (choice 0) or audits (choice 1).
    Audit,
    /// The owner makes a move of the game.
    Play,
}

/// A position of the product, relative to the current frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    /// The control state.
    pub state: StateId,
    /// The frame's part of the stack. With no symbol the frame is left; with several, the first is called.
    pub word: Word,
    /// The memory of the timing monitor.
    pub clock: u32,
    /// The memory of the stack monitor.
    pub gauge: u32,
    /// What happens next.
    pub phase: Phase,
}

impl Point {
    /// Where a play from this configuration begins.
    pub fn start((state, word): (StateId, Word)) -> Self {
        Self { state, word, clock: IDLE, gauge: SILENT, phase: Phase::Start }
    }

    /// Whether the timing monitor remembers no request.
    pub fn is_idle(self) -> bool {
        self.clock == IDLE
    }

    fn over(winner: Player) -> Self {
        Self { phase: Phase::Over(winner), ..Self::start((StateId(0), Word::EMPTY)) }
    }
}

/// The rules of a reduced game, which are worked out on demand.
#[derive(Clone, Debug)]
pub struct Product {
    /// The game.
    pub board: Rc<Board>,
    /// The timing monitor.
    timer: Timer,
    /// The stack monitor.
    meter: Meter,
}

impl Product {
    /// Applies `reduction` to `board`.
    pub fn new(board: &Rc<Board>, reduction: Reduction) -> Self {
        let priorities = || board.states.iter().map(|state| state.priority);
        let timer = Timer::new(reduction.clock);
        let range = timer.range((priorities().min().unwrap_or(0), priorities().max().unwrap_or(0)));
        Self { board: Rc::clone(board), timer, meter: Meter::new(reduction.gauge, range) }
    }

    /// What kind of position `point` is. For a choice, `steps` receives each successor with the step's priority.
    pub fn shape(&mut self, point: Point, steps: &mut Vec<(Point, u32)>) -> Shape<Point> {
        let owner = match (self.phase(point), self.board.split(point.word)) {
            (Phase::Start, _) => {
                steps.push(self.visit(point));
                Player::Zero
            }
            (Phase::Over(winner), _) => winner.opponent(),
            (_, None) => return Shape::Exit,
            (_, Some((top, below))) if below != Word::EMPTY => {
                let (gauge, priority) = self.meter.enter(point.gauge);
                return Shape::Call {
                    entry: Point { word: self.board.single(top), gauge, ..point },
                    priority,
                };
            }
            (Phase::Forget, _) => {
                let kept = Point { phase: Phase::Audit, ..point };
                let (gauge, priority) = self.meter.step(point.gauge, LATE);
                steps.extend([(kept, SILENT), (Point { clock: IDLE, gauge, ..kept }, priority)]);
                Player::Zero
            }
            (Phase::Audit, _) => {
                let waiting = Point { phase: Phase::Play, ..point };
                steps.extend([(waiting, SILENT), (Point { gauge: SILENT, ..waiting }, point.gauge)]);
                self.meter.auditor().unwrap_or_default()
            }
            (Phase::Play, Some((top, _))) => self.play(point, top, steps),
        };
        Shape::Choice(owner)
    }

    /// Where play goes on when the call at `call` is left at `exit`.
    pub fn resume(&self, call: Point, exit: Point) -> Point {
        let word = self.board.split(call.word).map_or(Word::EMPTY, |(_, below)| below);
        Point { word, gauge: self.meter.resume(call.gauge, exit.gauge), ..exit }
    }

    /// The first phase, from that of `point` on, that applies.
    pub fn phase(&self, point: Point) -> Phase {
        let may_forget = self.timer.clock == Clock::Queue { forgets: true } && !point.is_idle();
        let may_audit = self.meter.auditor().is_some() && point.gauge != SILENT;
        match point.phase {
            Phase::Forget if may_forget => Phase::Forget,
            Phase::Forget | Phase::Audit if may_audit => Phase::Audit,
            Phase::Forget | Phase::Audit => Phase::Play,
            phase => phase,
        }
    }

    /// Who may audit, if anybody.
    pub fn auditor(&self) -> Option<Player> {
        self.meter.auditor()
    }

    fn play(&mut self, point: Point, top: u32, steps: &mut Vec<(Point, u32)>) -> Player {
        let board = Rc::clone(&self.board);
        let moves = board.moves(point.state, top);
        for &Move { to, write, .. } in moves {
            steps.push(self.visit(Point { state: to, word: write, ..point }));
        }
        match moves {
            [] if point.clock == FAILED => Player::Zero,
            [] => self.board.winner_of_dead_end(point.state, top).opponent(),
            _ => self.board.owner(point.state, top),
        }
    }

    /// Shows the state of `point` to the objective, and returns the point after that with the step's priority.
    fn visit(&mut self, point: Point) -> (Point, u32) {
        let (state, objective) = (self.board.states[point.state], self.board.objective);
        let (clock, priority) = self.timer.step(point.clock, state.priority);
        let (gauge, priority) = self.meter.step(point.gauge, priority);
        let stack_may_rescue = objective.stack.is_some_and(|stack| stack.op == Connective::Or);
        let next = match objective.goal {
            Goal::Reach if state.marked => Point::over(Player::Zero),
            Goal::Avoid if state.marked => Point::over(Player::One),
            _ if clock == FAILED && !stack_may_rescue => Point::over(Player::One),
            _ => Point { clock, gauge, phase: Phase::Forget, ..point },
        };
        (next, priority)
    }
}
