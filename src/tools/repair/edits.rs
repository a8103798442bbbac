//! The small edits of one expression: the slips that people make, undone.
//!
//! They are made in the text, so that all around them stays as it was written. Sorts are followed only so far as to
//! skip most edits that would not be well typed; the reader refuses the rest. No edit drops a call or a pick.

use itertools::Itertools;
use recurve_games::program::Span;
use recurve_games::program::expr::{Operator, Precedence, Sort, Value};

use crate::formats::prog::syntax::{Expression, Form};

/// The operators that may be mistaken for each other.
const FAMILIES: [&[Operator]; 6] = {
    use Operator::*;
    [
        &[Less, AtMost, Greater, AtLeast, Equal, Unequal],
        &[And, Or],
        &[Add, Subtract, Multiply, Divide, Remainder],
        &[BitAnd, BitOr, BitXor],
        &[ShiftLeft, ShiftRight],
        &[Min, Max],
    ]
};

/// New text for a stretch of the old.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Splice {
    pub span: Span,
    pub text: String,
}

impl Splice {
    /// Puts `text` just before `span`.
    pub(super) fn before(span: Span, text: String) -> Self {
        Self { span: Span { start: span.start, end: span.start }, text }
    }
}

/// The stretch `within` of `text`, with these `splices`, which do not overlap.
pub(super) fn spliced<'s>(text: &str, within: Span, splices: impl IntoIterator<Item = &'s Splice>) -> String {
    let (mut result, mut done) = (String::new(), within.start);
    for splice in splices.into_iter().sorted_by_key(|splice| (splice.span.start, splice.span.end)) {
        result += &text[done..splice.span.start];
        result += &splice.text;
        done = splice.span.end;
    }
    result + &text[done..within.end]
}

/// A splice, with the number of operators and operands that it adds, removes or replaces.
#[derive(Clone, Debug)]
pub(super) struct Edit {
    pub splice: Splice,
    pub distance: usize,
}

/// A variable, a constant or a value of an enum.
pub(super) struct Name {
    pub text: String,
    pub sort: Sort,
    /// How many indices it takes.
    pub dimensions: usize,
    pub is_constant: bool,
    pub is_ghost: bool,
    /// Whether it holds an `input` as that was picked.
    pub is_input: bool,
    /// Whether it does, and only one expression reads it.
    pub is_read_once: bool,
}

impl Name {
    /// An ordinary variable.
    pub(super) fn variable(text: &str, sort: Sort, dimensions: usize) -> Self {
        Self {
            text: text.into(),
            sort,
            dimensions,
            is_constant: false,
            is_ghost: false,
            is_input: false,
            is_read_once: false,
        }
    }
}

/// What an expression can name.
pub(super) struct Scope<'a> {
    /// The whole program.
    pub text: &'a str,
    /// The names, the innermost last.
    pub names: Vec<Name>,
    /// The procedures that return a single value, with its sort.
    pub results: Vec<(String, Sort)>,
}

impl Scope<'_> {
    pub(super) fn find(&self, text: &str) -> Option<&Name> {
        self.names.iter().rfind(|name| name.text == text)
    }

    /// The sort of `expression` and its dimensions, where they are plain to see.
    fn kind(&self, expression: &Expression) -> Option<(Sort, usize)> {
        let sort = match &expression.form {
            Form::Name(name) | Form::Old(name) => {
                return self.find(name.text).map(|own| (own.sort, own.dimensions));
            }
            Form::Index(parts) => {
                return self.kind(&parts[0]).map(|(sort, own)| (sort, own.saturating_sub(1)));
            }
            Form::Conditional(parts) => return self.kind(&parts[1]),
            Form::Choose(_) | Form::Input(_) | Form::List(_) | Form::Repeat(_) => return None,
            Form::Call(name, _) => self.results.iter().find(|own| own.0 == name.text)?.1,
            Form::Bool(_) | Form::Not(_) => Sort::Bool,
            Form::Binary(operator, _) if operator.precedence() <= Precedence::Comparison => Sort::Bool,
            _ => Sort::Number,
        };
        Some((sort, 0))
    }
}

/// `expression` and its parts, from left to right, without the arguments of calls: those are sites of their own.
pub(super) fn own_parts<'e, 'a>(expression: &'e Expression<'a>) -> Vec<&'e Expression<'a>> {
    let (mut parts, mut waiting) = (Vec::new(), vec![expression]);
    while let Some(part) = waiting.pop() {
        parts.push(part);
        if !matches!(part.form, Form::Call(..)) {
            waiting.extend(part.operands().iter().rev());
        }
    }
    parts
}

