//! An output destroys nothing that the user still needs.

use crate::Desk;

#[test]
fn no_command_writes_over_what_it_reads() {
    let desk = Desk::new();
    desk.write("a.cnf", "p cnf 1 1\n1 0\n");
    desk.write("a.prog", "proc main() { assert choose; }\n");
    desk.write("a.tts", "2 2\n0 0 -> 1 1\n");
    desk.write("a.prop", "1|1\n");
    let before = desk.run("cat a.*").out;
    for line in [
        "encode a.cnf --to dimacs -o ./a.cnf",
        "draw a.prog --to dot -o a.prog",
        "convert a.prog --to json -o a.prog",
        "repair a.prog --filled a.prog",
        "solve a.tts --certificate a.prop",
    ] {
        desk.expect(&format!("recurve {line}"), 2, "would overwrite");
    }
    assert_eq!(desk.run("cat a.*").out, before);
    desk.expect("recurve convert examples/pick.game -o examples/pick.game", 0, "");
}

#[test]
fn two_outputs_do_not_share_a_file() {
    let desk = Desk::new();
    let solve = "recurve solve examples/detour.pg";
    desk.expect(&format!("{solve} --certificate same --solution same"), 2, "would both write same");
    desk.expect(&format!("{solve} --certificate /dev/null --solution /dev/null"), 0, "win");
}

#[test]
fn a_link_to_a_file_that_is_yet_to_be_made_survives() {
    let desk = Desk::new();
    let line = "ln -s made.json examples/link.json; recurve convert examples/pick.game -o examples/link.json";
    desk.expect(&format!("{line} && test -L examples/link.json && cat examples/made.json"), 0, "recursive");
}

#[test]
fn a_batch_refuses_to_emit_before_it_makes_a_folder() {
    let desk = Desk::new();
    desk.expect(
        "recurve solve examples/lock.prog examples/retry.prog --emit out.c",
        2,
        "`--emit` goes with one",
    );
    assert!(!desk.0.path().join("out.c").exists());
}
