//! The keys of each kind of JSON game, and the drafts that they fill.

use recurve_games::dynamic::Schedule;
use recurve_games::{Connective, Game, Goal, Growth, Player, StackCondition, Stuck, Timing, TimingMode};

use super::VERSION;
use super::scan::{ObjectKeys, Scanner};
use crate::formats::draft::{
    BoxDraft, ConfigurationDraft, CounterDraft, DynamicDraft, DynamicRule, Kind, Linker, ModuleDraft,
    MultiDraft, MultiRule, PositionDraft, PushdownDraft, PushdownRule, StackOp, Winning, Word,
};
use crate::formats::{Parsed, Source};

/// The [`ObjectKeys`] of `what`, with its required keys and, after `;`, its optional ones.
macro_rules! shape {
    ($what:literal: $($required:literal),* $(; $($optional:literal),*)?) => {
        &const {
            let required: &[&str] = &[$($required),*];
            ObjectKeys { what: $what, keys: &[$($required,)* $($($optional),*)?], required: required.len() }
        }
    };
}

/// Reads a game of any kind. Its keys may come in any order.
pub(in crate::formats) fn read(source: &Source) -> Parsed<Game> {
    let json = &mut Scanner::new(source);
    // A file of a later version may fail in any way, and then its version is the thing to report.
    game(json).map_err(|error| match json.look_ahead("version", |json| json.spanned(Scanner::number)) {
        Ok((number, span)) if number != VERSION => {
            let error = source.error(span, format!("version {number} of the game format is not known"));
            error.with_hint(format!("this release of recurve reads version {VERSION}"))
        }
        _ => error,
    })
}

fn game(json: &mut Scanner) -> Parsed<Game> {
    let kind = json.look_ahead("kind", Scanner::word)?;
    let game = match Kind::named(kind, &json.words)? {
        Kind::Recursive => recursive(json),
        Kind::Pushdown => pushdown(json),
        Kind::Dynamic => dynamic(json),
        Kind::MultiPushdown => multi_pushdown(json),
    }?;
    json.end().map(|()| game)
}

/// Reads the value of a key that games of several kinds have.
fn common(json: &mut Scanner, key: &str, winning: &mut Winning) -> Parsed<()> {
    match key {
        "version" => number_where(json, |version| version == VERSION, "unknown version").map(drop),
        "objective" => objective(json, winning),
        "stuck" => keyword(json, "rule for stuck players", Stuck::ALL, Stuck::keyword)
            .map(|it| winning.stuck = Some(it)),
        _kind => json.word().map(drop),
    }
}

fn recursive(json: &mut Scanner) -> Parsed<Game> {
    let (mut linker, mut start, mut winning) = (Linker::default(), Word::default(), Winning::default());
    let shape = shape!("a recursive game": "version", "kind", "modules", "start", "objective"; "stuck");
    json.object(shape, |json, key| match key {
        "modules" => json.list(|json| {
            module(json, &mut linker.draft)?;
            linker.add_module(&json.words)
        }),
        "start" => json.word().map(|word| start = word),
        _ => common(json, key, &mut winning),
    })?;
    Ok(linker.finish(start, &winning, &json.words)?.into())
}

fn module(json: &mut Scanner, draft: &mut ModuleDraft) -> Parsed<()> {
    let shape = shape!("a module": "name", "nodes"; "entries", "exits", "boxes", "edges");
    let read = json.object(shape, |json, key| match key {
        "name" => json.word().map(|name| draft.name = name),
        "nodes" => json.list_into(&mut draft.nodes, position),
        "entries" => json.list_into(&mut draft.entries, Scanner::word),
        "exits" => json.list_into(&mut draft.exits, Scanner::word),
        "boxes" => json.list_into(&mut draft.boxes, call_box),
        _edges => json.list_into(&mut draft.edges, |json| json.pair("an edge as `[from, to]`")),
    });
    read.map(drop)
}

#[inline]
fn position(json: &mut Scanner) -> Parsed<PositionDraft> {
    let mut draft = PositionDraft::default();
    json.object(shape!("a node or state": "name"; "owner", "priority"), |json, key| match key {
        "name" => json.word().map(|name| draft.name = name),
        "owner" => player(json).map(|owner| draft.owner = owner),
        _priority => json.number().map(|priority| draft.priority = priority),
    })?;
    Ok(draft)
}

#[inline]
fn call_box(json: &mut Scanner) -> Parsed<BoxDraft> {
    let mut draft = BoxDraft::default();
    json.object(shape!("a box": "name", "module"; "owner"), |json, key| match key {
        "name" => json.word().map(|name| draft.name = name),
        "module" => json.word().map(|callee| draft.callee = callee),
        _owner => player(json).map(|owner| draft.owner = owner),
    })?;
    Ok(draft)
}

