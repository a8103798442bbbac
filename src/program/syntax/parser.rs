//! Parses declarations and statements, by recursive descent within the limit on nesting.

use recurve_games::{self as games, Connective, Growth, Objective, StackCondition, Timing, TimingMode};

use super::lexer::Tokens;
use super::{Action, Declaration, Expression, Form, Goal, Item, Procedure, Statement, Word};
use crate::program::expr::Operator;
use crate::program::{Fault, limits};

/// The declarations of a program, in order.
pub(in crate::program) fn parse(text: &str) -> Result<Vec<Item<'_>>, Fault> {
    let mut tokens = Tokens::new(text)?;
    let mut items = Vec::new();
    while !tokens.next.text.is_empty() {
        items.push(tokens.item()?);
    }
    Ok(items)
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
            "const" => Item::Constant(self.declared_name("=")?, self.expression()?),
            "type" => Item::Alias(self.declared_name("=")?, self.type_name()?),
            "var" => Item::Global(self.declaration()?),
            "goal" => Item::Goal(self.goal()?),
            _ => {
                let hint = "a declaration begins with `proc`, `var`, `enum`, `type`, `const` or `goal`";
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
        self.advance()?;
        let name = self.name("the name of a variable")?;
        let ty = self.take(":")?.then(|| self.type_name()).transpose()?;
        let value = self.take("=")?.then(|| self.expression()).transpose()?;
        Ok(Declaration { name, ty, value })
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
        let mut clauses = [Vec::new(), Vec::new(), Vec::new()];
        while let Some(clause) = ["reads", "writes", "calls"].iter().position(|word| *word == self.next.text)
        {
            self.advance()?;
            clauses[clause].push(self.name("a name")?);
            while self.take(",")? {
                clauses[clause].push(self.name("a name")?);
            }
        }
        let [reads, writes, calls] = clauses;
        let body = match self.next.text {
            "{" => Some(self.block()?),
            ";" => self.advance().map(|_| None)?,
            _ => {
                let hint =
                    "a result is written `-> type`, and may be followed by `reads`, `writes` and `calls`";
                return Err(self.unexpected("a body or `;`").hint(hint));
            }
        };
        Ok(Procedure { name, parameters, result, reads, writes, calls, body, signature, end: self.previous })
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
        } else if self.at_name() && self.second()? == ":" {
            let label = self.advance()?;
            self.advance()?;
            Action::Label(label)
        } else {
            let action = self.simple_action()?;
            self.expect(";")?;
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
        Ok(if self.next.text == "var" {
            Action::Declare(self.declaration()?)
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

    fn assignment(&mut self) -> Result<Action<'a>, Fault> {
        let name = self.advance()?;
        let operator = match self.next.text {
            "=" => None,
            "+=" => Some(Operator::Add),
            "-=" => Some(Operator::Subtract),
            _ => {
                let fault = self.unexpected(&format!("`=` or `(` after `{}`", name.text));
                return Err(match name.text {
                    "for" | "loop" | "do" => fault.hint("the only loop is `while condition { … }`"),
                    _ if self.at_name() => fault.hint("a variable is declared by `var name: type = value;`"),
                    _ => fault,
                });
            }
        };
        self.advance()?;
        let mut value = self.expression()?;
        if let Some(operator) = operator {
            let current = Expression::new(Form::Name(name), name.span);
            value = self.finish(Form::Binary(operator, Box::new([current, value])), name.span)?;
        }
        Ok(Action::Assign(name, value))
    }

    fn goal(&mut self) -> Result<Goal<'a>, Fault> {
        let start = self.advance()?.span;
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
        Ok(Goal { objective, labels, span })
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

    fn goal_labels(&mut self, goal: games::Goal) -> Result<Vec<(Word<'a>, u32)>, Fault> {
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
