//! The expressions that a repair may change: all but those of assertions, assumptions, contracts and ghost code.

use itertools::Itertools;
use recurve_games::program::Span;
use recurve_games::program::code::Program;
use recurve_games::program::expr::{Operator, Sort};

use super::edits::{self, Edit, Name, Scope, Splice};
use crate::formats::prog::syntax::{Action, Declaration, Expression, Form, Item, Statement, Word};
use crate::formats::prog::{self, Annotations};

/// A condition, an argument, an index, an end of a `for`, or a value that is stored or returned.
#[derive(Clone, Debug)]
pub(super) struct Site {
    /// Its text. For `x += e` that begins at `x`.
    pub span: Span,
    /// The index of its procedure, unless it is the first value of a global.
    pub procedure: Option<usize>,
    /// Whether it is a condition or a bound of nothing but inputs and constants, and so says which inputs are tried.
    pub selects_inputs: bool,
    /// Whether it is a value that is computed from an input.
    pub passes_inputs: bool,
    /// How to put a choice in its place, if there is a way.
    pub choice: Option<Choice>,
}

/// A `choose` for a site.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    /// Statements to put before it: the calls of the expression, which a repair keeps.
    pub prelude: Option<Splice>,
    /// What precedes the keyword in the site's text.
    pub lead: String,
    /// The keyword, unless the prelude makes the choice.
    pub keyword: String,
    /// Whether code for it would be a repair.
    pub can_be_filled: bool,
    /// The variables that hold inputs and are read there. Code for it must read them too.
    pub inputs: Vec<String>,
    /// Whether it can do all that a changed expression can. It cannot change the range that a variable takes from it,
    /// or the order of calls.
    pub is_complete: bool,
}

/// All sites of `program`, in the order of the text.
pub(super) fn sites(program: &Program) -> Vec<Site> {
    walk(program, None).0
}

/// The small edits of one of them.
pub(super) fn edits(program: &Program, site: &Site) -> Vec<Edit> {
    walk(program, Some(site.span)).1
}

fn walk(program: &Program, wanted: Option<Span>) -> (Vec<Site>, Vec<Edit>) {
    let walked = prog::with_syntax(&program.text.whole, |items, _, annotations| {
        let scope = Scope { text: &program.text.whole, names: Vec::new(), results: Vec::new() };
        let (sites, edits) = Default::default();
        let mut walker =
            Walker { program, annotations: &annotations, scope, procedure: None, wanted, sites, edits };
        walker.items(items);
        (walker.sites, walker.edits)
    });
    walked.expect("the text has been read before")
}

/// What an expression is for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// It decides what runs.
    Control,
    /// It is stored, passed or returned, or is an index.
    Value,
}

struct Walker<'w> {
    program: &'w Program,
    annotations: &'w Annotations,
    scope: Scope<'w>,
    /// The index of the current procedure.
    procedure: Option<usize>,
    /// The site whose edits are to be listed.
    wanted: Option<Span>,
    sites: Vec<Site>,
    edits: Vec<Edit>,
}

