//! A board under its monitors: a parity game with calls and returns.

use std::sync::Arc;

use recurve_games::{Connective, Goal, Player, StateId};

use super::counters::CounterAutomaton;
use super::stack::StackAutomaton;
use super::timing::{FAILED, IDLE, LATE, TimingAutomaton};
use super::{Board, Mark, Move, PositionKind, Reduction, SILENT, TimingMonitor, Word};

/// What happens next at a point. Of the last four, those that do not apply are passed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Phase {
    /// The play begins, with a visit to the state.
    Start,
    /// This player has won.
    Over(Player),
    /// A call is marked, or has been.
    Mark(Mark),
    /// Player 0 keeps the open request (choice 0) or forgets it (choice 1).
    Forget,
    /// The auditor waits (choice 0) or audits (choice 1). With checkpoints, an audit switches the timing off or on.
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
    pub timing: u32,
    /// The memory of the counter monitor.
    pub counters: u32,
    /// The memory of the stack monitor.
    pub stack: u32,
    /// What happens next.
    pub phase: Phase,
}

impl Point {
    /// Where a play from this configuration begins.
    pub fn start((state, word): (StateId, Word)) -> Self {
        Self { state, word, timing: IDLE, counters: 0, stack: SILENT, phase: Phase::Start }
    }

    /// Whether the timing monitor remembers no request.
    pub fn is_idle(self) -> bool {
        self.timing == IDLE
    }

    /// The mark of the call at this point.
    pub fn mark(self) -> Mark {
        if let Phase::Mark(mark) = self.phase { mark } else { Mark::Plain }
    }

    fn over(winner: Player) -> Self {
        Self { phase: Phase::Over(winner), ..Self::start((StateId(0), Word::EMPTY)) }
    }
}

/// The rules of a reduced game, which are worked out on demand.
#[derive(Clone, Debug)]
pub struct Product {
    /// The game.
    pub board: Arc<Board>,
    /// The monitors.
    pub reduction: Reduction,
    /// The timing monitor at work.
    timing: TimingAutomaton,
    /// The counter monitor at work.
    counters: CounterAutomaton,
    /// The stack monitor at work.
    stack: StackAutomaton,
}

impl Product {
    /// Applies `reduction` to `board`.
    pub fn new(board: &Arc<Board>, reduction: Reduction) -> Self {
        let priorities = || board.states.iter().map(|state| state.priority);
        let range = (priorities().min().unwrap_or(0), priorities().max().unwrap_or(0));
        let timing = TimingAutomaton::new(reduction.timing);
        let counters = CounterAutomaton::new(reduction.counters, board, timing.range(range));
        let stack = StackAutomaton::new(reduction.stack, counters.range);
        Self { board: Arc::clone(board), reduction, timing, counters, stack }
    }

    /// What kind of position `point` is. For a choice, `steps` receives each successor with the step's priority.
    pub fn kind(&mut self, point: Point, steps: &mut Vec<(Point, u32)>) -> PositionKind<Point> {
        let marked = |mark| (Point { phase: Phase::Mark(mark), ..point }, SILENT);
        let owner = match (self.phase(point), self.board.split(point.word)) {
            (Phase::Start, _) => {
                steps.push(self.visit(point));
                Player::Zero
            }
            (Phase::Over(winner), _) => winner.opponent(),
            (_, None) => return PositionKind::Exit,
            (Phase::Mark(Mark::Undecided), _) => {
                steps.push(marked(Mark::Plain));
                steps.extend((0..self.stack.kinds_of_milestones()).map(Mark::Offered).map(marked));
                Player::One
            }
            (Phase::Mark(Mark::Offered(kind)), _) => {
                steps.extend([Mark::Milestone(kind), Mark::Checkpoint(kind)].map(marked));
                Player::Zero
            }
            (_, Some((top, below))) if below != Word::EMPTY => {
                let (stack, priority) = self.stack.enter(point.stack, point.mark());
                let entry = Point { word: self.board.single(top), stack, phase: Phase::Forget, ..point };
                return PositionKind::Call { entry, priority };
            }
            (Phase::Forget, _) => {
                let kept = Point { phase: Phase::Audit, ..point };
                let (stack, priority) = self.stack.step(&self.board, point.stack, point.state, LATE);
                steps.extend([(kept, SILENT), (Point { timing: IDLE, stack, ..kept }, priority)]);
                Player::Zero
            }
            (Phase::Audit, _) => {
                let waiting = Point { phase: Phase::Play, ..point };
                steps.push((waiting, SILENT));
                if let Some((stack, priority)) = self.stack.audit(point.stack) {
                    steps.push((self.with_failure(Point { stack, ..waiting }), priority));
                }
                self.stack.auditor().unwrap_or_default()
            }
            (Phase::Play | Phase::Mark(_), Some((top, _))) => self.play(point, top, steps),
        };
        PositionKind::Choice(owner)
    }