fn pushdown(json: &mut Scanner) -> Parsed<Game> {
    let (mut draft, mut winning) = (PushdownDraft::default(), Winning::default());
    let shape = shape!("a pushdown game": "version", "kind", "states", "rules", "start", "objective"; "on_empty", "stuck");
    json.object(shape, |json, key| match key {
        "states" => json.list_into(&mut draft.states, position),
        "rules" => json.list_into(&mut draft.rules, pushdown_rule),
        "start" => configuration(json).map(|start| draft.start = start),
        "on_empty" => json.list_into(draft.on_empty.insert(Vec::new()), Scanner::word),
        _ => common(json, key, &mut winning),
    })?;
    Ok(draft.resolve(&winning, &json.words)?.into())
}

fn pushdown_rule(json: &mut Scanner) -> Parsed<PushdownRule> {
    let mut rule = PushdownRule::default();
    json.object(shape!("a rule": "from", "top", "to", "write"), |json, key| match key {
        "from" => json.word().map(|state| rule.from = state),
        "top" => json.word().map(|symbol| rule.top = symbol),
        "to" => json.word().map(|state| rule.to.state = state),
        _write => json.list(|json| json.word().map(|symbol| rule.to.stack.push(symbol))),
    })?;
    Ok(rule)
}

fn configuration(json: &mut Scanner) -> Parsed<ConfigurationDraft> {
    let mut draft = ConfigurationDraft::default();
    json.object(shape!("the start": "state", "stack"), |json, key| match key {
        "state" => json.word().map(|state| draft.state = state),
        _stack => json.list(|json| json.word().map(|symbol| draft.stack.push(symbol))),
    })?;
    Ok(draft)
}

fn dynamic(json: &mut Scanner) -> Parsed<Game> {
    let (mut draft, mut winning, mut bound) =
        (DynamicDraft::default(), Winning::default(), Schedule::Rounds(1));
    let shape = shape!("a dynamic game": "version", "kind", "globals", "start", "rules", "final", "schedule"; "stuck");
    json.object(shape, |json, key| match key {
        "globals" => json.list_into(&mut draft.globals, position),
        "rules" => json.list_into(&mut draft.rules, dynamic_rule),
        "schedule" => schedule(json).map(|schedule| bound = schedule),
        "start" => {
            let read = json.object(shape!("the start": "global", "local"), |json, key| match key {
                "global" => json.word().map(|global| draft.start.0 = global),
                _local => json.word().map(|local| draft.start.1 = local),
            });
            read.map(drop)
        }
        "final" => {
            let read = json.object(shape!("`final`": "globals"; "locals"), |json, key| match key {
                "globals" => json.list_into(&mut winning.set, Scanner::word),
                _locals => json.list_into(draft.final_locals.insert(Vec::new()), Scanner::word),
            });
            read.map(drop)
        }
        _ => common(json, key, &mut winning),
    })?;
    Ok(draft.resolve(bound, &winning, &json.words)?.into())
}

fn dynamic_rule(json: &mut Scanner) -> Parsed<DynamicRule> {
    let mut rule = DynamicRule::default();
    json.object(shape!("a rule": "from", "to"; "push", "pop"), |json, key| match key {
        "from" => json.pair("`[global, local]`").map(|from| rule.from = from),
        "to" => json.pair("`[global, local]`").map(|to| rule.to = to),
        "push" => json.word().map(|symbol| rule.push = Some(symbol)),
        _pop => json.word().map(|symbol| rule.pop = Some(symbol)),
    })?;
    if let (Some(_), Some(symbol)) = (rule.push, rule.pop) {
        return Err(json
            .words
            .error(symbol, "a rule has both `push` and `pop`")
            .with_hint("split it into two rules"));
    }
    Ok(rule)
}

fn schedule(json: &mut Scanner) -> Parsed<Schedule> {
    let mut bounds = Vec::new();
    let brace = json.object(shape!("the schedule": ; "rounds", "contexts"), |json, key| {
        let bound = if key == "rounds" { Schedule::Rounds } else { Schedule::Contexts };
        positive(json).map(|count| bounds.push(bound(count)))
    })?;
    match bounds[..] {
        [bound] => Ok(bound),
        _ => Err(json.words.source.error(brace, "the schedule needs exactly one of `rounds` and `contexts`")),
    }
}

fn multi_pushdown(json: &mut Scanner) -> Parsed<Game> {
    let (mut draft, mut winning) = (MultiDraft::default(), Winning::default());
    let shape = shape!(
        "a multi-pushdown game": "version", "kind", "stacks", "phases", "states", "start", "rules", "objective"; "stuck"
    );
    json.object(shape, |json, key| match key {
        "stacks" => positive(json).map(|stacks| draft.stacks = stacks),
        "phases" => positive(json).map(|phases| draft.phases = phases),
        "states" => json.list_into(&mut draft.states, position),
        "start" => json.word().map(|start| draft.start = start),
        "rules" => json.list_into(&mut draft.rules, multi_rule),
        _ => common(json, key, &mut winning),
    })?;
    Ok(draft.resolve(&winning, &json.words)?.into())
}

