//! Writes procedures and their statements.

use itertools::Itertools;
use recurve_games::program::expr::{Operator, Type};
use rustc_hash::FxHashSet;

use super::Writer;
use super::term::{Node, Term};
use crate::formats::prog::bounds::hull;
use crate::formats::prog::layout::Layout;
use crate::formats::prog::syntax::{Action, Declaration, Expression, Form, Item, Procedure, Statement, Word};

/// The procedure that is being written.
struct Context<'a> {
    /// Its syntax.
    procedure: &'a Procedure<'a>,
    /// The names that it assigns to.
    assigned: FxHashSet<&'a str>,
}

impl<'a> Writer<'a> {
    /// The head of the function for `procedure`.
    pub(super) fn signature(&mut self, procedure: &'a Procedure<'a>) -> String {
        let (name, assigned) = (self.names.of(procedure.name.text), assigned_in(procedure));
        let mut parameters = Vec::new();
        for (parameter, _) in &procedure.parameters {
            let own = self.names.of(parameter.text);
            parameters.push(self.binding(
                &own,
                self.layout_at(*parameter),
                assigned.contains(parameter.text),
            ));
        }
        let result = procedure.result.as_ref().map(|_| self.type_name(self.layout_at(procedure.name)));
        if self.is_c() {
            let list = if parameters.is_empty() { "void".into() } else { parameters.join(", ") };
            return format!("{} {name}({list})", result.as_deref().unwrap_or("void"));
        }
        let receiver = self.procedures[procedure.name.text].1.then(|| "&mut self".to_owned());
        let arrow = result.map(|result| format!(" -> {result}")).unwrap_or_default();
        format!("pub fn {name}({}){arrow}", receiver.into_iter().chain(parameters).join(", "))
    }