    /// Where play goes on when the call at `call` is left at `exit`.
    pub fn resume(&self, call: Point, exit: Point) -> Point {
        let word = self.board.split(call.word).map_or(Word::EMPTY, |(_, below)| below);
        Point { word, stack: self.stack.resume(call.stack, call.mark(), exit.stack), ..exit }
    }

    /// The first phase, from that of `point` on, that applies.
    pub fn phase(&self, point: Point) -> Phase {
        let is_call = || self.board.split(point.word).is_some_and(|(_, below)| below != Word::EMPTY);
        let may_forget = self.reduction.timing == TimingMonitor::Queue { forgets: true } && !point.is_idle();
        match (point.phase, self.stack.first_mark(point.stack)) {
            (Phase::Forget, Some(mark)) if is_call() => Phase::Mark(mark),
            (Phase::Forget, _) if may_forget => Phase::Forget,
            (Phase::Forget | Phase::Audit, _) if self.stack.audit(point.stack).is_some() => Phase::Audit,
            (Phase::Forget | Phase::Audit, _) => Phase::Play,
            (phase, _) => phase,
        }
    }

    /// Who may audit, if anybody.
    pub fn auditor(&self) -> Option<Player> {
        self.stack.auditor()
    }

    fn play(&mut self, point: Point, top: u32, steps: &mut Vec<(Point, u32)>) -> Player {
        let board = Arc::clone(&self.board);
        let moves = board.moves(point.state, top);
        for &Move { to, write, .. } in moves {
            steps.push(self.visit(Point { state: to, word: write, ..point }));
        }
        match moves {
            [] if point.timing == FAILED => Player::Zero,
            [] => self.board.winner_of_dead_end(point.state, top).opponent(),
            _ => self.board.owner(point.state, top),
        }
    }

    /// The same point, where the timing monitor knows of a failure that checkpoints have shown.
    fn with_failure(&self, point: Point) -> Point {
        if self.stack.has_failed(point.stack) { Point { timing: FAILED, ..point } } else { point }
    }

    /// Shows the state of `point` to the objective, and returns the point after that with the step's priority.
    fn visit(&mut self, point: Point) -> (Point, u32) {
        let point = self.with_failure(point);
        let (state, objective) = (self.board.states[point.state], self.board.objective);
        let (timing, priority) = self.timing.step(point.timing, state.priority);
        let Some((counters, priority)) =
            self.counters.step(&self.board, point.counters, point.state, priority)
        else {
            return (Point::over(Player::One), SILENT);
        };
        let (stack, priority) = self.stack.step(&self.board, point.stack, point.state, priority);
        let stack_may_rescue = objective.stack.is_some_and(|stack| stack.op == Connective::Or);
        let next = match objective.goal {
            Goal::Reach if state.marked => Point::over(Player::Zero),
            Goal::Avoid if state.marked => Point::over(Player::One),
            _ if timing == FAILED && !stack_may_rescue => Point::over(Player::One),
            _ => Point { timing, counters, stack, phase: Phase::Forget, ..point },
        };
        (next, priority)
    }
}
