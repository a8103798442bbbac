//! Other programs: external solvers, honest or not, and outside checks of what is exported.

use crate::Desk;

fn solve_with(script: &str, game: &str, flags: &str, code: i32, words: &str) {
    let desk = Desk::new();
    desk.write("my solver.sh", script);
    let command = "--backend external --solver-command 'sh \"my solver.sh\" {}'";
    desk.expect(&format!("recurve solve examples/{game} {command} {flags}"), code, words);
}

#[test]
fn an_external_solver_gets_the_formula_and_its_loss_is_certified() {
    let honest = "recurve solve \"$1\" | sed 's/^win/s SATISFIABLE/; s/^lose/s UNSATISFIABLE/'";
    solve_with(honest, "sites.game", "", 0, "in -> right");
    solve_with(
        honest,
        "sites-clash.game",
        "--certificate c && recurve check examples/sites-clash.game c",
        0,
        "valid: lose",
    );
}

#[test]
fn a_faulty_external_solver_gives_unknown() {
    solve_with("echo 's SATISFIABLE'; echo 'v 1 0'", "sites-clash.game", "", 3, "model falsifies clause");
    solve_with("echo 's SATISFIABLE'", "sites.game", "", 3, "printed no model");
    solve_with("exit 10", "sites.game", "", 3, "printed no model");
    solve_with("echo 's SATISFIABLE'; echo 'v -1 -2'", "sites.game", "", 3, "only the beginning of a model");
    solve_with("echo 's UNSATISFIABLE'; exit 10", "sites.game", "", 3, "no clear answer");
    solve_with("echo 's UNSATISFIABLE'", "sites.game", "", 3, "found a win");
    solve_with(
        "echo 's UNSATISFIABLE'",
        "double-buffer.prog",
        "--strategy persistent",
        3,
        "a satisfiable formula",
    );
    solve_with("echo 'out of luck' >&2; exit 1", "sites.game", "", 3, "out of luck");
    solve_with("sleep 1000", "sites.game", "--timeout 0.2", 3, "time limit");
    Desk::new().expect(
        "recurve solve examples/sites.game --backend external --solver-command ./absent",
        2,
        "cannot run",
    );
}

#[test]
fn cadical_does_not_see_its_environment_variables() {
    let desk = Desk::new();
    let solve = "recurve solve examples/pigeons.cnf --engine formula --threads 1 --certificate";
    desk.expect(&format!("{solve} plain"), 0, "lose");
    for variable in
        ["CADICAL_FACTOR=1", "CADICAL_PHASE=0", "CADICAL_LIDRUP_TRACE=trace", "CADICAL_API_TRACE=trace"]
    {
        desk.expect(&format!("{variable} {solve} set && cmp plain set && test ! -e trace"), 0, "lose");
    }
}

#[test]
fn an_external_solver_still_sees_them() {
    let desk = Desk::new();
    let solver = "--backend external --solver-command 'sh -c \"echo factor $CADICAL_FACTOR\"'";
    desk.expect(&format!("CADICAL_FACTOR=1 recurve solve examples/sites.game {solver}"), 3, "factor 1");
}

#[test]
#[ignore = "needs rate"]
fn rate_accepts_exported_proofs() {
    let desk = Desk::new();
    for (game, backend) in
        [("pigeons 6", "cadical"), ("pigeons 5", "varisat"), ("grid 7", "cadical"), ("clash 50", "cadical")]
    {
        desk.expect(
            &format!("recurve generate {game} | recurve solve - -q --backend {backend} --proof-dir p"),
            0,
            "lose",
        );
        desk.expect("rate --skip-unit-deletions p/formula.cnf p/proof.drat", 0, "s VERIFIED");
    }
}

#[test]
#[ignore = "needs cadical and z3"]
fn other_solvers_agree_on_the_encodings() {
    let desk = Desk::new();
    for (game, code, word) in [("tour 8", 10, "sat\n"), ("library 6", 10, "sat\n"), ("grid 3", 20, "unsat\n")]
    {
        desk.expect(
            &format!("recurve generate {game} | recurve encode - --to dimacs | cadical -q"),
            code,
            "",
        );
        let run =
            desk.expect(&format!("recurve generate {game} | recurve encode - --to smtlib | z3 -in"), 0, "");
        assert_eq!(run.out, word);
    }
}
