//! Expressions on their way to source code, each with the range of its values, and the machine's types of numbers.

use recurve_games::program::expr::{Operator, Sort, Type, Value};

use crate::formats::prog::SIZED_TYPES;
use crate::formats::prog::bounds::hull;
use crate::formats::prog::layout::Layout;

/// An expression whose parts may be evaluated in any order.
#[derive(Clone, Debug)]
pub(super) struct Term {
    /// What it computes.
    pub node: Node,
    /// Its type. That of a number holds all the values that it can have.
    pub layout: Layout,
}

/// The kinds of term.
#[derive(Clone, Debug)]
pub(super) enum Node {
    /// A fixed value.
    Literal(Value),
    /// A variable or a call, as code, with the type that it is declared to have.
    Code(String, Type),
    /// An element of a variable.
    Index(Box<[Term; 2]>),
    /// An array of these.
    List(Vec<Term>),
    /// `!a`
    Not(Box<Term>),
    /// `~a`
    Complement(Box<Term>),
    /// `abs(a)`
    Abs(Box<Term>),
    /// The operand, wrapped into the term's own type, which is a sized one.
    Wrap(Box<Term>),
    /// An operator on single values.
    Binary(Operator, Box<[Term; 2]>),
    /// A condition, the value if it holds, and the value if not.
    Conditional(Box<[Term; 3]>),
}

impl Term {
    /// A single value of type `ty`.
    pub fn new(node: Node, ty: Type) -> Self {
        Self { node, layout: ty.into() }
    }

    /// A fixed value of `sort`.
    pub fn literal(sort: Sort, value: Value) -> Self {
        Self::new(Node::Literal(value), Type { sort, low: value, high: value })
    }

    /// A variable or a call that is declared to be of `layout`.
    pub fn code(code: String, layout: &Layout) -> Self {
        Self { node: Node::Code(code, layout.element), layout: layout.clone() }
    }

    /// The array of `items`, of which there is at least one.
    pub fn list(items: Vec<Self>) -> Self {
        let element = items.iter().map(Self::range).fold(items[0].range(), hull);
        Self { layout: items[0].layout.with_element(element).repeated(items.len()), node: Node::List(items) }
    }

    /// A value of `layout` from its single `elements`, row by row.
    pub fn nested(mut elements: Vec<Self>, layout: &Layout) -> Self {
        for &length in layout.lengths.iter().rev() {
            elements = elements.chunks(length).map(|row| Self::list(row.to_vec())).collect();
        }
        elements.remove(0)
    }

    /// `test ? yes : no`
    pub fn conditional(test: Self, yes: Self, no: Self) -> Self {
        let layout = yes.layout.with_element(hull(yes.range(), no.range()));
        Self { node: Node::Conditional(Box::new([test, yes, no])), layout }
    }

    /// A comparison or a connective. Arrays are compared element by element.
    pub fn test(left: Self, operator: Operator, right: Self) -> Self {
        if left.layout.scalar().is_some() {
            return Self::new(Node::Binary(operator, Box::new([left, right])), Type::BOOL);
        }
        let connective = if operator == Operator::Equal { Operator::And } else { Operator::Or };
        let rows =
            left.rows().into_iter().zip(right.rows()).map(|(left, right)| Self::test(left, operator, right));
        rows.reduce(|all, next| Self::test(all, connective, next)).expect("an array has an element")
    }

    /// The negation of a condition.
    pub fn negated(self) -> Self {
        match self.node {
            Node::Not(operand) => *operand,
            _ => Self::new(Node::Not(Box::new(self)), Type::BOOL),
        }
    }

    /// The range of its values, or of its elements.
    pub fn range(&self) -> Type {
        self.layout.element
    }

    /// What each index into this array gives.
    pub fn rows(&self) -> Vec<Self> {
        (0..self.layout.lengths[0])
            .map(|position| self.at(Self::literal(Sort::Number, position as Value)))
            .collect()
    }

    /// `self[index]`. Of a list, only the item that is picked is evaluated.
    pub fn at(&self, index: Self) -> Self {
        match (&self.node, &index.node) {
            (Node::List(items), &Node::Literal(position)) => {
                items[(position as usize).min(items.len() - 1)].clone()
            }
            (Node::List(items), _) => {
                let mut earlier = items.iter().cloned().enumerate().rev();
                let (_, last) = earlier.next().expect("an array has an element");
                earlier.fold(last, |later, (position, item)| {
                    let position = Self::literal(Sort::Number, position as Value);
                    Self::conditional(Self::test(index.clone(), Operator::Equal, position), item, later)
                })
            }
            (Node::Conditional(parts), _) => {
                Self::conditional(parts[0].clone(), parts[1].at(index.clone()), parts[2].at(index))
            }
            _ => {
                let (_, row) = self.layout.rows().expect("only an array takes an index");
                Self { node: Node::Index(Box::new([self.clone(), index])), layout: row }
            }
        }
    }

    /// The machine type that it has in the code, if it is kept somewhere and not computed.
    pub fn storage(&self) -> Option<Machine> {
        match &self.node {
            Node::Code(_, declared) => Some(Machine::holding(*declared)),
            Node::Index(parts) => parts[0].storage(),
            _ => None,
        }
    }

    /// Whether its code has no type of its own, and takes that of its neighbour.
    pub fn is_untyped(&self) -> bool {
        match &self.node {
            Node::Literal(_) => true,
            Node::Conditional(parts) => parts[1].is_untyped() && parts[2].is_untyped(),
            _ => false,
        }
    }
}

/// A type of number that both languages have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Machine {
    /// Whether it has negative values.
    pub is_signed: bool,
    /// Its width.
    pub bits: u32,
}

impl Machine {
    /// The type in which C computes with anything narrower.
    pub const INT: Self = Self { is_signed: true, bits: 32 };

    /// The narrowest that holds all of `range`.
    pub fn holding(range: Type) -> Self {
        let mut sized = SIZED_TYPES.iter().map(|sized| sized.1).chain([Type::WIDE_NUMBER]);
        let ty = sized
            .find(|ty| ty.contains(range.low) && ty.contains(range.high))
            .expect("the last holds everything");
        Self { is_signed: ty.low < 0, bits: ty.high.count_ones() + u32::from(ty.low < 0) }
    }

    /// Its values.
    pub fn range(self) -> Type {
        let high = Value::MAX >> (127 + u32::from(self.is_signed) - self.bits);
        Type::range(if self.is_signed { !high } else { 0 }, high)
    }

    /// Whether it holds all of `range`.
    pub fn holds(self, range: Type) -> bool {
        self.range().contains(range.low) && self.range().contains(range.high)
    }

    /// Its name in Rust.
    pub fn in_rust(self) -> String {
        format!("{}{}", if self.is_signed { 'i' } else { 'u' }, self.bits)
    }

    /// Its name in C.
    pub fn in_c(self) -> String {
        match (self.bits, self.is_signed) {
            (128, true) => "__int128".into(),
            (128, false) => "unsigned __int128".into(),
            (bits, is_signed) => format!("{}int{bits}_t", if is_signed { "" } else { "u" }),
        }
    }
}
