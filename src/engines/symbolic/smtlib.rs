//! Terms in SMT-LIB's syntax, for Z3 as a back end and for the exports.

use itertools::Itertools;
use recurve_encodings::symbolic::{Formula, Node, Symbol, Term, Terms, width};
use recurve_games::program::expr::{Operator, Value};
use rustc_hash::FxHashMap;

use super::circuit::{Assignment, Circuit};
use crate::backends::smt;
use crate::{Budget, Error};

/// The work that a call of Z3 counts for.
pub(super) const CALL: usize = 5_000;

/// A number, which has no sign in SMT-LIB.
pub(super) fn numeral(value: Value) -> String {
    if value < 0 { format!("(- {})", value.unsigned_abs()) } else { value.to_string() }
}

/// That `name` lies within `bounds`.
pub(super) fn within(name: &str, (low, high): (Value, Value)) -> String {
    format!("(and (<= {} {name}) (<= {name} {}))", numeral(low), numeral(high))
}

/// The text for a symbol and its arguments.
type Apply<'a> = &'a dyn Fn(Symbol, &[String]) -> String;

/// Writes formulas, and gives each node one name.
pub(super) struct Writer<'a> {
    terms: &'a Terms,
    /// How applications are written, unless they count as unknowns.
    apply: Option<Apply<'a>>,
    /// The unknowns so far. Each is called `x` and its position.
    pub unknowns: indexmap::IndexSet<Term>,
    /// The symbols so far.
    pub symbols: std::collections::BTreeSet<Symbol>,
    /// Whether all arithmetic so far is linear.
    pub is_linear: bool,
}

impl<'a> Writer<'a> {
    pub fn new(terms: &'a Terms, apply: Option<Apply<'a>>) -> Self {
        Self {
            terms,
            apply,
            unknowns: indexmap::IndexSet::new(),
            symbols: Default::default(),
            is_linear: true,
        }
    }

    pub fn formula(&mut self, formula: Formula) -> String {
        let positive = self.term(formula.node);
        if formula.negated { format!("(not {positive})") } else { positive }
    }

    /// `root`, with a `let` for each node.
    pub fn term(&mut self, root: Term) -> String {
        let (terms, mut names, mut text) = (self.terms, FxHashMap::<Term, String>::default(), String::new());
        let signed = |names: &FxHashMap<Term, String>, formula: Formula| match &names[&formula.node] {
            name if formula.negated => format!("(not {name})"),
            name => name.clone(),
        };
        let mut open = 0;
        for term in terms.cone([root], |_| false) {
            let (body, is_short) = match (terms.node(term), self.apply) {
                (Node::Constant(value), _) => (numeral(*value), true),
                (Node::True, _) => ("true".into(), true),
                (Node::Apply(symbol, arguments), Some(apply)) => {
                    self.symbols.insert(*symbol);
                    (
                        apply(
                            *symbol,
                            &arguments.iter().map(|argument| names[argument].clone()).collect_vec(),
                        ),
                        false,
                    )
                }
                (Node::Unknown(_) | Node::Apply(..), _) => {
                    (format!("x{}", self.unknowns.insert_full(term).0), true)
                }
                (Node::Sum(parts, offset), _) => {
                    let scaled = parts
                        .iter()
                        .map(|(part, factor)| format!("(* {} {})", numeral(*factor), names[part]));
                    (format!("(+ {} {})", scaled.format(" "), numeral(*offset)), false)
                }
                (Node::If(condition, then, otherwise), _) => (
                    format!("(ite {} {} {})", signed(&names, *condition), names[then], names[otherwise]),
                    false,
                ),
                (&Node::Binary(operator, left, right), _) => {
                    (self.binary(operator, [left, right], &names), false)
                }
                (Node::AtMost(left, bound), _) => {
                    (format!("(<= {} {})", names[left], numeral(*bound)), false)
                }
                (Node::And(left, right), _) => {
                    (format!("(and {} {})", signed(&names, *left), signed(&names, *right)), false)
                }
            };
            if is_short {
                names.insert(term, body);
            } else {
                text += &format!("(let ((t{open} {body})) ");
                names.insert(term, format!("t{open}"));
                open += 1;
            }
        }
        text + &names[&root] + &")".repeat(open)
    }

    /// An operation on bits is spelled out bit by bit, since no logic that all solvers have mixes them with numbers.
    fn binary(&mut self, operator: Operator, operands: [Term; 2], names: &FxHashMap<Term, String>) -> String {
        let ([left, right], is_constant) =
            (operands.map(|term| &names[&term]), self.terms.value(operands[1]).is_some());
        let word = match operator {
            Operator::Multiply => "*",
            Operator::Divide => "div",
            Operator::Remainder => "mod",
            Operator::BitAnd => "and",
            Operator::BitOr => "or",
            _ => "xor",
        };
        if matches!(operator, Operator::Multiply | Operator::Divide | Operator::Remainder) {
            self.is_linear &= is_constant;
            let result = format!("({word} {left} {right})");
            return if is_constant || word == "*" {
                result
            } else {
                format!("(ite (= {right} 0) 0 {result})")
            };
        }
        let count = width(self.terms.bounds(operands[0])).max(width(self.terms.bounds(operands[1])));
        let bit = |place: usize| {
            let [left, right] =
                [left, right].map(|name| format!("(= (mod (div {name} {}) 2) 1)", 1u128 << place));
            let weight = if place + 1 == count {
                format!("(- {})", 1u128 << place)
            } else {
                (1u128 << place).to_string()
            };
            format!("(ite ({word} {left} {right}) {weight} 0)")
        };
        format!("(+ 0 {})", (0..count).map(bit).format(" "))
    }
}

/// Has Z3 find values for which `formula` holds, and checks them.
pub(super) fn satisfy(terms: &Terms, formula: Formula, budget: &Budget) -> Result<Option<Assignment>, Error> {
    let mut writer = Writer::new(terms, None);
    let (body, mut script, mut wanted) = (writer.formula(formula), String::new(), Vec::new());
    script += "(set-logic ALL)\n";
    for (index, &term) in writer.unknowns.iter().enumerate() {
        let name = format!("x{index}");
        script += &format!("(declare-const {name} Int)\n(assert {})\n", within(&name, terms.bounds(term)));
        wanted.push(name);
    }
    script += &format!("(assert {body})\n");
    let Some(values) = smt::solve_integers(&script, &wanted, budget)? else { return Ok(None) };
    let assignment = writer.unknowns.iter().copied().zip(values).collect();
    let mut circuit = Circuit::new(terms, [formula.node]);
    circuit.run_on(terms, &assignment);
    if circuit.holds(formula) {
        Ok(Some(assignment))
    } else {
        Err(Error::Solver("Z3's model is wrong".into()))
    }
}
