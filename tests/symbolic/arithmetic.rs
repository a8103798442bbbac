//! Formulas mean what expressions do, at the ends of wide ranges too.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use recurve::Verdict;
use recurve::games::program::code::Operation;

use crate::{game, solve};

const OPERATORS: [&str; 10] = ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"];

fn number() -> impl Strategy<Value = i32> {
    prop_oneof![-3..40, any::<i32>(), Just(i32::MIN), Just(i32::MAX), (0..31).prop_map(|power| 1 << power)]
}

fn expression() -> impl Strategy<Value = String> {
    let leaf =
        prop_oneof![Just("a".into()), Just("b".into()), number().prop_map(|value| format!("({value})"))];
    leaf.prop_recursive(2, 4, 2, |inner| {
        let operator = proptest::sample::select(&OPERATORS[..]);
        prop_oneof![
            6 => (inner.clone(), operator, inner.clone()).prop_map(|(left, operator, right)| format!("({left} {operator} {right})")),
            1 => (inner.clone(), inner.clone()).prop_map(|(left, right)| format!("min({left}, abs({right}))")),
            1 => (inner.clone(), inner.clone()).prop_map(|(left, right)| format!("({left} < {right} ? ~{left} : max(a, b))")),
            1 => (inner, proptest::sample::select(&["u8", "i16", "u64"][..])).prop_map(|(own, ty)| format!("({own} as {ty})")),
        ]
    })
}

proptest! {
    #![proptest_config(Config { cases: 32, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_formula_has_the_value_of_its_expression(written in expression(), a in number(), b in number()) {
        let fixed = game(&format!("var a: i32; var b: i32; proc main() {{ assert {written} == 0; }}"));
        let program = fixed.program().unwrap();
        let Operation::Assert(comparison) = &program.procedures[0].body[0].operation else { panic!("it comes first") };
        let value = comparison.operands()[0].evaluate(&[a.into(), b.into()], program.arithmetic);
        let inputs = format!("var a: i32 = input; var b: i32 = input; assume a == {a} && b == {b};");
        let outcome = |claim: String| solve(&game(&format!("proc main() {{ {inputs} assert {written} {claim}; }}")), None, 600);
        let claims = match value {
            Ok(value) if value.unsigned_abs() >> 63 == 0 => vec![(format!("== {value}"), Verdict::Win), (format!("!= {value}"), Verdict::Lose)],
            Ok(value) => vec![(format!("% 1000 == {}", value.rem_euclid(1000)), Verdict::Win)],
            Err(_) => vec![("* 0 == 0".into(), Verdict::Lose)],
        };
        let may_be_too_wide = written.contains("<<") || written.matches('*').count() > 1;
        for (claim, verdict) in claims {
            let outcome = outcome(claim);
            let is_too_wide = may_be_too_wide && outcome.reason.as_ref().is_some_and(|own| own.contains("128 bits"));
            prop_assert!(outcome.verdict == verdict || is_too_wide, "{:?} {:?}", outcome.verdict, outcome.reason);
        }
    }
}
