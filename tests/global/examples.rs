//! The facts that the papers state about their examples.

use std::fmt::Write;

use recurve::Verdict;
use recurve::games::{Connective, Game, Growth, TimingMode};

use crate::support::{example, least_bound, parse, solve, solve_with, wins, with_stack, with_timing};

fn memory(game: &Game) -> String {
    solve(game).field("memory").unwrap().as_str().unwrap().into()
}

fn least_uniform_bound(game: &Game) -> u32 {
    let game = with_timing(game, Some((TimingMode::Uniform, None)));
    let outcome = solve(&game);
    let least = least_bound(&outcome).unwrap();
    assert!(outcome.check(&game).unwrap().ends_with(&format!("the least bound {least}")));
    least
}

#[test]
fn bsw_8_1_needs_a_counter_and_cannot_diverge() {
    let game = parse(&example("bsw-8-1"));
    assert!(wins(&game));
    assert_eq!(memory(&game), "counter");
    assert!(!wins(&with_stack(&game, Some((Connective::And, Growth::Diverging)))));
    assert_eq!(memory(&with_stack(&game, None)), "none");
}

#[test]
fn no_counter_is_reported_where_the_stack_can_diverge() {
    let game = parse(&(example("bsw-8-1") + "p a -> q a\n"));
    assert!(wins(&game));
    assert_ne!(memory(&game), "counter");
}

#[test]
fn cf_1_is_won_for_buchi_and_lost_for_finitary_buchi() {
    let game = parse(&example("cf-1"));
    assert!(!wins(&game));
    assert!(wins(&with_timing(&game, None)));
}

#[test]
fn cf_5_needs_to_remember_the_request() {
    let text = example("cf-5");
    assert_eq!((least_uniform_bound(&parse(&text)), &*memory(&parse(&text))), (3, "finite"));
    for answer in ["choose z -> two z", "choose z -> detour z"] {
        assert!(!wins(&parse(&text.replace(answer, ""))), "it is won without {answer}");
    }
}

#[test]
fn cf_6_has_the_bound_0_in_the_limit_and_none_throughout() {
    let game = parse(&example("cf-6"));
    assert!(wins(&game));
    for mode in [TimingMode::Finitary, TimingMode::Bounded] {
        assert_eq!(least_bound(&solve(&with_timing(&game, Some((mode, None))))), Some(0));
    }
    assert!(!wins(&with_timing(&game, Some((TimingMode::BoundedUniform, Some(20))))));
    assert!(!wins(&with_timing(&game, Some((TimingMode::BoundedUniform, None)))));
}

#[test]
fn cf_7_has_the_bound_2_only_if_the_stack_is_kept_low() {
    let text = example("cf-7");
    assert_eq!(least_uniform_bound(&parse(&text)), 2);
    let greedy = parse(&text.replace("q a -> q\n", ""));
    assert!(wins(&with_timing(&greedy, None)));
    assert!(!wins(&with_timing(&greedy, Some((TimingMode::Finitary, None)))));
}

/// Example 8 with this many bits, at least 2.
fn counter(bits: u32) -> Game {
    let mut text = String::from("game pushdown\nstart f z\nobjective buchi f\ntiming uniform\nstate f\n");
    let fill = |zeros| if zeros == 0 { "carry0".into() } else { format!("fill{zeros}") };
    (0..bits).for_each(|bit| writeln!(text, "state carry{bit}").unwrap());
    (1..bits).for_each(|bit| writeln!(text, "state fill{bit}").unwrap());
    writeln!(text, "f z -> {} zero z", fill(bits - 1)).unwrap();
    for bit in 0..bits {
        let next = if bit + 1 == bits { "f".into() } else { format!("carry{}", bit + 1) };
        writeln!(text, "carry{bit} zero -> {} one\ncarry{bit} one -> {next}", fill(bit)).unwrap();
    }
    for (zeros, top) in itertools::iproduct!(1..bits, ["zero", "one"]) {
        writeln!(text, "fill{zeros} {top} -> {} zero {top}", fill(zeros - 1)).unwrap();
    }
    parse(&text)
}

#[test]
fn cf_8_doubles_its_least_bound_with_each_bit() {
    assert_eq!(parse(&example("cf-8")), counter(3));
    let bounds = [3, 4, 5, 6, 7].map(|bits| least_uniform_bound(&counter(bits)));
    assert!(bounds.windows(2).all(|pair| (2 * pair[0]..=2 * pair[0] + 4).contains(&pair[1])), "{bounds:?}");
}

#[test]
fn a_win_is_certified_where_its_bound_is_out_of_reach() {
    let game = with_timing(&counter(40), Some((TimingMode::Finitary, None)));
    let outcome = solve_with(&game, |options| options.global.max_bound = Some(8));
    assert_eq!((outcome.verdict, outcome.is_certified(), least_bound(&outcome)), (Verdict::Win, true, None));
    assert_eq!(outcome.field("largest_bound_refuted").unwrap(), 8);
}

/// Example 9 with these primes.
fn divisors(primes: &[u32]) -> Game {
    let residues: Vec<_> =
        primes.iter().flat_map(|p| (0..*p).map(move |rest| format!("mod{p}_{rest}"))).collect();
    let residues = residues.join(", ");
    let mut text = format!("game pushdown\nstart push z\nobjective buchi pick, {residues}\ntiming uniform\n");
    writeln!(text, "state push\nstate pick: player 1\nstate {residues}").unwrap();
    for (top, state) in itertools::iproduct!(["z", "a"], ["push", "pick"]) {
        writeln!(text, "push {top} -> {state} a {top}").unwrap();
    }
    for p in primes {
        writeln!(text, "pick a -> mod{p}_0 a\nmod{p}_0 z -> push z").unwrap();
        (0..*p).for_each(|rest| writeln!(text, "mod{p}_{rest} a -> mod{p}_{}", (rest + 1) % p).unwrap());
    }
    parse(&text)
}

#[test]
fn cf_9_has_the_product_of_the_primes_as_its_least_bound() {
    assert_eq!(parse(&example("cf-9")), divisors(&[2, 3]));
    for primes in [&[2][..], &[2, 3], &[2, 3, 5]] {
        assert_eq!(least_uniform_bound(&divisors(primes)), primes.iter().product::<u32>());
    }
}

#[test]
fn the_certificate_of_a_finitary_win_does_not_grow_with_its_bound() {
    let measure = |bits| {
        let (outcome, mut stored) =
            (solve(&with_timing(&counter(bits), Some((TimingMode::Finitary, None)))), vec![]);
        outcome.write_certificate(&mut stored).unwrap();
        (least_bound(&outcome).unwrap() as usize, stored.len())
    };
    let [(small_bound, small_size), (bound, size)] = [4, 8].map(measure);
    assert!(bound > 16 * small_bound && size < 3 * small_size, "{small_size} and {size} bytes");
}
