//! Boolean expressions, which labels and acceptance conditions share.

use super::lexer::Lexer;
use crate::formats::{Parsed, Source};

/// A meaning for expressions. An operation gives `None` where it has none.
pub(super) trait Algebra {
    /// What an expression means.
    type Value;
    /// Why an operation may have no meaning.
    const FAILURE: &'static str;

    /// Reads an operand that is neither negated nor in parentheses.
    fn atom(&self, source: &Source, lexer: &mut Lexer) -> Parsed<Self::Value>;
    fn not(&self, value: Self::Value) -> Option<Self::Value>;
    fn and(&self, left: Self::Value, right: Self::Value) -> Option<Self::Value>;
    fn or(&self, left: Self::Value, right: Self::Value) -> Option<Self::Value>;
}

/// What has been read within one pair of parentheses.
struct Group<T> {
    /// Whether a `!` stands before it.
    is_negated: bool,
    /// What stands before the last `|`.
    disjunction: Option<T>,
    /// What stands after that, and before the last `&`.
    conjunction: Option<T>,
}

/// Reads an expression. `!` binds tighter than `&`, and that tighter than `|`.
///
/// A parity condition nests as deep as it has colours, so the open parentheses are kept on the heap.
pub(super) fn read<A: Algebra>(algebra: &A, source: &Source, lexer: &mut Lexer) -> Parsed<A::Value> {
    let first = lexer.token;
    let defined = |value: Option<A::Value>| value.ok_or_else(|| source.error_at(first, A::FAILURE));
    let open = |is_negated| Group { is_negated, disjunction: None, conjunction: None };
    let (mut group, mut enclosing) = (open(false), Vec::new());
    loop {
        let mut is_negated = false;
        while lexer.eat("!") {
            is_negated = !is_negated;
        }
        if lexer.eat("(") {
            enclosing.push(std::mem::replace(&mut group, open(is_negated)));
            continue;
        }
        let mut value = algebra.atom(source, lexer)?;
        // The operand may complete several groups before an operator asks for the next.
        loop {
            if is_negated {
                value = defined(algebra.not(value))?;
            }
            if let Some(left) = group.conjunction.take() {
                value = defined(algebra.and(left, value))?;
            }
            if lexer.eat("&") {
                group.conjunction = Some(value);
                break;
            }
            if let Some(left) = group.disjunction.take() {
                value = defined(algebra.or(left, value))?;
            }
            if lexer.eat("|") {
                group.disjunction = Some(value);
                break;
            }
            let Some(outer) = enclosing.pop() else { return Ok(value) };
            lexer.expect(source, ")")?;
            is_negated = std::mem::replace(&mut group, outer).is_negated;
        }
    }
}
