//! Writes terms as code whose arithmetic is exact.
//!
//! An operation is done in a machine type that holds its operands and its result. Where that would take 128 bits and
//! only the low bits of the result are needed, it is done modulo a power of two instead: sums, products, left shifts
//! and bit operators all commute with dropping high bits.

use recurve_games::program::expr::{Operator, Precedence, Sort, Type, Value};

use super::Writer;
use super::term::{Machine, Node, Term};
use crate::formats::prog::bounds::{self, hull};
use crate::formats::prog::layout::Layout;

/// Some code, and how tightly it binds. What is to be in parentheses in any operand counts as a conditional.
type Phrase = (String, Precedence);

fn within((code, precedence): Phrase, context: Precedence) -> String {
    if precedence < context { format!("({code})") } else { code }
}

impl Writer<'_> {
    /// Code for `term` as a value of `layout`, which it fits in.
    pub(super) fn stored(&mut self, term: &Term, layout: &Layout) -> String {
        let machine = Machine::holding(layout.element);
        if self.is_c() && term.layout.scalar().is_some_and(|ty| ty.sort == Sort::Number) && !term.is_untyped()
        {
            return self.number(term, Some(machine)).0.0;
        }
        self.phrase(term, layout).0
    }

    /// Code for a condition.
    pub(super) fn condition(&mut self, term: &Term) -> String {
        self.phrase(term, &Type::BOOL.into()).0
    }

    /// Code for an end of a range in Rust, whose counter is declared to be of type `room`.
    pub(super) fn range_end(&mut self, term: &Term, room: Type) -> String {
        within(self.converted(term, Machine::holding(room), true), Precedence::Sum)
    }

    fn phrase(&mut self, term: &Term, layout: &Layout) -> Phrase {
        let (sort, machine) = (layout.element.sort, Machine::holding(layout.element));
        let is_as_stored = term.storage().is_some_and(|own| sort != Sort::Number || own == machine);
        match (&term.node, layout.rows()) {
            _ if is_as_stored => (self.place(term), Precedence::Atom),
            (_, None) if sort == Sort::Number => self.converted(term, machine, false),
            (Node::Conditional(parts), _) => {
                self.ternary(parts, |writer, branch| writer.phrase(branch, layout))
            }
            (_, Some(_)) if self.is_c() => {
                (format!("({}){}", self.type_name(layout), self.initializer(term, layout)), Precedence::Atom)
            }
            (_, Some(_)) => (self.initializer(term, layout), Precedence::Atom),
            (&Node::Literal(value), _) => (self.named_literal(sort, value), Precedence::Atom),
            (Node::Not(operand), _) => {
                (format!("!{}", within(self.phrase(operand, layout), Precedence::Atom)), Precedence::Cast)
            }
            (Node::Binary(operator, operands), _) => self.test(*operator, operands),
            _ => unreachable!("every other term is a number"),
        }
    }

    /// An array, element by element. In C, each dimension is an array within a structure.
    pub(super) fn initializer(&mut self, term: &Term, layout: &Layout) -> String {
        let Some((length, row)) = layout.rows() else { return self.stored(term, layout) };
        let items: Vec<String> = term.rows().iter().map(|item| self.initializer(item, &row)).collect();
        match self.is_c() {
            true => format!("{{{{{}}}}}", items.join(", ")),
            false if length > 2 && items.iter().all(|item| *item == items[0]) => {
                format!("[{}; {length}]", items[0])
            }
            false => format!("[{}]", items.join(", ")),
        }
    }

    /// A variable, an element of one, or a call.
    pub(super) fn place(&mut self, term: &Term) -> String {
        let parts = match &term.node {
            Node::Code(code, _) => return code.clone(),
            Node::Index(parts) => parts,
            _ => unreachable!("the term is kept somewhere"),
        };
        let (array, (index, _)) = (self.place(&parts[0]), self.number(&parts[1], None));
        match parts[1].node {
            _ if self.is_c() => format!("{array}.at[{}]", index.0),
            Node::Literal(position @ 0..) => format!("{array}[{position}]"),
            _ => format!("{array}[{} as usize]", within(index, Precedence::Cast)),
        }
    }

    fn test(&mut self, operator: Operator, operands: &[Term; 2]) -> Phrase {
        let [left, right] = match (operator, operands[0].range().sort) {
            (Operator::And | Operator::Or, _) => operands.each_ref().map(|operand| {
                let is_chained = matches!(operand.node, Node::Binary(same, _) if same == operator);
                let context = if is_chained { operator.precedence() } else { Precedence::Comparison };
                within(self.phrase(operand, &Type::BOOL.into()), context)
            }),
            (_, Sort::Number) => {
                let machine = self.working_type(operands, hull(operands[0].range(), operands[1].range()));
                self.operands(operands, machine).map(|operand| within(operand, Precedence::Sum))
            }
            _ => operands
                .each_ref()
                .map(|operand| within(self.phrase(operand, &operand.layout), Precedence::Atom)),
        };
        (format!("{left} {} {right}", operator.symbol()), operator.precedence())
    }

    fn ternary(&mut self, parts: &[Term; 3], mut branch: impl FnMut(&mut Self, &Term) -> Phrase) -> Phrase {
        let (test, yes, no) =
            (self.phrase(&parts[0], &Type::BOOL.into()), branch(self, &parts[1]), branch(self, &parts[2]));
        let code = match self.is_c() {
            true => format!("{} ? {} : {}", within(test, Precedence::Or), within(yes, Precedence::Or), no.0),
            false if matches!(parts[2].node, Node::Conditional(_)) => {
                format!("if {} {{ {} }} else {}", test.0, yes.0, no.0)
            }
            false => format!("if {} {{ {} }} else {{ {} }}", test.0, yes.0, no.0),
        };
        (code, Precedence::Conditional)
    }

    /// The low bits of a number, as a `machine`. If it `is_typed`, the code has that type whatever stands beside it.
    fn converted(&mut self, term: &Term, machine: Machine, is_typed: bool) -> Phrase {
        match &term.node {
            &Node::Literal(value) => {
                let value = if machine.range().contains(value) { value } else { machine.range().wrap(value) };
                let code = self.number_literal(value, machine, is_typed);
                (code, if value < 0 { Precedence::Conditional } else { Precedence::Atom })
            }
            Node::Conditional(parts) => {
                self.ternary(parts, |writer, branch| writer.converted(branch, machine, is_typed))
            }
            _ => match self.number(term, Some(machine)) {
                (phrase, own)
                    if own == machine || self.is_c() && own.bits < 32 && machine == Machine::INT =>
                {
                    phrase
                }
                (phrase, _) => self.cast(phrase, machine),
            },
        }
    }

    fn cast(&self, phrase: Phrase, machine: Machine) -> Phrase {
        match self.is_c() {
            true => (format!("({}){}", machine.in_c(), within(phrase, Precedence::Cast)), Precedence::Cast),
            false => (
                format!("{} as {}", within(phrase, Precedence::Cast), machine.in_rust()),
                Precedence::Conditional,
            ),
        }
    }

    fn operands(&mut self, [left, right]: &[Term; 2], machine: Machine) -> [Phrase; 2] {
        [self.converted(left, machine, right.is_untyped()), self.converted(right, machine, false)]
    }

    /// A type that holds `range` and in which the language computes: that of a variable in it if possible.
    fn working_type(&self, operands: &[Term], range: Type) -> Machine {
        let stored = operands.iter().filter_map(Term::storage);
        let stored = stored.chain(operands.iter().filter_map(leading_storage)).chain([Machine::INT]);
        let mut fitting =
            stored.filter(|machine| machine.holds(range) && (machine.bits >= 32 || !self.is_c()));
        fitting.next().unwrap_or(Machine::holding(range))
    }

    /// A number, and the machine type that it has. With `low_bits`, only so many bits of it need be right.
    fn number(&mut self, term: &Term, low_bits: Option<Machine>) -> (Phrase, Machine) {
        let (own, needed) = (term.range(), low_bits.map_or(128, |machine| machine.bits));
        let modular = Machine { is_signed: false, bits: needed.min(Machine::holding(own).bits).max(32) };
        let (phrase, machine) = match &term.node {
            Node::Literal(_) | Node::Conditional(_) => {
                let machine = low_bits.unwrap_or(self.working_type(&[], own));
                return (self.converted(term, machine, true), machine);
            }
            Node::Wrap(operand) => {
                let machine = Machine::holding(own);
                return (self.converted(operand, machine, true), machine);
            }
            Node::Abs(operand) => {
                let machine = self.working_type(
                    std::slice::from_ref(operand),
                    hull(hull(own, operand.range()), Type::range(-1, 0)),
                );
                let operand = self.converted(operand, machine, false).0;
                return (self.function("abs", machine, &[operand]), machine);
            }
            Node::Complement(operand) => {
                let exact = self.working_type(std::slice::from_ref(operand), hull(own, operand.range()));
                let is_modular = exact.bits == 128 && modular.bits < 128;
                let machine = if is_modular { modular } else { exact };
                let operand = within(self.converted(operand, machine, true), Precedence::Atom);
                let phrase = (format!("{}{operand}", if self.is_c() { '~' } else { '!' }), Precedence::Cast);
                if !is_modular {
                    return (phrase, machine);
                }
                (phrase, machine)
            }
            Node::Binary(operator, operands) => {
                let exact = self.working_type(&operands[..], self.working_range(own, *operator, operands));
                let is_modular = exact.bits == 128
                    && modular.bits < 128
                    && keeps_low_bits(*operator, &operands[1], modular);
                if !is_modular {
                    return (self.binary(*operator, operands, exact, false), exact);
                }
                (self.binary(*operator, operands, modular, true), modular)
            }
            _ => {
                return (
                    (self.place(term), Precedence::Atom),
                    term.storage().expect("the number is kept somewhere"),
                );
            }
        };
        // The bits are right. If more of them are needed, a negative number must get its sign back.
        let signed = Machine { is_signed: true, ..machine };
        if own.low < 0 && needed > machine.bits {
            (self.cast(phrase, signed), signed)
        } else {
            (phrase, machine)
        }
    }

    /// The values that a machine type must hold for an operation whose result lies in `own`.
    fn working_range(&self, own: Type, operator: Operator, [left, right]: &[Term; 2]) -> Type {
        let beside = match operator {
            // The amount must be less than the width.
            Operator::ShiftLeft | Operator::ShiftRight => {
                self.attainable(Type::range(0, 1 << right.range().high.clamp(0, 126)))
            }
            Operator::Remainder => hull(
                right.range(),
                self.attainable(bounds::of_binary(left.range(), Operator::Divide, right.range())),
            ),
            _ => right.range(),
        };
        hull(hull(own, left.range()), beside)
    }

    fn binary(&mut self, operator: Operator, operands: &[Term; 2], machine: Machine, wraps: bool) -> Phrase {
        let (symbol, precedence) = (operator.symbol(), operator.precedence());
        if let Some(warning) = sure_failure(operator, operands[1].range(), machine).filter(|_| self.is_c()) {
            self.support
                .insert(format!("#pragma GCC diagnostic ignored \"-W{warning}\" // in code that never runs"));
        }
        if precedence == Precedence::Shift {
            let (value, (amount, _)) =
                (self.converted(&operands[0], machine, true), self.number(&operands[1], None));
            let amount = match operands[1].node {
                Node::Literal(amount) => amount.to_string(),
                _ => within(amount, Precedence::Cast),
            };
            // C does not define a left shift of a negative number.
            let is_undefined = self.is_c()
                && operator == Operator::ShiftLeft
                && machine.is_signed
                && operands[0].range().low < 0;
            let value =
                if is_undefined { self.cast(value, Machine { is_signed: false, ..machine }) } else { value };
            let shifted = (format!("{} {symbol} {amount}", within(value, Precedence::Cast)), precedence);
            return if is_undefined { self.cast(shifted, machine) } else { shifted };
        }
        let has_negatives = operands.iter().any(|operand| operand.range().low < 0);
        let function = match operator {
            Operator::Min | Operator::Max => symbol,
            Operator::Divide if has_negatives => "div_euclid",
            Operator::Remainder if has_negatives => "rem_euclid",
            Operator::Add if wraps && !self.is_c() => "wrapping_add",
            Operator::Subtract if wraps && !self.is_c() => "wrapping_sub",
            Operator::Multiply if wraps && !self.is_c() => "wrapping_mul",
            Operator::Subtract if machine.is_signed && matches!(operands[0].node, Node::Literal(0)) => {
                return (
                    format!("-{}", within(self.converted(&operands[1], machine, true), Precedence::Atom)),
                    Precedence::Cast,
                );
            }
            _ => {
                let [left, right] = self.operands(operands, machine);
                let is_sum = precedence == Precedence::Sum;
                let is_chained = is_sum || precedence < Precedence::Shift && left.1 == precedence;
                let left = within(left, if is_chained { precedence } else { Precedence::Cast });
                let right = within(right, if is_sum { Precedence::Product } else { Precedence::Cast });
                return (format!("{left} {symbol} {right}"), precedence);
            }
        };
        let arguments = operands.each_ref().map(|operand| self.converted(operand, machine, false).0);
        self.function(function, machine, &arguments)
    }

    /// A call of a function that Rust has for each type of number, and that C is given a definition of.
    fn function(&mut self, name: &str, machine: Machine, arguments: &[String]) -> Phrase {
        if !self.is_c() {
            return (format!("{}::{name}({})", machine.in_rust(), arguments.join(", ")), Precedence::Atom);
        }
        let (own, ty) = (self.names.made_up(&format!("{name}_{}", machine.in_rust()), ""), machine.in_c());
        let value = match name {
            "abs" => "a < 0 ? -a : a",
            "min" => "a < b ? a : b",
            "max" => "a > b ? a : b",
            "div_euclid" => "a / b - (a % b >= 0 ? 0 : b > 0 ? 1 : -1)",
            _ => "a % b >= 0 ? a % b : b > 0 ? a % b + b : a % b - b",
        };
        let second = if arguments.len() == 2 { format!(", {ty} b") } else { String::new() };
        self.support.insert(format!("static inline {ty} {own}({ty} a{second}) {{ return {value}; }}"));
        (format!("{own}({})", arguments.join(", ")), Precedence::Atom)
    }

    /// A number that `machine` holds. If it `is_typed`, the code has that type whatever stands beside it.
    pub(super) fn number_literal(&self, value: Value, machine: Machine, is_typed: bool) -> String {
        let digits = match self.program.hexadecimals.contains(&value) {
            // In C, a long hexadecimal number has no sign.
            true if !self.is_c() || !machine.is_signed || Machine::INT.range().contains(value) => {
                format!("0x{value:X}")
            }
            _ => value.to_string(),
        };
        if !self.is_c() {
            return if is_typed { format!("{digits}_{}", machine.in_rust()) } else { digits };
        }
        let digits = match value {
            _ if value == Type::NUMBER.low => "INT64_MIN".into(),
            _ if machine.bits == 32 && !Machine::INT.range().contains(value) => return format!("{digits}u"),
            _ if Type::NUMBER.contains(value) => digits,
            _ if machine.bits == 64 => return format!("UINT64_C({digits})"),
            _ => {
                return format!(
                    "((__int128){} * 4294967296 * 4294967296 + UINT64_C({}))",
                    value >> 64,
                    value as u64
                );
            }
        };
        if is_typed && machine.bits >= 32 && machine != Machine::INT {
            format!("(({}){digits})", machine.in_c())
        } else {
            digits
        }
    }

    /// `true`, `false` or a value of an enum.
    fn named_literal(&mut self, sort: Sort, value: Value) -> String {
        let name = self.program.literal(sort, value);
        match sort {
            Sort::Enum(index) if !self.is_c() => {
                format!("{}::{}", self.names.of(&self.program.enums[index].0), self.names.of(&name))
            }
            Sort::Enum(_) => self.names.of(&name),
            _ => name,
        }
    }
}

/// What a C compiler warns of, if the operation fails for every operand in `right`. Then no run reaches it.
fn sure_failure(operator: Operator, right: Type, machine: Machine) -> Option<&'static str> {
    match operator {
        Operator::Divide | Operator::Remainder if (right.low, right.high) == (0, 0) => Some("div-by-zero"),
        _ if operator.precedence() != Precedence::Shift => None,
        _ if right.high < 0 => Some("shift-count-negative"),
        _ => (right.low >= machine.bits.into()).then_some("shift-count-overflow"),
    }
}

/// The type of the first variable in an operation.
fn leading_storage(term: &Term) -> Option<Machine> {
    match &term.node {
        Node::Binary(_, operands) => operands.iter().find_map(leading_storage),
        _ => term.storage(),
    }
}

/// Whether the low bits of the result, as many as `machine` has, follow from those of the operands.
fn keeps_low_bits(operator: Operator, right: &Term, machine: Machine) -> bool {
    use Operator::{Add, BitAnd, BitOr, BitXor, Multiply, ShiftLeft, Subtract};
    matches!(operator, Add | Subtract | Multiply | BitAnd | BitOr | BitXor)
        || operator == ShiftLeft && right.range().high < machine.bits.into()
}