/// The edits of `expression`, the nearest first.
pub(super) fn of(expression: &Expression, scope: &Scope) -> Vec<Edit> {
    let parts = own_parts(expression);
    let number = |part: &&Expression| if let Form::Number(value) = part.form { Some(value) } else { None };
    let numbers = [0, 1, 2].into_iter().chain(parts.iter().filter_map(number)).unique().collect();
    let mut editor = Editor { scope, numbers, edits: Vec::new() };
    // A stray `+ 1` is better dropped than made up for.
    for part in &parts {
        if let Form::Binary(Operator::Add | Operator::Subtract, operands) = &part.form
            && matches!(operands[1].form, Form::Number(1))
        {
            editor.keep_only(part, &operands[0], &[&operands[1]]);
        }
    }
    // Operators and numbers are mistaken more often than names are.
    for part in &parts {
        editor.change_operator(part);
    }
    for part in &parts {
        editor.change_operand(part);
    }
    editor.extend(expression, Precedence::Conditional);
    let is_change = |edit: &Edit| edit.splice.text != scope.text[edit.splice.span.range()];
    let result = |edit: &Edit| spliced(scope.text, expression.span, [&edit.splice]);
    editor.edits.into_iter().filter(is_change).sorted_by_key(|edit| edit.distance).unique_by(result).collect()
}

struct Editor<'e> {
    scope: &'e Scope<'e>,
    /// The numbers that are worth a try in place of any operand.
    numbers: Vec<Value>,
    edits: Vec<Edit>,
}

