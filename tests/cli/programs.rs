//! Every command says the same of a program, whichever engine decides it.

use crate::Desk;

fn with(program: &str) -> Desk {
    let desk = Desk::bare();
    desk.write("p.prog", program);
    desk
}

#[test]
fn a_region_is_given_where_the_symbolic_engine_would_answer_first() {
    let desk =
        with("proc f(x: 0..9999) -> bool; proc main() { var x: 0..9999 = input; assert f(x) == (x > 5); }");
    assert_eq!(desk.expect("recurve solve p.prog --json --quiet", 0, "").json()["engine"], "symbolic");
    desk.expect("recurve solve p.prog --region --quiet", 0, "sets of exits");
}

#[test]
fn play_and_draw_show_the_code_that_keeps_the_assumptions() {
    let desk = with("proc main() { var y: bool = choose; assume y; var x: 0..3 = input; assert x < 4; }");
    for command in ["solve p.prog", "draw p.prog --to dot", "play p.prog < /dev/null"] {
        desk.expect(&format!("recurve {command}"), 0, "y: bool = true");
    }
}

#[test]
fn a_filled_program_means_what_it_did_with_holes() {
    for program in [
        "proc main() { assert (choose(u8) << 70) > 0; }",
        "type T = 0..3; proc main() { var y: T = input; assert choose(0..3)as T == y; }",
    ] {
        let desk = with(program);
        desk.expect("recurve solve p.prog --filled filled.prog", 0, "This program was checked");
        assert_eq!(desk.expect("recurve solve filled.prog --quiet", 0, "").out, "win\n");
    }
}

#[test]
fn a_text_is_said_to_terminate_only_if_it_was_checked_for_that() {
    let desk = with("proc main() { var n: 0..3 = 0; while choose { n = 1; } assert n == 0; }");
    desk.expect("recurve solve p.prog", 0, "whatever the input, nothing fails");
}

#[test]
fn a_timing_flag_cannot_show_a_ghost_to_a_choice() {
    let desk = with(
        "goal buchi(ok); ghost var g: bool;
         proc main() { while true { ok: g = input; while g { g = false; } var c: bool = choose; assert c; } }",
    );
    let solve = "recurve solve p.prog --strategy global";
    desk.expect(&format!("{solve} --certificate plain.cert"), 0, "win");
    desk.expect(&format!("{solve} --timing uniform --bound 17"), 2, "could show a ghost");
}

#[test]
fn the_flags_for_the_means_are_judged_for_programs_too() {
    let desk = with("goal uniform buchi(ok); proc main() { while true { ok: skip; skip; } }");
    let solve = "recurve solve p.prog --strategy global";
    assert_eq!(desk.expect(&format!("{solve} --max-bound 0"), 0, "win").err, "");
    desk.expect(&format!("{solve} --backend varisat"), 0, "`--backend` has no effect");
    desk.expect(&format!("{solve} --certificate c --solution s"), 2, "`--solution` does not apply");
    assert!(!desk.0.path().join("c").exists());
}

#[test]
fn a_program_is_known_by_a_comment_or_a_counter_at_its_start() {
    let program = "counter c increment(a) reset(a); goal forever; proc main() { while true { a: skip; } }";
    for text in [program, &format!("/* A loop. */ {program}")] {
        with(text).expect("recurve solve - --strategy global < p.prog", 0, "win");
    }
}

#[test]
fn a_flag_that_would_misread_a_program_is_refused() {
    let solve = "recurve solve p.prog --strategy global";
    with("goal terminate; proc main() { assume input; }").expect(
        &format!("{solve} --stuck ends"),
        2,
        "`--stuck ends`",
    );
    let joined = with("goal buchi(a) and buchi(b); proc main() { while true { a: skip; b: skip; } }");
    joined.expect(&format!("{solve} --timing uniform"), 2, "`--timing` does not apply");
}

#[test]
fn code_may_name_a_local_that_only_tells_of_a_ghost() {
    let desk = with(
        "ghost var held: bool;
         proc lock() requires !held { held = true; } proc unlock() requires held { held = false; }
         proc main() { var b: bool = input; if b { lock(); } if choose { unlock(); } assert !held; }",
    );
    desk.expect("recurve solve p.prog --certificate c", 0, "if b { unlock(); }");
    desk.expect("recurve check p.prog c", 0, "valid");
}

#[test]
fn a_comment_does_not_keep_a_joined_goal_from_being_filled_in() {
    let desk = with(
        "goal buchi(a) and buchi(b);
         proc main() /* { */ { while true { if choose { a /* : */ : skip; } else { b: skip; } } }",
    );
    desk.expect("recurve solve p.prog", 0, "This program was checked");
}
