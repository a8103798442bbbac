//! Writes a program with code in its holes. All other text stays as its author wrote it.

use itertools::Itertools;

use super::site::Site;
use crate::program::code::{Program, Sketched};
use crate::program::expr::{Expr, Operator, Precedence, Sort};
use crate::program::{Compiled, Span};

/// The text of the program with `code` at `sites`.
pub(super) fn program(compiled: &Compiled, sites: &[Site], code: &[Expr]) -> String {
    let (program, text) = (&compiled.program, compiled.text.whole.as_str());
    let mut fillings = sites.iter().zip(code).map(|(site, code)| Filling { program, site, code });
    let mut edits: Vec<(Span, String)> = Vec::new();
    for procedure in &program.procedures {
        let own = fillings.by_ref().take(procedure.holes.len());
        match &procedure.sketch {
            Some((span, parts)) => edits.push((*span, body(program, parts, own))),
            None => {
                edits.extend(own.map(|filling| (procedure.body[filling.site.hole.at].span, filling.inline())))
            }
        }
    }
    let (mut filled, mut done) = (String::new(), 0);
    for (span, code) in edits {
        filled += &text[done..span.start];
        if filled.ends_with(char::is_alphanumeric) && !code.starts_with(' ') {
            filled.push(' ');
        }
        filled += &code;
        done = span.end;
    }
    filled + &text[done..]
}

/// The body of a procedure that had none.
fn body<'a>(
    program: &Program,
    parts: &[Sketched],
    mut fillings: impl Iterator<Item = Filling<'a>>,
) -> String {
    let mut lines = Vec::new();
    for part in parts {
        let filling = fillings.next().expect("each part of a sketch begins with a hole");
        match *part {
            Sketched::Call(callee) => {
                let callee = &program.procedures[callee];
                let arguments =
                    fillings.by_ref().take(callee.parameters).map(|argument| argument.inline()).join(", ");
                let call = format!("{}({arguments});", callee.name);
                lines.extend(match filling.code {
                    Expr::Constant(0) => vec![],
                    Expr::Constant(_) => vec![call],
                    _ => vec![format!("if {} {{", filling.inline()), format!("  {call}"), "}".into()],
                });
            }
            Sketched::Write(_) if !filling.site.matters() => {}
            Sketched::Write(global) => {
                lines.extend(filling.assignment(&program.globals[global].name, filling.code))
            }
            Sketched::Return => lines.extend(filling.returns(filling.code)),
        }
    }
    if lines.is_empty() { " {}".into() } else { format!(" {{\n{}\n}}", indented(lines).join("\n")) }
}

fn indented(lines: Vec<String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| format!("  {line}"))
}

/// The code for one hole.
struct Filling<'a> {
    /// The program.
    program: &'a Program,
    /// The hole.
    site: &'a Site<'a>,
    /// Its code.
    code: &'a Expr,
}

impl Filling<'_> {
    /// The code as an expression that can stand where the hole does.
    fn inline(&self) -> String {
        let context = if self.site.hole.stands_alone { Precedence::Conditional } else { Precedence::Atom };
        self.expression(self.code, self.site.hole.ty.sort, context)
    }

    /// Statements that return the value of `code`.
    fn returns(&self, mut code: &Expr) -> Vec<String> {
        let mut lines = Vec::new();
        while let Expr::Conditional(parts) = code {
            lines.push(format!("if {} {{", self.condition(&parts[0])));
            lines.extend(indented(self.returns(&parts[1])));
            lines.push("}".into());
            code = &parts[2];
        }
        lines.push(format!(
            "return {};",
            self.expression(code, self.site.hole.ty.sort, Precedence::Conditional)
        ));
        lines
    }

    /// Statements that give `global` the value of `code`, and leave it alone where that is its own.
    fn assignment(&self, global: &str, code: &Expr) -> Vec<String> {
        let Expr::Conditional(parts) = code else {
            let value = self.expression(code, self.site.hole.ty.sort, Precedence::Conditional);
            return if value == global { vec![] } else { vec![format!("{global} = {value};")] };
        };
        let (mut test, mut then, mut otherwise) =
            (parts[0].clone(), self.assignment(global, &parts[1]), self.assignment(global, &parts[2]));
        if then.is_empty() {
            (test, then, otherwise) = (test.negated(), otherwise, then);
        }
        let mut lines = vec![format!("if {} {{", self.condition(&test))];
        lines.extend(indented(then));
        match otherwise.len() {
            0 => lines.push("}".into()),
            1 => lines.extend(["} else {".into(), format!("  {}", otherwise[0]), "}".into()]),
            _ => {
                otherwise[0].insert_str(0, "} else ");
                lines.extend(otherwise);
            }
        }
        lines
    }

    fn condition(&self, code: &Expr) -> String {
        self.expression(code, Sort::Bool, Precedence::Conditional)
    }

    /// `code`, whose value is of `sort`, in parentheses if it binds less tightly than its `context` needs.
    fn expression(&self, code: &Expr, sort: Sort, context: Precedence) -> String {
        let (text, precedence) = match code {
            Expr::Constant(value) => (self.program.literal(sort, *value), Precedence::Atom),
            Expr::Variable(column) => (self.site.names[*column].clone(), Precedence::Atom),
            Expr::Not(operand) => {
                (format!("!{}", self.expression(operand, sort, Precedence::Atom)), Precedence::Atom)
            }
            Expr::Binary(operator, operands) => (self.binary(*operator, operands), operator.precedence()),
            Expr::Conditional(parts) => {
                let test = self.expression(&parts[0], Sort::Bool, Precedence::Or);
                let then = self.expression(&parts[1], sort, Precedence::Or);
                let otherwise = self.expression(&parts[2], sort, Precedence::Conditional);
                (format!("{test} ? {then} : {otherwise}"), Precedence::Conditional)
            }
        };
        if precedence < context { format!("({text})") } else { text }
    }

    fn binary(&self, operator: Operator, operands: &[Expr; 2]) -> String {
        let write = |operand: &Expr| match (operator.precedence(), &operands[0]) {
            // A chain of one connective needs no parentheses; a mix of the two reads better with them.
            (Precedence::And | Precedence::Or, _) if matches!(operand, Expr::Binary(same, _) if *same == operator) => {
                self.condition(operand)
            }
            (Precedence::And | Precedence::Or, _) => {
                self.expression(operand, Sort::Bool, Precedence::Comparison)
            }
            (Precedence::Comparison, Expr::Variable(column)) => {
                self.expression(operand, self.site.types[*column].sort, Precedence::Sum)
            }
            (Precedence::Comparison, _) => self.expression(operand, Sort::Number, Precedence::Sum),
            (Precedence::Sum, _) => self.expression(operand, Sort::Number, Precedence::Product),
            _ => self.expression(operand, Sort::Number, Precedence::Atom),
        };
        format!("{} {} {}", write(&operands[0]), operator.symbol(), write(&operands[1]))
    }
}