impl Walker<'_> {
    fn items(&mut self, items: &[Item]) {
        let procedures = prog::syntax::procedures(items);
        let all_code = procedures.iter().flat_map(|own| own.body.iter().flatten()).collect_vec();
        for item in items {
            match item {
                Item::Constant(Declaration { name, .. }) => self.constant(*name),
                Item::Enum(_, values) => values.iter().for_each(|&value| self.constant(value)),
                Item::Global(declaration) => {
                    let start = procedures[self.program.main].body.iter().flatten().next();
                    self.global(declaration, start);
                    self.declare(declaration, &all_code);
                }
                _ => {}
            }
        }
        for procedure in &procedures {
            let result =
                self.annotations.layouts.get(&procedure.name.span.start).and_then(|own| own.scalar());
            self.scope.results.extend(result.map(|ty| (procedure.name.text.into(), ty.sort)));
        }
        for (index, procedure) in procedures.iter().enumerate() {
            let outer = self.scope.names.len();
            self.procedure = Some(index);
            for (name, _) in &procedure.parameters {
                self.variable(*name, false, None);
            }
            self.block(procedure.body.as_deref().unwrap_or_default());
            self.scope.names.truncate(outer);
        }
    }

    /// The first value of a global is as good as an assignment at the `start` of `main`, unless a contract or an
    /// `old` looks at it before that.
    fn global(&mut self, declaration: &Declaration, start: Option<&Statement>) {
        let Some(value) = declaration.value.as_ref().filter(|_| !declaration.ghost) else { return };
        let main = &self.program.procedures[self.program.main];
        let start = start.filter(|_| main.contract.is_empty() && main.snapshots.is_empty());
        let is_complete = !self.has_inferred_range(declaration);
        let written = self.scope.text[value.span.range()].to_owned();
        if let Some(site) = self.expression(value, Role::Value, None) {
            site.choice = start.map(|start| Choice {
                prelude: Some(Splice::before(start.span, format!("{} = choose; ", declaration.name.text))),
                lead: written,
                keyword: String::new(),
                can_be_filled: false,
                inputs: Vec::new(),
                is_complete,
            });
        }
    }

    fn block(&mut self, statements: &[Statement]) {
        let outer = self.scope.names.len();
        for (position, statement) in statements.iter().enumerate() {
            self.statement(statement);
            if let Action::Declare(declaration) = &statement.action {
                self.declare(declaration, &statements[position + 1..].iter().collect_vec());
            }
        }
        self.scope.names.truncate(outer);
    }

    fn statement(&mut self, statement: &Statement) {
        let start = Some(statement.span);
        let is_ghost = |name: &Word| self.scope.find(name.text).is_some_and(|own| own.is_ghost);
        let reads_ghost = |own: &Expression| {
            own.has_part(&|form| matches!(form, Form::Name(name) | Form::Old(name) if is_ghost(name)))
        };
        match &statement.action {
            Action::If(arms, otherwise) => {
                let real = arms.iter().take_while(|arm| !reads_ghost(&arm.0)).count();
                for (position, (condition, block)) in arms[..real].iter().enumerate() {
                    self.expression(condition, Role::Control, start.filter(|_| position == 0));
                    self.block(block);
                }
                if real == arms.len() {
                    self.block(otherwise);
                }
            }
            action if action.expressions().into_iter().any(reads_ghost) => {}
            Action::Declare(declaration @ Declaration { name, ty, value: Some(value), ghost: false }) => {
                let is_complete = !self.has_inferred_range(declaration);
                // A choice has no type for the variable to take, so that is written out.
                let head = self.type_of(*name).map(|ty| format!("var {}: {ty}", name.text));
                if let Some(site) = self.expression(value, Role::Value, start).filter(|_| ty.is_none()) {
                    site.choice = site.choice.take().zip(head).map(|(own, head)| {
                        let text = own.prelude.map(|calls| calls.text).unwrap_or_default() + &head;
                        Choice {
                            prelude: Some(Splice { span: statement.span.to(name.span), text }),
                            is_complete: is_complete && own.is_complete,
                            ..own
                        }
                    });
                }
            }
            Action::Assign(name, indices, value) if !is_ghost(name) => {
                let start = start.filter(|_| indices.is_empty());
                // The value of `x += e` takes in its target, indices and all.
                let target = value.operands().first().filter(|_| value.span.start == name.span.start);
                let lead = target.map(|target| format!("{} = ", &self.scope.text[target.span.range()]));
                for index in indices {
                    self.expression(index, Role::Value, None);
                }
                let choice = self.expression(value, Role::Value, start).and_then(|site| site.choice.as_mut());
                if let Some((choice, lead)) = choice.zip(lead) {
                    choice.lead = lead;
                }
                if let Some(target) = target.filter(|_| self.wanted == Some(value.span)) {
                    self.edits.retain(|edit| edit.splice.span.start >= target.span.end);
                }
            }
            Action::Call(call) => self.arguments(call),
            Action::Return(Some(value)) => _ = self.expression(value, Role::Value, start),
            Action::While(condition, block) => {
                self.expression(condition, Role::Control, None);
                self.block(block);
            }
            Action::For(counter, ends, block) => {
                for end in ends.iter() {
                    self.expression(end, Role::Control, None);
                }
                self.scope.names.push(Name::variable(counter.text, Sort::Number, 0));
                self.block(block);
                self.scope.names.pop();
            }
            _ => {}
        }
    }

    /// Adds the arguments of the calls in `expression`.
    fn arguments(&mut self, expression: &Expression) {
        for operand in expression.operands() {
            if matches!(expression.form, Form::Call(..)) {
                self.expression(operand, Role::Value, None);
            } else {
                self.arguments(operand);
            }
        }
    }

    /// Adds `expression`, unless it is a bare pick. Its calls could be made just before `statement` instead.
    fn expression(
        &mut self,
        expression: &Expression,
        role: Role,
        statement: Option<Span>,
    ) -> Option<&mut Site> {
        self.arguments(expression);
        if matches!(expression.form, Form::Input(_) | Form::Choose(_)) {
            return None;
        }
        if self.wanted == Some(expression.span) {
            self.edits = edits::of(expression, &self.scope);
        }
        let parts = edits::own_parts(expression);
        let named = |part: &Expression| {
            if let Form::Name(name) = &part.form { self.scope.find(name.text) } else { None }
        };
        let is_input = |part: &&Expression| {
            matches!(part.form, Form::Input(_)) || named(part).is_some_and(|own| own.is_input)
        };
        let is_computed = |part: &&Expression| {
            matches!(part.form, Form::Call(..) | Form::Choose(_) | Form::Old(_))
                || named(part).is_some_and(|own| !own.is_input && !own.is_constant)
        };
        let is_driver = self.procedure == Some(self.program.main);
        let reads_inputs = parts.iter().any(is_input);
        let selects_inputs =
            role == Role::Control && !parts.iter().any(is_computed) && (reads_inputs || is_driver);
        let passes_inputs = role == Role::Value && reads_inputs && is_driver;
        let can_be_filled =
            !expression.has_effects() && !expression.has_choices() && !passes_inputs && !selects_inputs;
        let inputs = parts.iter().filter_map(|part| named(part)).filter(|own| own.is_input);
        let inputs = inputs.map(|own| own.text.clone()).collect();
        let choice = self.prelude(&parts, statement).map(|prelude| Choice {
            prelude,
            lead: String::new(),
            keyword: "choose".into(),
            can_be_filled,
            inputs,
            is_complete: parts.iter().filter(|part| matches!(part.form, Form::Call(..))).count() <= 1,
        });
        self.sites.push(Site {
            span: expression.span,
            procedure: self.procedure,
            selects_inputs,
            passes_inputs,
            choice,
        });
        self.sites.last_mut()
    }

    /// The calls among these `parts` of an expression as statements, or `None` if that would not do the same.
    fn prelude(&self, parts: &[&Expression], statement: Option<Span>) -> Option<Option<Splice>> {
        if !parts[0].has_effects() {
            return Some(None);
        }
        let is_obstacle = |part: &&Expression| match &part.form {
            Form::Input(_) | Form::Conditional(_) | Form::Binary(Operator::And | Operator::Or, _) => true,
            // A statement cannot begin with a parenthesis.
            Form::Call(name, _) => name.span.start != part.span.start,
            _ => false,
        };
        let statement = statement.filter(|_| !parts.iter().any(is_obstacle))?;
        let calls = parts.iter().filter(|part| matches!(part.form, Form::Call(..)));
        let calls = calls.map(|call| format!("{}; ", &self.scope.text[call.span.range()]));
        Some(Some(Splice::before(statement, calls.collect())))
    }

    /// Whether the variable holds numbers, and takes their range from its first value.
    fn has_inferred_range(&self, declaration: &Declaration) -> bool {
        let layout = self.annotations.layouts.get(&declaration.name.span.start);
        declaration.ty.is_none() && layout.is_none_or(|layout| layout.element.sort == Sort::Number)
    }

    /// The type that the variable `name` was found to have.
    fn type_of(&self, name: Word) -> Option<String> {
        let ty = self.annotations.layouts.get(&name.span.start)?.scalar()?;
        Some(match ty.sort {
            Sort::Bool => "bool".into(),
            Sort::Number => format!("{}..{}", ty.low, ty.high),
            Sort::Enum(index) => self.program.enums[index].0.clone(),
        })
    }

    /// Brings a variable into scope for the `later` statements.
    fn declare(&mut self, declaration: &Declaration, later: &[&Statement]) {
        let is_picked = declaration.value.as_ref().is_some_and(|value| matches!(value.form, Form::Input(_)));
        let is_input = is_picked && !later.iter().any(|own| own.may_write(declaration.name.text, false));
        let reads = is_input.then(|| reads_of(declaration.name.text, later));
        self.variable(declaration.name, declaration.ghost, reads);
    }

    /// Brings a variable into scope. If it holds an input, `reads` says how often that is read.
    fn variable(&mut self, name: Word, is_ghost: bool, reads: Option<usize>) {
        let (is_input, is_read_once) = (reads.is_some(), reads.is_some_and(|reads| reads <= 1));
        if let Some(layout) = self.annotations.layouts.get(&name.span.start) {
            let plain = Name::variable(name.text, layout.element.sort, layout.lengths.len());
            self.scope.names.push(Name { is_ghost, is_input, is_read_once, ..plain });
        }
    }

    fn constant(&mut self, name: Word) {
        if let Some((_, layout)) = self.annotations.constants.get(&name.span.start) {
            let plain = Name::variable(name.text, layout.element.sort, layout.lengths.len());
            self.scope.names.push(Name { is_constant: true, ..plain });
        }
    }
}

/// How often these `statements` read the variable `name`.
fn reads_of(name: &str, statements: &[&Statement]) -> usize {
    let actions = statements.iter().flat_map(|statement| statement.actions());
    let (mut pending, mut count) = (actions.flat_map(Action::expressions).collect_vec(), 0);
    while let Some(part) = pending.pop() {
        count += usize::from(matches!(part.form, Form::Name(own) | Form::Old(own) if own.text == name));
        pending.extend(part.operands());
    }
    count
}