    /// Writes the function for `procedure`, one of the program's `items`.
    pub(super) fn procedure(&mut self, procedure: &'a Procedure<'a>, items: &'a [Item<'a>]) {
        let (signature, body) = (self.signature(procedure), procedure.body.as_deref().unwrap_or_default());
        self.line("");
        self.line(signature + " {");
        self.names.temporaries = 0;
        for (parameter, _) in &procedure.parameters {
            let value = Term::code(self.names.of(parameter.text), self.layout_at(*parameter));
            self.values.insert(parameter.text, value);
        }
        for item in items.iter().filter(|_| procedure.name.text == "main") {
            if let Item::Global(Declaration {
                name,
                value: Some(value @ Expression { form: Form::Input(_), .. }),
                ..
            }) = item
            {
                let input = self.alone(value);
                self.assign(&self.values[name.text].clone(), &input);
            }
        }
        self.keep_old_values(procedure);
        self.contract(procedure, false);
        let context = Context { procedure, assigned: assigned_in(procedure) };
        self.block(body, &context);
        match (body.last().map(|last| &last.action), &procedure.result) {
            (Some(Action::Return(_)), _) => {}
            (_, None) => self.contract(procedure, true),
            (_, Some(_)) => self.line(if self.is_c() { "for (;;) assert(false);" } else { "unreachable!()" }),
        }
        self.line("}");
    }

    fn keep_old_values(&mut self, procedure: &'a Procedure<'a>) {
        let mut parts = procedure.expressions().collect_vec();
        self.old_values.clear();
        while let Some(part) = parts.pop() {
            parts.extend(part.operands());
            if let Form::Old(name) = part.form
                && !self.old_values.contains_key(name.text)
            {
                let (value, wish) =
                    (self.values[name.text].clone(), format!("old_{}", self.names.of(name.text)));
                let own = self.names.made_up(&wish, "");
                let kept = self.declare(&own, &value.layout, Some(&value), false);
                self.old_values.insert(name.text, kept);
            }
        }
    }

    fn contract(&mut self, procedure: &'a Procedure<'a>, is_ensured: bool) {
        for clause in procedure.contract.iter().filter(|clause| clause.is_ensured == is_ensured) {
            self.check(&clause.condition, false);
        }
    }

    fn block(&mut self, statements: &'a [Statement<'a>], context: &Context<'a>) {
        for statement in statements {
            match &statement.action {
                Action::Declare(Declaration { name, value, .. }) => {
                    let layout = self.layout_at(*name);
                    let value = value.as_ref().map_or_else(|| least(layout), |value| self.alone(value));
                    let own = self.names.of(name.text);
                    let variable =
                        self.declare(&own, layout, Some(&value), context.assigned.contains(name.text));
                    self.values.insert(name.text, variable);
                }
                Action::Assign(name, indices, value) => self.assignment(*name, indices, value),
                Action::Call(Expression { form: Form::Call(name, arguments), .. }) => {
                    let call = self.call(*name, arguments);
                    self.line(call + ";");
                }
                Action::If(arms, otherwise) => self.conditional(arms, otherwise, context),
                Action::While(condition, body) => self.while_loop(condition, body, context),
                Action::For(counter, ends, body) => self.for_loop(*counter, ends, body, context),
                Action::Break => self.line("break;"),
                Action::Continue => self.line("continue;"),
                Action::Return(value) => self.leave(value.as_ref(), context.procedure),
                Action::Assert(condition) => self.check(condition, false),
                Action::Assume(condition) => self.check(condition, true),
                Action::Label(label) => self.line(format!("// {}:", label.text)),
                Action::Call(_) | Action::Skip => {}
            }
        }
    }

    fn check(&mut self, written: &Expression<'a>, is_assumed: bool) {
        let term = self.term(written);
        let condition = self.condition(&term);
        self.line(match (self.is_c(), is_assumed) {
            // The commas of a list would part the arguments of a macro.
            (true, false) if condition.contains('{') => format!("assert(({condition}));"),
            (true, false) => format!("assert({condition});"),
            (true, true) => format!("ASSUME({condition});"),
            (false, false) => format!("assert!({condition});"),
            (false, true) => format!("assert!({condition}, \"an assumption is false\");"),
        });
    }

    fn assignment(&mut self, name: Word<'a>, indices: &[Expression<'a>], value: &Expression<'a>) {
        let mut target = self.values[name.text].clone();
        for (position, index) in indices.iter().enumerate() {
            let term = self.term(index);
            let may_change =
                indices[position + 1..].iter().chain([value]).any(|later| self.has_effects(later));
            target = target.at(if may_change { self.saved(term) } else { term });
        }
        let value = self.alone(value);
        self.assign(&target, &value);
    }

    fn leave(&mut self, value: Option<&Expression<'a>>, procedure: &'a Procedure<'a>) {
        let Some(value) = value else {
            self.contract(procedure, true);
            return self.line("return;");
        };
        let (mut value, layout) = (self.alone(value), self.layout_at(procedure.name));
        if procedure.contract.iter().any(|clause| clause.is_ensured) {
            let name = self.names.temporary();
            value = self.declare(&name, layout, Some(&value), false);
            let hidden = self.values.insert("result", value.clone());
            self.contract(procedure, true);
            self.values.extend(hidden.map(|term| ("result", term)));
        }
        let code = self.stored(&value, layout);
        self.line(format!("return {code};"));
    }

    /// An arm whose condition needs statements of its own stands in the `else` of the one before it.
    fn conditional(
        &mut self,
        arms: &'a [(Expression<'a>, Vec<Statement<'a>>)],
        otherwise: &'a [Statement<'a>],
        context: &Context<'a>,
    ) {
        let mut open = 0;
        for (condition, body) in arms {
            let (test, before) = self.aside(|writer| writer.alone(condition));
            if open > 0 && before.is_empty() {
                self.open("} else if", &test);
            } else {
                if open > 0 {
                    self.line("} else {");
                }
                self.lines.extend(before);
                self.open("if", &test);
                open += 1;
            }
            self.block(body, context);
        }
        if !otherwise.is_empty() {
            self.line("} else {");
            self.block(otherwise, context);
        }
        for _ in 0..open {
            self.line("}");
        }
    }

    fn while_loop(&mut self, condition: &Expression<'a>, body: &'a [Statement<'a>], context: &Context<'a>) {
        self.depth += 1;
        let (test, before) = self.aside(|writer| writer.alone(condition));
        self.depth -= 1;
        let is_endless = matches!(test.node, Node::Literal(1));
        if before.is_empty() && !is_endless {
            self.open("while", &test);
        } else {
            self.line(if self.is_c() { "for (;;) {" } else { "loop {" });
        }
        if !before.is_empty() {
            self.lines.extend(before);
            self.open("if", &test.negated());
            self.line("break;");
            self.line("}");
        }
        self.block(body, context);
        self.line("}");
    }

    /// In C the counter passes its last value, so its type has room for one more.
    fn for_loop(
        &mut self,
        counter: Word<'a>,
        ends: &[Expression<'a>; 2],
        body: &'a [Statement<'a>],
        context: &Context<'a>,
    ) {
        let (name, range, mut ends) =
            (self.names.of(counter.text), self.layout_at(counter).element, self.in_order(ends));
        let room = hull(
            hull(ends[0].range(), ends[1].range()),
            Type::range(range.low, range.high + i128::from(self.is_c())),
        );
        let (layout, variable) = (Layout::from(room), Term::new(Node::Code(name.clone(), room), range));
        if self.is_c() {
            let (last, ty) = (self.saved(ends.remove(1)), self.type_name(&layout));
            let goes_on = Term::test(Term::code(name.clone(), &layout), Operator::AtMost, last);
            let (first, goes_on) = (self.stored(&ends[0], &layout), self.condition(&goes_on));
            self.line(format!("for ({ty} {name} = {first}; {goes_on}; {name}++) {{"));
        } else {
            let [first, last] = [0, 1].map(|end| self.range_end(&ends[end], room));
            self.line(format!("for {name} in {first}..={last} {{"));
        }
        self.values.insert(counter.text, variable);
        self.block(body, context);
        self.line("}");
    }

    /// Opens the block of an `if` or a `while`.
    pub(super) fn open(&mut self, keyword: &str, test: &Term) {
        let test = self.condition(test);
        self.line(if self.is_c() {
            format!("{keyword} ({test}) {{")
        } else {
            format!("{keyword} {test} {{")
        });
    }

    /// Declares a local, and returns it.
    pub(super) fn declare(
        &mut self,
        name: &str,
        layout: &Layout,
        value: Option<&Term>,
        is_mutable: bool,
    ) -> Term {
        let (keyword, binding) =
            (if self.is_c() { "" } else { "let " }, self.binding(name, layout, is_mutable));
        let value = value.map(|value| format!(" = {}", self.stored(value, layout))).unwrap_or_default();
        self.line(format!("{keyword}{binding}{value};"));
        Term::code(name.into(), layout)
    }

    /// A name with its type.
    pub(super) fn binding(&mut self, name: &str, layout: &Layout, is_mutable: bool) -> String {
        match (self.type_name(layout), self.is_c()) {
            (ty, true) => format!("{ty} {name}"),
            (ty, false) => format!("{}{name}: {ty}", if is_mutable { "mut " } else { "" }),
        }
    }

    /// Stores `value` in a variable or an element.
    pub(super) fn assign(&mut self, target: &Term, value: &Term) {
        let (place, value) = (self.place(target), self.stored(value, &target.layout));
        self.line(format!("{place} = {value};"));
    }
}

/// The value at which a variable of `layout` starts.
fn least(layout: &Layout) -> Term {
    Term::nested(vec![Term::literal(layout.element.sort, layout.element.low); layout.size()], layout)
}

fn assigned_in<'a>(procedure: &'a Procedure<'a>) -> FxHashSet<&'a str> {
    let assigned =
        |action: &Action<'a>| if let Action::Assign(name, ..) = action { Some(name.text) } else { None };
    procedure.actions().into_iter().filter_map(assigned).collect()
}
