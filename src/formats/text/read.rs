//! The statements of each kind of `.game` file, and the drafts that they fill.

use recurve_games::dynamic::Schedule;
use recurve_games::{Connective, Game, Goal, Growth, Player, StackCondition, Stuck, Timing, TimingMode};

use super::line::Line;
use crate::formats::draft::{
    BoxDraft, ConfigurationDraft, CounterDraft, DynamicDraft, DynamicRule, Kind, Linker, ModuleDraft,
    MultiDraft, MultiRule, PositionDraft, PushdownDraft, PushdownRule, Scope, StackOp, Winning, Word,
};
use crate::formats::{Parsed, Source};

/// What stands for a move among the keywords of statements.
const MOVE: &str = "->";
/// The statements that may occur more than once. `final` keeps its own count.
const REPEATABLE: &[&str] =
    &[MOVE, "module", "node", "entry", "exit", "box", "state", "global", "final", "counter"];

/// How many names the shorter side of a line of edges may have. It keeps a game's size linear in its file's.
const WIDEST_PRODUCT: usize = 8;

/// Reads a game of any kind.
pub(in crate::formats) fn read(source: &Source) -> Parsed<Game> {
    let line = &mut Line::new(source);
    line.advance()?;
    if line.optional_word().is_none_or(|word| line.words.name(word).as_str() != "game") {
        let error = line.error("expected the kind of game first");
        return Err(error.with_hint(
            "begin with `game recursive`, `game pushdown`, `game dynamic` or `game multi-pushdown`",
        ));
    }
    match Kind::named(line.word("the kind of game")?, &line.words)? {
        Kind::Recursive => recursive(line),
        Kind::Pushdown => pushdown(line),
        Kind::Dynamic => dynamic(line),
        Kind::MultiPushdown => multi_pushdown(line),
    }
}

