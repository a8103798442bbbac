//! Parses goals that join several conditions.

use recurve_games::program::Fault;
use recurve_games::program::joined::{Colours, MOST_COLOURS};
use recurve_games::{Connective, Goal, Growth};

use super::Word;
use super::lexer::Tokens;

/// A condition on the colours that recur.
#[derive(Debug)]
pub(crate) enum Condition {
    /// The first of these colours that recurs says whether it holds, and the last field does if none recurs.
    FirstOf(Vec<(Colours, bool)>, bool),
    /// Both hold, or one does.
    Both(Connective, Box<[Condition; 2]>),
    /// The first holds, or the second does not.
    Provided(Box<[Condition; 2]>),
}

/// A joined goal, as written.
#[derive(Debug)]
pub(crate) struct JoinedGoal<'a> {
    /// What it asks.
    pub condition: Condition,
    /// The labels of each colour.
    pub colours: Vec<Vec<Word<'a>>>,
}

impl Condition {
    /// Whether it holds on a play on which exactly these colours recur.
    pub fn holds(&self, recurring: Colours) -> bool {
        match self {
            Self::FirstOf(cases, otherwise) => {
                cases.iter().find(|(colour, _)| recurring & colour != 0).map_or(*otherwise, |case| case.1)
            }
            Self::Both(Connective::And, parts) => parts.iter().all(|part| part.holds(recurring)),
            Self::Both(Connective::Or, parts) => parts.iter().any(|part| part.holds(recurring)),
            Self::Provided(parts) => parts[0].holds(recurring) || !parts[1].holds(recurring),
        }
    }
}

impl<'a> Tokens<'a> {
    /// The goal that begins here, if it is a joined one. Otherwise nothing is read.
    pub(super) fn joined_goal(&mut self) -> Result<Option<JoinedGoal<'a>>, Fault> {
        let mut ahead = self.clone();
        while !matches!(ahead.next.text, "(" | ";" | "") && ahead.advance().is_ok() {}
        while !matches!(ahead.next.text, ")" | ";" | "") && ahead.advance().is_ok() {}
        let goes_on =
            matches!(ahead.take(")"), Ok(true)) && (ahead.next.text == "if" || ahead.joins().is_some());
        if self.next.text != "(" && !goes_on {
            return Ok(None);
        }
        let mut colours = Vec::new();
        let condition = self.provided(&mut colours)?;
        if self.next.text == "within" {
            return Err(Fault::new(self.next.span, "a joined goal takes no timing condition"));
        }
        Ok(Some(JoinedGoal { condition, colours }))
    }

    /// The `and` or `or` that comes next, if what follows it is a condition on labels.
    fn joins(&self) -> Option<Connective> {
        let is_about_labels = |word| matches!(word, "(" | "buchi" | "cobuchi" | "parity");
        Connective::from_keyword(self.next.text).filter(|_| self.second().is_ok_and(is_about_labels))
    }

    fn provided(&mut self, colours: &mut Vec<Vec<Word<'a>>>) -> Result<Condition, Fault> {
        let guarantee = self.chain(Connective::Or, colours)?;
        if !self.take("if")? {
            return Ok(guarantee);
        }
        let assumption = self.chain(Connective::Or, colours)?;
        if self.next.text == "if" {
            let fault =
                Fault::new(self.next.span, "with a second `if`, it is not clear what each one covers");
            return Err(fault.hint("write `(buchi(a) if buchi(b)) and (buchi(c) if buchi(d))`"));
        }
        Ok(Condition::Provided(Box::new([guarantee, assumption])))
    }

    /// Conditions that are joined by `connective`. `and` binds more tightly than `or`.
    fn chain(
        &mut self,
        connective: Connective,
        colours: &mut Vec<Vec<Word<'a>>>,
    ) -> Result<Condition, Fault> {
        let mut operand = |tokens: &mut Self| match connective {
            Connective::Or => tokens.chain(Connective::And, colours),
            Connective::And => tokens.single_condition(colours),
        };
        let mut condition = operand(self)?;
        while self.next.text == connective.keyword() && Growth::from_keyword(self.second()?).is_none() {
            self.advance()?;
            condition = Condition::Both(connective, Box::new([condition, operand(self)?]));
        }
        Ok(condition)
    }

    fn single_condition(&mut self, colours: &mut Vec<Vec<Word<'a>>>) -> Result<Condition, Fault> {
        if self.take("(")? {
            let inner = self.nested(|tokens| tokens.provided(colours))?;
            self.expect(")")?;
            return Ok(inner);
        }
        let goal = Goal::from_keyword(self.next.text)
            .filter(|goal| matches!(goal, Goal::Buchi | Goal::CoBuchi | Goal::Parity));
        let goal = goal.ok_or_else(|| {
            self.unexpected("`buchi`, `cobuchi` or `parity`")
                .hint("only these can be joined, and with no timing condition")
        })?;
        let start = self.advance()?.span;
        let mut labels = self.goal_labels(goal)?;
        let mut colour = |labels: Vec<Word<'a>>| {
            colours.push(labels);
            let too_many = || {
                format!("a joined goal may have {MOST_COLOURS} conditions, counting each label of a `parity`")
            };
            (colours.len() <= MOST_COLOURS)
                .then(|| 1 << (colours.len() - 1))
                .ok_or_else(|| Fault::new(start, too_many()))
        };
        if let Some(index) =
            (0..labels.len()).find(|&at| labels[..at].iter().any(|other| other.0.text == labels[at].0.text))
        {
            return Err(Fault::new(
                labels[index].0.span,
                format!("the condition lists `{}` twice", labels[index].0.text),
            ));
        }
        if goal != Goal::Parity || labels.is_empty() {
            let colour = colour(labels.into_iter().map(|(label, _)| label).collect())?;
            return Ok(Condition::FirstOf(vec![(colour, goal == Goal::Buchi)], goal != Goal::Buchi));
        }
        labels.sort_by_key(|&(_, priority)| priority);
        let cases = labels.into_iter().map(|(label, priority)| Ok((colour(vec![label])?, priority % 2 == 0)));
        Ok(Condition::FirstOf(cases.collect::<Result<_, Fault>>()?, true))
    }
}
