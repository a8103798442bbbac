//! A losing play is told up to its fault, however long it is.

use crate::support::text_report;

#[test]
fn repeated_rounds_are_folded_and_the_fault_is_kept() {
    let told = text_report("proc main() {\n var n: 0..255 = 0;\n while input { n += 1; assert n < 100; }\n}");
    assert!(told.contains("97 more rounds like that") && told.lines().count() < 15, "{told}");
    assert!(told.trim_end().ends_with("n = 100; fails, with n = 100"), "{told}");
}

#[test]
fn a_long_play_after_a_choice_ends_at_its_fault_too() {
    let told = text_report(
        "proc main() { var n: 0..255 = choose(0..1);
           while input {
             n += 1;
             assert n < 100;
           } }",
    );
    assert!(told.contains("more rounds like that") && told.contains("fails, with n = 100"), "{told}");
    assert!(told.lines().count() < 25, "{told}");
}

#[test]
fn calls_arrays_and_indices_are_told_with_their_values() {
    let told = text_report(
        "proc pair(n: 0..2) -> [0..2; 2] { return [n, 0]; }
         proc main() { var i: 0..2 = input;
           var a = pair(i);
           assert a[i] >= 0; }",
    );
    for words in ["i = 2", "pair is called with n = 2", "pair returns [2, 0]", "an index outside its array"] {
        assert!(told.contains(words), "{words} is not in\n{told}");
    }
}
