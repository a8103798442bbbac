//! Sized types, bits, arrays, loops, contracts and ghosts mean what the manual says.

use recurve::StrategyClass::{Global, Modular, Persistent};
use recurve::games::Game;
use recurve::{Options, Verdict};

use crate::support::{assert_closed_and_won, compile, report, wins};

fn is_won(text: &str) -> bool {
    wins(&compile(text).game, Modular)
}

#[test]
fn operators_have_their_values_and_precedence() {
    for fact in [
        "0xFF == 255 && 0b101 == 5 && 1_000 == 1000 && 0xffff_ffff_ffff_ffff > 0",
        "1 | 2 ^ 3 & 6 == 1 && 1 << 2 + 1 == 8 && 6 & 3 == 2",
        "~5 == -6 && -7 >> 1 == -4 && -1 & 0xF == 15 && -8 | 1 == -7",
        "-1 as u8 == 255 && 200 as i8 == -56 && 255 + 1 as u8 == 256 && (1 << 64) as u64 == 0",
        "min(2, -3) == -3 && max(2, -3) == 2 && abs(-3) == 3",
        "(false ==> false ==> false) && (false && true ==> false) && (false ==> 1 / 0 == 0)",
        "[1, 2, 3][2] == 3 && [7; 3] == [7, 7, 7] && [[1, 2], [3, 4]][1] != [3, 5]",
    ] {
        assert!(is_won(&format!("proc main() {{ assert {fact}; }}")), "{fact}");
        assert!(!is_won(&format!("proc main() {{ assert !({fact}); }}")), "{fact}");
    }
}

#[test]
fn only_a_sized_type_brings_128_bits() {
    let with =
        |declaration: &str, fact: &str| is_won(&format!("{declaration} proc main() {{ assert {fact}; }}"));
    for fact in ["1 << 63 > 0", "1 >> 64 == 0", "(-9223372036854775807 - 1) % -1 == 0"] {
        assert!(
            with("var x: u8;", fact) && !with("", fact) && !with("type u8 = 0..255; var x: u8;", fact),
            "{fact}"
        );
    }
    assert!(!with("var x: u8;", "1 << 127 != 0") && !with("var x: u8;", "1 >> -1 != 7"));
}

#[test]
fn the_new_words_are_still_names() {
    assert!(is_won(
        "enum u8 { ghost, in } var for: u8 = in; var as = true; var result: 0..3; var continue = false;
         proc max(a: 0..3, requires: 0..3) -> 0..3 { return a; }
         proc ensures() { for = ghost; continue = as; }
         proc main() { var min: 0..3 = max(1, 2); ensures(); assert min == 1 && continue && for == ghost; }"
    ));
}

#[test]
fn arrays_are_values() {
    assert!(is_won(
        "const SQUARES = [0, 1, 4];
         proc swapped(a: [u8; 2]) -> [u8; 2] { a = [a[1], a[0]]; return a; }
         proc main() {
           var a: [u8; 2] = [1, 2];
           assert swapped(a) == [2, 1] && a == [1, 2] && swapped(swapped(a)) == a;
           var i: 0..2 = input;
           assert SQUARES[i] == i * i;
         }"
    ));
    for outside in ["a[i] = true;", "assert a[i] || true;", "a[2] = true;"] {
        assert!(!is_won(&format!("proc main() {{ var a: [bool; 2]; var i: 0..2 = input; {outside} }}")));
    }
}

#[test]
fn a_returned_array_is_not_seen_by_the_next_call() {
    assert!(!is_won(
        "proc pair(x: bool) -> [bool; 1] { return [x]; }
         proc guess() -> bool { var own = pair(true); return choose; }
         proc main() { var x: bool = input; var kept = pair(x); assert guess() == kept[0]; }"
    ));
}

#[test]
fn a_for_loop_includes_both_ends_and_reads_them_once() {
    assert!(is_won(
        "goal terminate;
         proc main() {
           var sum: u8 = 0; var n: u8 = 4;
           for i in 1..n { n = 0; if i == 2 { continue; } sum += i; }
           for i in 1..0 { assert false; }
           for i in 0xffff_ffff_ffff_ffff..0xffff_ffff_ffff_ffff { sum *= 2; }
           assert sum == 16;
         }"
    ));
}

#[test]
fn a_missing_body_is_filled_to_meet_its_contract() {
    let text = "var last: [0..2; 2] = input;
                proc next(a: [0..2; 2]) -> [0..2; 2] writes last
                  requires a[0] != a[1] ensures result == old(last) && last == a;
                proc main() { var first = next([0, 1]); assert first == old(last); next(choose); }";
    let filled = &report(text, false, 1)["program"];
    assert_closed_and_won(filled, text);
    assert!(filled.as_str().unwrap().contains("ensures result == old(last) && last == a\n{"), "{filled}");
    assert!(!is_won(&text.replace("[0, 1]", "[1, 1]")));
}

#[test]
fn no_class_of_strategies_wins_by_seeing_a_ghost() {
    for text in [
        "proc main() { ghost var secret: bool = input; assert choose(bool) == secret; }",
        "proc guess() -> bool; proc main() { ghost var secret: bool = input; assert guess() == secret; }",
        "ghost var secret: bool = input; proc guess() -> bool ensures result == secret; proc main() { guess(); }",
    ] {
        let game = compile(text).game;
        assert!(matches!(game, Game::Program(_)), "{text}");
        for class in [Modular, Persistent, Global] {
            let mut options = Options::default();
            options.strategy = Some(class);
            assert!(
                !recurve::solve(&game, &options).is_ok_and(|outcome| outcome.verdict == Verdict::Win),
                "{text}"
            );
        }
    }
}

#[test]
fn a_ghost_that_no_choice_meets_is_an_ordinary_variable() {
    let with = |limit: u32| {
        is_won(&format!(
            "proc main() {{ var n: 0..3 = choose(1..3); ghost var count: 0..3;
                            for i in 1..n {{ if count < 3 {{ count += 1; }} }} assert count < {limit}; }}"
        ))
    };
    assert!(with(2) && !with(1));
}