/// Reads the statements after the first, whose keywords must include `required` and may include `optional`.
///
/// Those that say who wins are read here; for the others `statement` is called, after their keyword.
fn statements(
    line: &mut Line,
    required: &[&'static str],
    optional: &[&'static str],
    mut statement: impl FnMut(&mut Line, &str, &mut Winning) -> Parsed<()>,
) -> Parsed<Winning> {
    let (header, keywords) = (line.span(), [required, optional, &["stuck"]].concat());
    let (mut winning, mut seen) = (Winning::default(), Vec::new());
    let mut counter_names = Scope::default();
    while line.advance()? {
        let keyword = if line.is_move() { MOVE } else { line.keyword("statement", &keywords)? };
        if !seen.contains(&keyword) {
            seen.push(keyword);
        } else if !REPEATABLE.contains(&keyword) {
            return Err(line.error(format!("`{keyword}` is given twice")).with_hint("keep one of the two"));
        }
        match keyword {
            "objective" | "stack" | "timing" => objective(line, keyword, &mut winning)?,
            "counter" => counter(line, &mut winning.counters, &mut counter_names)?,
            "stuck" => {
                winning.stuck = Some(line.choice("rule for stuck players", Stuck::ALL, Stuck::keyword)?)
            }
            _ => statement(line, keyword, &mut winning)?,
        }
    }
    match required.iter().find(|keyword| !seen.contains(keyword)) {
        Some(keyword) => Err(line
            .words
            .source
            .error(header, format!("this game needs a line that begins with `{keyword}`"))),
        None => Ok(winning),
    }
}

fn objective(line: &mut Line, keyword: &str, winning: &mut Winning) -> Parsed<()> {
    match keyword {
        "objective" => {
            winning.objective.goal = line.choice("objective", Goal::ALL, Goal::keyword)?;
            winning.set = line.any_words();
            winning.span = line.span();
        }
        "stack" => {
            let op = line.choice("connective", Connective::ALL, Connective::keyword)?;
            let is = line.choice("stack condition", Growth::ALL, Growth::keyword)?;
            winning.objective.stack = Some(StackCondition { op, is });
        }
        _timing => {
            let mode = line.choice("timing mode", TimingMode::ALL, TimingMode::keyword)?;
            let bound = if line.is_done() { None } else { Some(line.number(0..=u32::MAX)?.0) };
            winning.objective.timing = Some(Timing { mode, bound });
        }
    }
    Ok(())
}

/// Reads `NAME: increment a, b`, `NAME: reset c` or `NAME: bound 3`. The lines with one name make one counter.
fn counter(line: &mut Line, counters: &mut Vec<CounterDraft>, names: &mut Scope) -> Parsed<()> {
    let name = line.word("the name of the counter")?;
    let place = names.number(name) as usize;
    if place == counters.len() {
        counters.push(CounterDraft { name, ..CounterDraft::default() });
    }
    if !line.colon() {
        let error = line.error("expected `:` after the name of the counter");
        return Err(error.with_hint("write `counter NAME: increment A, B`, and `counter NAME: reset C`"));
    }
    let counter = &mut counters[place];
    match line.keyword("part of a counter", &["increment", "reset", "bound"])? {
        "increment" => counter.increment.extend(line.any_words()),
        "reset" => counter.reset.extend(line.any_words()),
        _ if counter.bound.is_some() => return Err(line.error("this counter has a bound already")),
        _bound => counter.bound = Some(line.number(0..=u32::MAX)?.0),
    }
    Ok(())
}

/// Reads the attributes after a colon, if there is one, which must be among `allowed`.
fn attributes(line: &mut Line, allowed: &[&'static str]) -> Parsed<Option<PositionDraft>> {
    if !line.colon() {
        return Ok(None);
    }
    let (mut owner, mut priority) = (None, None);
    loop {
        let keyword = line.keyword("attribute", allowed)?;
        let (slot, greatest) = if keyword == "player" { (&mut owner, 1) } else { (&mut priority, u32::MAX) };
        if slot.replace(line.number(0..=greatest)?.0).is_some() {
            return Err(line.error(format!("`{keyword}` is given twice")));
        }
        if line.is_done() {
            let (owner, priority) = (Player::of_priority(owner.unwrap_or(0)), priority.unwrap_or(0));
            return Ok(Some(PositionDraft { owner, priority, ..PositionDraft::default() }));
        }
    }
}

/// Reads `a, b: player 1, priority 2`, and says whether it had attributes.
fn positions(line: &mut Line) -> Parsed<(Vec<PositionDraft>, bool)> {
    let names = line.some_words("a name")?;
    // Without its colon, an attribute would pass for two more names.
    let is_attribute = |pair: &&[Word]| {
        let [key, value] = [pair[0], pair[1]].map(|word| &line.words.source.text()[word.span()]);
        matches!(key, "player" | "owner" | "priority") && value.parse::<u32>().is_ok()
    };
    if let Some(pair) = names.windows(2).find(is_attribute) {
        let error = line.words.error(pair[0], "expected `:` before the attributes");
        return Err(
            error.with_hint("write `NAME: player 1, priority 2`; quote a name that only looks like one")
        );
    }
    let given = attributes(line, &["player", "priority"])?;
    Ok((
        names.into_iter().map(|name| PositionDraft { name, ..given.unwrap_or_default() }).collect(),
        given.is_some(),
    ))
}

fn recursive(line: &mut Line) -> Parsed<Game> {
    let (mut linker, mut start) = (Linker::default(), Word::default());
    let (mut nodes, mut is_open) = (Scope::default(), false);
    let optional = ["node", "entry", "exit", "box", "stack", "timing", "counter"];
    let winning =
        statements(line, &["module", "start", "objective"], &optional, |line, keyword, _| match keyword {
            "start" => line.word("a node as `Module.node`").map(|word| start = word),
            "module" => {
                if std::mem::replace(&mut is_open, true) {
                    linker.add_module(&line.words)?;
                }
                nodes.clear();
                line.word("the name of the module").map(|name| linker.draft.name = name)
            }
            _ if !is_open => {
                Err(line.error("this belongs in a module").with_hint("put `module NAME` before it"))
            }
            _ => module_statement(line, keyword, &mut linker.draft, &mut nodes),
        })?;
    linker.add_module(&line.words)?;
    Ok(linker.finish(start, &winning, &line.words)?.into())
}

/// Reads a statement of `module`, whose nodes so far are `nodes`.
fn module_statement(
    line: &mut Line,
    keyword: &str,
    module: &mut ModuleDraft,
    nodes: &mut Scope,
) -> Parsed<()> {
    match keyword {
        MOVE => {
            let sources = line.some_words("a node, or a return as `box.exit`")?;
            line.arrow()?;
            let targets = line.some_words("a node, or a call as `box.entry`")?;
            if sources.len().min(targets.len()) > WIDEST_PRODUCT {
                let error = line
                    .error(format!("both sides of this line are past the limit of {WIDEST_PRODUCT} names"));
                return Err(error.with_hint("split the sources over several lines"));
            }
            module.edges.extend(itertools::iproduct!(sources, targets));
        }
        "box" => {
            let name = line.word("the name of the box")?;
            line.keyword("keyword", &["calls"])?;
            let callee = line.word("the module that it calls")?;
            let owner = attributes(line, &["player"])?.unwrap_or_default().owner;
            module.boxes.push(BoxDraft { name, callee, owner });
        }
        role => {
            let (drafts, has_attributes) = positions(line)?;
            for draft in drafts {
                // `entry` and `exit` may also give a role to a node that is declared already.
                if role == "node" || has_attributes || nodes.get(draft.name).is_none() {
                    nodes.declare(draft.name, "node", &line.words)?;
                    module.nodes.push(draft);
                }
                match role {
                    "entry" => module.entries.push(draft.name),
                    "exit" => module.exits.push(draft.name),
                    _ => {}
                }
            }
        }
    }
    Ok(())
}

fn pushdown(line: &mut Line) -> Parsed<Game> {
    let mut draft = PushdownDraft::default();
    let configuration = |line: &mut Line| {
        Ok(ConfigurationDraft { state: line.word("a state")?, stack: line.any_words().into() })
    };
    let optional = ["on_empty", "stack", "timing", "counter"];
    let winning = statements(line, &["state", "start", "objective"], &optional, |line, keyword, _| {
        match keyword {
            "state" => draft.states.extend(positions(line)?.0),
            "start" => draft.start = configuration(line)?,
            "on_empty" => draft.on_empty = Some(line.any_words()),
            _move => {
                let (from, top) = (line.word("a state")?, line.word("the symbol on top of the stack")?);
                line.arrow()?;
                draft.rules.push(PushdownRule { from, top, to: configuration(line)? });
            }
        }
        Ok(())
    })?;
    Ok(draft.resolve(&winning, &line.words)?.into())
}

fn dynamic(line: &mut Line) -> Parsed<Game> {
    let (mut draft, mut schedule, mut has_final_globals) =
        (DynamicDraft::default(), Schedule::Rounds(1), false);
    let header = line.span();
    let winning =
        statements(line, &["global", "start", "final", "schedule"], &[], |line, keyword, winning| {
            match keyword {
                "global" => draft.globals.extend(positions(line)?.0),
                "start" => draft.start = state_pair(line)?,
                "schedule" => {
                    let is_rounds = line.keyword("schedule", &["rounds", "contexts"])? == "rounds";
                    let (count, _) = line.number(1..=u32::MAX)?;
                    schedule = if is_rounds { Schedule::Rounds(count) } else { Schedule::Contexts(count) };
                }
                "final" => match line.keyword("list of final states", &["globals", "locals"])? {
                    "locals" => draft.final_locals.get_or_insert_default().extend(line.any_words()),
                    _globals => {
                        has_final_globals = true;
                        winning.set.extend(line.any_words());
                    }
                },
                _move => draft.rules.push(dynamic_rule(line)?),
            }
            Ok(())
        })?;
    if !has_final_globals {
        return Err(line
            .words
            .source
            .error(header, "this game needs a line that begins with `final globals`"));
    }
    Ok(draft.resolve(schedule, &winning, &line.words)?.into())
}

fn state_pair(line: &mut Line) -> Parsed<(Word, Word)> {
    Ok((line.word("a global state")?, line.word("a local state")?))
}

fn dynamic_rule(line: &mut Line) -> Parsed<DynamicRule> {
    let from = state_pair(line)?;
    line.arrow()?;
    let mut rule = DynamicRule { from, to: state_pair(line)?, push: None, pop: None };
    if line.colon() {
        let slot = if line.keyword("operation", &["push", "pop"])? == "push" {
            &mut rule.push
        } else {
            &mut rule.pop
        };
        *slot = Some(line.word("a stack symbol")?);
    }
    Ok(rule)
}

fn multi_pushdown(line: &mut Line) -> Parsed<Game> {
    let mut draft = MultiDraft::default();
    let required = ["stacks", "phases", "state", "start", "objective"];
    let winning = statements(line, &required, &[], |line, keyword, _| {
        match keyword {
            "stacks" => draft.stacks = line.number(1..=u32::MAX)?.0,
            "phases" => draft.phases = line.number(1..=u32::MAX)?.0,
            "state" => draft.states.extend(positions(line)?.0),
            "start" => draft.start = line.word("a state")?,
            _move => draft.rules.push(multi_rule(line)?),
        }
        Ok(())
    })?;
    Ok(draft.resolve(&winning, &line.words)?.into())
}

fn multi_rule(line: &mut Line) -> Parsed<MultiRule> {
    let from = line.word("a state")?;
    line.arrow()?;
    let mut rule = MultiRule { from, to: line.word("a state")?, ..MultiRule::default() };
    if line.colon() {
        rule.op = StackOp::named(line.word("`push`, `pop` or `zero`")?, &line.words)?;
    }
    if rule.op != StackOp::Internal {
        rule.stack = line.number(0..=u32::MAX)?;
    }
    if rule.op.has_symbol() {
        rule.symbol = line.word("a stack symbol")?;
    }
    Ok(rule)
}