fn multi_rule(json: &mut Scanner) -> Parsed<MultiRule> {
    let (mut rule, mut stack, mut symbol) = (MultiRule::default(), None, None);
    let brace =
        json.object(shape!("a rule": "from", "to", "op"; "stack", "symbol"), |json, key| match key {
            "from" => json.word().map(|state| rule.from = state),
            "to" => json.word().map(|state| rule.to = state),
            "op" => StackOp::named(json.word()?, &json.words).map(|op| rule.op = op),
            "stack" => json.spanned(Scanner::number).map(|number| stack = Some(number)),
            _symbol => json.word().map(|word| symbol = Some(word)),
        })?;
    if rule.op != StackOp::Internal {
        rule.stack = stack.ok_or_else(|| json.missing(brace.clone(), "this rule", "stack"))?;
    }
    match (symbol, rule.op.has_symbol()) {
        (None, true) => Err(json.missing(brace, "this rule", "symbol")),
        (Some(symbol), false) => Err(json.words.error(symbol, "only `push` and `pop` take a symbol")),
        _ => Ok(MultiRule { symbol: symbol.unwrap_or_default(), ..rule }),
    }
}

fn objective(json: &mut Scanner, winning: &mut Winning) -> Parsed<()> {
    let (Winning { objective, set, counters, .. }, mut has_set) = (&mut *winning, false);
    let brace =
        json.object(shape!("the objective": "type"; "set", "stack", "timing", "counters"), |json, key| {
            match key {
                "type" => {
                    keyword(json, "objective", Goal::ALL, Goal::keyword).map(|goal| objective.goal = goal)
                }
                "set" => json.list_into(set, Scanner::word).map(|()| has_set = true),
                "stack" => stack_condition(json).map(|stack| objective.stack = Some(stack)),
                "counters" => json.list_into(counters, counter),
                _timing => timing(json).map(|timing| objective.timing = Some(timing)),
            }
        })?;
    if objective.goal.has_set() && !has_set {
        return Err(json.missing(brace, &format!("the objective `{}`", objective.goal), "set"));
    }
    winning.span = brace;
    Ok(())
}

fn counter(json: &mut Scanner) -> Parsed<CounterDraft> {
    let mut draft = CounterDraft::default();
    json.object(shape!("a counter": "name"; "increment", "reset", "bound"), |json, key| match key {
        "name" => json.word().map(|name| draft.name = name),
        "increment" => json.list_into(&mut draft.increment, Scanner::word),
        "reset" => json.list_into(&mut draft.reset, Scanner::word),
        _bound => json.number().map(|bound| draft.bound = Some(bound)),
    })?;
    Ok(draft)
}

fn stack_condition(json: &mut Scanner) -> Parsed<StackCondition> {
    let mut stack = StackCondition { op: Connective::And, is: Growth::Bounded };
    json.object(shape!("a stack condition": "op", "is"), |json, key| match key {
        "op" => keyword(json, "connective", Connective::ALL, Connective::keyword).map(|op| stack.op = op),
        _is => keyword(json, "stack condition", Growth::ALL, Growth::keyword).map(|is| stack.is = is),
    })?;
    Ok(stack)
}

fn timing(json: &mut Scanner) -> Parsed<Timing> {
    let mut timing = Timing { mode: TimingMode::Finitary, bound: None };
    json.object(shape!("a timing condition": "mode"; "bound"), |json, key| match key {
        "mode" => {
            keyword(json, "timing mode", TimingMode::ALL, TimingMode::keyword).map(|mode| timing.mode = mode)
        }
        _bound => json.number().map(|bound| timing.bound = Some(bound)),
    })?;
    Ok(timing)
}

fn keyword<T: Copy>(
    json: &mut Scanner,
    what: &str,
    choices: &[T],
    spell: fn(T) -> &'static str,
) -> Parsed<T> {
    let word = json.word()?;
    json.words.choose(word, what, choices, spell)
}

#[inline]
fn player(json: &mut Scanner) -> Parsed<Player> {
    number_where(json, |owner| owner <= 1, "an owner is 0 or 1").map(Player::of_priority)
}

fn positive(json: &mut Scanner) -> Parsed<u32> {
    number_where(json, |count| count > 0, "this number must be at least 1")
}

#[inline]
fn number_where(json: &mut Scanner, is_allowed: impl Fn(u32) -> bool, fault: &str) -> Parsed<u32> {
    let (number, span) = json.spanned(Scanner::number)?;
    if is_allowed(number) { Ok(number) } else { Err(json.words.source.error(span, fault)) }
}