impl<'e> Editor<'e> {
    fn text(&self, expression: &Expression) -> &'e str {
        &self.scope.text[expression.span.range()]
    }

    fn add(&mut self, span: Span, text: impl Into<String>, distance: usize) {
        self.edits.push(Edit { splice: Splice { span, text: text.into() }, distance });
    }

    fn change_operator(&mut self, part: &Expression) {
        match &part.form {
            Form::Not(operand) | Form::Negate(operand) | Form::Complement(operand) | Form::Abs(operand) => {
                self.add(part.span, self.text(operand), 1);
            }
            Form::Binary(operator, operands) => {
                let [left, right] = &**operands;
                let gap = match operator.precedence() {
                    Precedence::Atom => part.span.start..left.span.start,
                    _ => left.span.end..right.span.start,
                };
                // `a ==> b` has no `||` in its text.
                if let Some(offset) = self.scope.text[gap.clone()].find(operator.symbol()) {
                    let start = gap.start + offset;
                    let symbol = Span { start, end: start + operator.symbol().len() };
                    let family = FAMILIES.into_iter().find(|family| family.contains(operator));
                    for other in family.unwrap_or_default() {
                        self.add(symbol, other.symbol(), 1);
                    }
                }
                self.swap(left, right);
                self.keep_only(part, left, &[right]);
                self.keep_only(part, right, &[left]);
            }
            Form::Conditional(parts) => {
                let [test, yes, no] = &**parts;
                self.swap(yes, no);
                self.keep_only(part, yes, &[test, no]);
                self.keep_only(part, no, &[test, yes]);
            }
            _ => {}
        }
    }

    fn swap(&mut self, left: &Expression, right: &Expression) {
        let between = &self.scope.text[left.span.end..right.span.start];
        if !left.has_effects() && !right.has_effects() && !is_assignment(between) {
            self.add(
                left.span.to(right.span),
                format!("{}{between}{}", self.text(right), self.text(left)),
                2,
            );
        }
    }

    /// Replaces `part` by one of its operands.
    fn keep_only(&mut self, part: &Expression, kept: &Expression, dropped: &[&Expression]) {
        let is_input = |form: &Form| matches!(form, Form::Name(own) if self.scope.find(own.text).is_some_and(|own| own.is_input));
        let is_needed = |own: &&Expression| own.has_effects() || own.has_choices();
        let loses_input = self.scope.kind(part) == Some((Sort::Number, 0))
            && dropped.iter().any(|own| own.has_part(&is_input))
            && !kept.has_part(&is_input);
        if dropped.iter().any(is_needed) || loses_input || self.scope.kind(kept) != self.scope.kind(part) {
            return;
        }
        let distance = match dropped {
            [Expression { form: Form::Number(1), .. }] => 1,
            _ => 1 + dropped.iter().map(|own| own_parts(own).len()).sum::<usize>(),
        };
        let needs_brackets =
            self.is_bracketed(part) && !kept.operands().is_empty() && !self.is_bracketed(kept);
        let text = if needs_brackets { format!("({})", self.text(kept)) } else { self.text(kept).into() };
        self.add(part.span, text, distance);
    }

    fn change_operand(&mut self, part: &Expression) {
        let (scope, Some((sort, dimensions))) = (self.scope, self.scope.kind(part)) else { return };
        let named = match &part.form {
            Form::Name(name) | Form::Old(name) => scope.find(name.text),
            Form::Number(_) | Form::Bool(_) => None,
            _ => return,
        };
        match &part.form {
            Form::Number(value) => {
                let is_hexadecimal = self.text(part).starts_with("0x");
                for near in [value + 1, value - 1] {
                    let is_mask = is_hexadecimal && near >= 0;
                    self.add(part.span, if is_mask { format!("0x{near:X}") } else { near.to_string() }, 1);
                }
            }
            Form::Bool(value) => self.add(part.span, (!value).to_string(), 1),
            Form::Old(name) => self.add(part.span, name.text, 1),
            Form::Name(name) if named.is_some_and(|own| !own.is_constant && !own.is_input) => {
                self.add(part.span, format!("old({})", name.text), 2);
            }
            _ => {}
        }
        // An input is not traded for a constant, nor for anything at all if nothing else would read it.
        let is_input = named.is_some_and(|own| own.is_input);
        if named.is_some_and(|own| own.is_read_once) {
            return;
        }
        let was_constant = named.is_none_or(|own| own.is_constant);
        for name in scope.names.iter().rev() {
            if (name.sort, name.dimensions, name.is_ghost) == (sort, dimensions, false)
                && !(is_input && name.is_constant)
            {
                self.add(part.span, &name.text, if name.is_constant == was_constant { 1 } else { 2 });
            }
        }
        let literals = match sort {
            _ if is_input || dimensions > 0 => Vec::new(),
            Sort::Number => self.numbers.iter().map(Value::to_string).collect(),
            Sort::Bool => vec!["true".into(), "false".into()],
            Sort::Enum(_) => Vec::new(),
        };
        for literal in literals {
            self.add(part.span, literal, 2);
        }
    }

    /// Negates `part` and its parts, or adds or subtracts 1. What is around it binds as tightly as `context`.
    fn extend(&mut self, part: &Expression, context: Precedence) {
        let own = match &part.form {
            Form::Binary(operator, _) => operator.precedence(),
            Form::Conditional(_) => Precedence::Conditional,
            Form::Cast(..) => Precedence::Cast,
            _ => Precedence::Atom,
        };
        let binding = if self.is_bracketed(part) { Precedence::Atom } else { own };
        let text = self.text(part);
        let operand = |least| if binding >= least { text.to_owned() } else { format!("({text})") };
        match self.scope.kind(part) {
            Some((Sort::Bool, 0)) if !matches!(part.form, Form::Not(_) | Form::Bool(_)) => {
                self.add(part.span, format!("!{}", operand(Precedence::Atom)), 1);
            }
            Some((Sort::Number, 0)) if !matches!(part.form, Form::Number(_)) => {
                for sign in ['+', '-'] {
                    let sum = format!("{} {sign} 1", operand(Precedence::Sum));
                    self.add(part.span, if context < Precedence::Sum { sum } else { format!("({sum})") }, 2);
                }
                for sign in ['-', '~'] {
                    self.add(part.span, format!("{sign}{}", operand(Precedence::Atom)), 2);
                }
            }
            _ => {}
        }
        let inner = match &part.form {
            Form::Call(..) => return,
            Form::Binary(_, operands)
                if is_assignment(&self.scope.text[operands[0].span.end..operands[1].span.start]) =>
            {
                Precedence::Conditional
            }
            Form::Index(_)
            | Form::List(_)
            | Form::Abs(_)
            | Form::Binary(Operator::Min | Operator::Max, _) => Precedence::Conditional,
            _ => own,
        };
        for operand in part.operands() {
            self.extend(operand, inner);
        }
    }

    /// Whether the text of `part` is in parentheses of its own.
    fn is_bracketed(&self, part: &Expression) -> bool {
        self.text(part).starts_with('(')
            && part.operands().first().is_none_or(|first| first.span.start > part.span.start)
    }
}

/// Whether the text `between` two operands is an operator such as `+=`.
fn is_assignment(between: &str) -> bool {
    let operator = between.trim().strip_suffix('=').and_then(Operator::from_symbol);
    operator.is_some_and(|operator| operator.precedence() > Precedence::Comparison)
}
