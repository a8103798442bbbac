//! Parses declarations and statements, by recursive descent within the limit on nesting.

use recurve_games::{self as games, Connective, Growth, Objective, StackCondition, Timing, TimingMode};

use super::lexer::Tokens;
use super::{
    Action, Clause, CounterDeclaration, Declaration, Expression, Form, Goal, Item, Procedure, Statement,
    Usage, Word,
};
use recurve_games::program::expr::{Operator, Precedence};
use recurve_games::program::{Fault, limits};

/// The hint for a variable that is declared as in another language.
const DECLARING: &str = "a variable is declared by `var name: type = value;`";

/// The same for a loop.
const COUNTING: &str = "the loops are `while condition { … }` and `for i in 0..3 { … }`";

/// The declarations of a program, in order, and what they use.
pub(in crate::formats::prog) fn parse(text: &str) -> Result<(Vec<Item<'_>>, Usage<'_>), Fault> {
    let mut tokens = Tokens::new(text)?;
    let mut items = Vec::new();
    while !tokens.next.text.is_empty() {
        items.push(tokens.item()?);
    }
    Ok((items, tokens.usage))
}

impl<'a> Tokens<'a> {
    fn item(&mut self) -> Result<Item<'a>, Fault> {
        let item = match self.next.text {
            "proc" => return Ok(Item::Procedure(self.procedure()?)),
            "enum" => {
                let name = self.declared_name("{")?;
                let values = self.list("}", |tokens| tokens.name("the name of a value"))?;
                self.take(";")?;
                return Ok(Item::Enum(name, values));
            }
            "const" => Item::Constant(self.declaration()?),
            "type" => Item::Alias(self.declared_name("=")?, self.type_name()?),
            "var" | "ghost" => Item::Global(self.declaration()?),
            "goal" => Item::Goal(self.goal()?),
            "counter" => Item::Counter(self.counter()?),
            "fn" | "func" | "function" | "def" | "void" | "procedure" => {
                return Err(self
                    .unexpected("a declaration")
                    .hint("a procedure is written `proc name(x: type) -> type { … }`"));
            }
            "let" | "int" | "bool" | "static" => {
                return Err(self.unexpected("a declaration").hint(DECLARING));
            }
            _ => {
                let hint =
                    "a declaration begins with `proc`, `var`, `enum`, `type`, `const`, `goal` or `counter`";
                return Err(self.unexpected("a declaration").hint(hint));
            }
        };
        self.expect(";")?;
        Ok(item)
    }

    /// Takes a keyword, the name that it declares, and the token `then`.
    fn declared_name(&mut self, then: &str) -> Result<Word<'a>, Fault> {
        self.advance()?;
        let name = self.name("a name")?;
        self.expect(then)?;
        Ok(name)
    }

    fn declaration(&mut self) -> Result<Declaration<'a>, Fault> {
        let ghost = self.advance()?.text == "ghost";
        if ghost {
            self.expect("var")
                .map_err(|fault| fault.hint("a ghost is declared by `ghost var name: type = value;`"))?;
        }
        let name = self.name("a name")?;
        let ty = self.take(":")?.then(|| self.type_name()).transpose()?;
        let value = self.take("=")?.then(|| self.expression()).transpose()?;
        Ok(Declaration { name, ty, value, ghost })
    }

    fn procedure(&mut self) -> Result<Procedure<'a>, Fault> {
        let start = self.next.span;
        let name = self.declared_name("(")?;
        let parameters = self.list(")", |tokens| {
            let name = tokens.name("the name of a parameter")?;
            tokens.expect(":").map_err(|fault| fault.hint("a parameter is written `name: type`"))?;
            Ok((name, tokens.type_name()?))
        })?;
        let result = self.take("->")?.then(|| self.type_name()).transpose()?;
        let signature = self.since(start);
        let ([mut reads, mut writes, mut calls], mut contract) =
            ([Vec::new(), Vec::new(), Vec::new()], Vec::new());
        loop {
            match self.next.text {
                "reads" => self.listed_names(&mut reads)?,
                "writes" => self.listed_names(&mut writes)?,
                "calls" => self.listed_names(&mut calls)?,
                "requires" | "ensures" => {
                    let (keyword, condition) = (self.advance()?, self.expression()?);
                    contract.push(Clause {
                        is_ensured: keyword.text == "ensures",
                        condition,
                        span: self.since(keyword.span),
                    });
                }
                _ => break,
            }
        }
        let body = match self.next.text {
            "{" => Some(self.block()?),
            ";" => self.advance().map(|_| None)?,
            _ => {
                let hint = "a result is written `-> type`, and may be followed by `reads`, `writes`, `calls`, `requires` and `ensures`";
                return Err(self.unexpected("a body or `;`").hint(hint));
            }
        };
        Ok(Procedure {
            name,
            parameters,
            result,
            reads,
            writes,
            calls,
            contract,
            body,
            signature,
            end: self.previous,
        })
    }

    /// Takes a keyword and the `names` that follow it, with commas between them.
    fn listed_names(&mut self, names: &mut Vec<Word<'a>>) -> Result<(), Fault> {
        self.advance()?;
        names.push(self.name("a name")?);
        while self.take(",")? {
            names.push(self.name("a name")?);
        }
        Ok(())
    }

    fn block(&mut self) -> Result<Vec<Statement<'a>>, Fault> {
        let opening = self.next.span;
        self.expect("{")?;
        self.nested(|tokens| {
            let mut statements = Vec::new();
            while !tokens.take("}")? {
                if matches!(tokens.next.text, "" | "proc") {
                    return Err(Fault::new(opening, "this `{` is never closed"));
                }
                statements.push(tokens.statement()?);
            }
            Ok(statements)
        })
    }

    fn statement(&mut self) -> Result<Statement<'a>, Fault> {
        let span = self.next.span;
        let action = if self.take("if")? {
            self.conditional()?
        } else if self.take("while")? {
            Action::While(self.expression()?, self.block()?)
        } else if self.next.text == "for" && self.second()?.starts_with(super::lexer::starts_name) {
            let counter = self.declared_name("in").map_err(|fault| fault.hint(COUNTING))?;
            let first = self.range_end()?;
            Action::For(counter, self.range_from(first)?, self.block()?)
        } else if self.at_name() && self.second()? == ":" {
            let label = self.advance()?;
            self.advance()?;
            Action::Label(label)
        } else {
            let first_word = self.next.text;
            let action = self.simple_action().and_then(|action| self.expect(";").map(|()| action));
            let action = action.map_err(|fault| match first_word {
                "elif" | "elsif" | "elseif" => fault.hint("write `else if`"),
                "for" | "loop" | "do" => fault.hint(COUNTING),
                "let" | "int" | "bool" => fault.hint(DECLARING),
                "requires" | "ensures" => fault.hint("a contract stands between the signature and the body"),
                _ => fault,
            })?;
            return Ok(Statement { action, span: self.since(span) });
        };
        Ok(Statement { action, span })
    }

    /// Takes what follows `if`.
    fn conditional(&mut self) -> Result<Action<'a>, Fault> {
        let mut arms = Vec::new();
        loop {
            arms.push((self.expression()?, self.block()?));
            if !self.take("else")? {
                return Ok(Action::If(arms, Vec::new()));
            }
            if !self.take("if")? {
                return Ok(Action::If(arms, self.block()?));
            }
        }
    }

    /// Takes a statement up to its semicolon.
    fn simple_action(&mut self) -> Result<Action<'a>, Fault> {
        Ok(if self.next.text == "var" || self.next.text == "ghost" && self.second()? == "var" {
            Action::Declare(self.declaration()?)
        } else if self.next.text == "continue" && self.second()? == ";" {
            self.advance().map(|_| Action::Continue)?
        } else if self.take("break")? {
            Action::Break
        } else if self.take("skip")? {
            Action::Skip
        } else if self.take("return")? {
            Action::Return((self.next.text != ";").then(|| self.expression()).transpose()?)
        } else if self.take("assert")? {
            Action::Assert(self.expression()?)
        } else if self.take("assume")? {
            Action::Assume(self.expression()?)
        } else if !self.at_name() {
            return Err(self.unexpected("a statement"));
        } else if self.second()? == "(" {
            Action::Call(self.expression()?)
        } else {
            self.assignment()?
        })
    }

    /// `x += e` is `x = x + e`, and so on for every operator on numbers.
    fn assignment(&mut self) -> Result<Action<'a>, Fault> {
        let (name, mut indices) = (self.advance()?, Vec::new());
        let mut current = Expression::new(Form::Name(name), name.span);
        while let Some(index) = self.index()? {
            indices.push(index.clone());
            current = self.finish(Form::Index(Box::new([current, index])), name.span)?;
        }
        if self.take("=")? {
            return Ok(Action::Assign(name, indices, self.expression()?));
        }
        let operator = self.next.text.strip_suffix('=').and_then(Operator::from_symbol);
        let Some(operator) = operator.filter(|operator| operator.precedence() > Precedence::Comparison)
        else {
            let fault = self.unexpected(&format!("`=` or `(` after `{}`", name.text));
            return Err(match self.next.text {
                sign @ ("+" | "-") if self.second()? == sign => {
                    fault.hint(format!("write `{} {sign}= 1;`", name.text))
                }
                _ if self.at_name() => fault.hint(DECLARING),
                _ => fault,
            });
        };
        if current.has_effects() || current.has_choices() {
            let message =
                format!("the index of `{}` cannot hold a call, an `input` or a `choose`", self.next.text);
            return Err(Fault::new(current.span, message).hint("store the index in a variable first"));
        }
        self.advance()?;
        let operands = Box::new([current, self.expression()?]);
        Ok(Action::Assign(name, indices, self.finish(Form::Binary(operator, operands), name.span)?))
    }

    fn goal(&mut self) -> Result<Goal<'a>, Fault> {
        let start = self.advance()?.span;
        if let Some(joined) = self.joined_goal()? {
            let mut objective = Objective::from(games::Goal::Parity);
            objective.stack = self.stack_condition()?;
            let labels = joined.colours.iter().flatten().map(|&label| (label, 0)).collect();
            return Ok(Goal { objective, labels, joined: Some(joined), span: self.since(start) });
        }
        let mode = self.timing_mode()?;
        let goal = match self.next.text {
            "safe" => games::Goal::Avoid,
            "terminate" => games::Goal::Reach,
            "forever" => games::Goal::True,
            "buchi" => games::Goal::Buchi,
            "cobuchi" => games::Goal::CoBuchi,
            "parity" => games::Goal::Parity,
            _ => {
                let hint =
                    "the goals are `safe`, `terminate`, `forever`, `buchi(…)`, `cobuchi(…)` and `parity(…)`";
                return Err(self.unexpected("a goal").hint(hint));
            }
        };
        self.advance()?;
        let labels = self.goal_labels(goal)?;
        let bound = self.take("within")?.then(|| self.number()).transpose()?;
        let mut objective = Objective::from(goal);
        objective.timing =
            mode.or(bound.map(|_| TimingMode::BoundedUniform)).map(|mode| Timing { mode, bound });
        objective.stack = self.stack_condition()?;
        let span = self.since(start);
        objective.validate().map_err(|error| Fault::new(span, error.to_string()))?;
        Ok(Goal { objective, labels, joined: None, span })
    }

    fn counter(&mut self) -> Result<CounterDeclaration<'a>, Fault> {
        let labels = |tokens: &mut Self| {
            tokens.expect("(").map_err(|fault| fault.hint("list the labels of statements in parentheses"))?;
            tokens.list(")", |tokens| tokens.name("a label"))
        };
        let name = self.declared_name("increment")?;
        let increment = labels(self)?;
        let reset = if self.take("reset")? { labels(self)? } else { Vec::new() };
        let bound = self.take("within")?.then(|| self.number()).transpose()?;
        Ok(CounterDeclaration { name, increment, reset, bound })
    }

    fn timing_mode(&mut self) -> Result<Option<TimingMode>, Fault> {
        let Some(mode) = TimingMode::from_keyword(self.next.text) else { return Ok(None) };
        self.advance()?;
        if mode == TimingMode::Bounded && self.take("-")? {
            self.expect("uniform")?;
            return Ok(Some(TimingMode::BoundedUniform));
        }
        Ok(Some(mode))
    }

    pub(super) fn goal_labels(&mut self, goal: games::Goal) -> Result<Vec<(Word<'a>, u32)>, Fault> {
        if !matches!(goal, games::Goal::Buchi | games::Goal::CoBuchi | games::Goal::Parity) {
            return Ok(Vec::new());
        }
        self.expect("(").map_err(|fault| fault.hint("list the labels of statements in parentheses"))?;
        self.list(")", |tokens| {
            let label = tokens.name("a label")?;
            if goal != games::Goal::Parity {
                return Ok((label, 0));
            }
            tokens.expect("=").map_err(|fault| fault.hint("write `label = priority`"))?;
            match tokens.number()? {
                priority if priority <= limits::PRIORITY => Ok((label, priority)),
                _ => Err(Fault::new(tokens.previous, format!("a priority is at most {}", limits::PRIORITY))),
            }
        })
    }

    fn stack_condition(&mut self) -> Result<Option<StackCondition>, Fault> {
        let Some(op) = Connective::from_keyword(self.next.text) else { return Ok(None) };
        self.advance()?;
        let is = Growth::from_keyword(self.next.text)
            .ok_or_else(|| self.unexpected("`bounded`, `unbounded` or `diverging`"))?;
        self.advance()?;
        self.expect("stack")?;
        Ok(Some(StackCondition { op, is }))
    }
}
