//! Exit codes, reports and output files.

use serde_json::json;

use crate::Desk;

#[test]
fn a_win_shows_its_strategy() {
    let report = Desk::new().expect("recurve solve examples/sites.game --json", 0, "").json();
    assert_eq!((&report["verdict"], &report["certified"]), (&json!("win"), &json!(false)));
    let expected = json!([
        {"module": "Main", "entry": "in", "exits": [], "calls": ["Pick.in"], "moves": []},
        {"module": "Pick", "entry": "in", "exits": ["right"], "calls": [], "moves": [["in", "right"]]}]);
    assert_eq!(report["strategy"], expected);
}

#[test]
fn a_satisfiable_formula_shows_its_assignment() {
    let run = Desk::new().expect("printf 'p cnf 4 2\\n-2 0\\n2 3 0\\n' | recurve solve - --json", 0, "");
    assert_eq!(run.json()["assignment"], json!([-1, -2, 3, -4]));
}

#[test]
fn each_command_begins_its_help_with_its_summary() {
    let desk = Desk::new();
    let help = desk.expect("COLUMNS=200 recurve -h", 0, "Commands:").out;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    for line in listed.take_while(|line| !line.starts_with("  help")) {
        let (command, summary) = line.trim().split_once(' ').unwrap();
        assert_eq!(desk.run(&format!("recurve {command} -h")).out.lines().next(), Some(summary.trim()));
    }
}

#[test]
fn exit_codes_follow_the_interface() {
    let desk = Desk::new();
    desk.expect("recurve solve examples/sites-clash.game --certificate lost", 0, "lose");
    desk.expect("recurve check examples/sites-clash.game lost", 0, "valid: lose");
    desk.expect("gzip < lost | recurve check examples/sites-clash.game -", 0, "valid: lose");
    desk.expect("recurve check examples/sites.game lost", 1, "invalid");
    desk.expect("recurve check examples/sites.game examples/sites.game", 1, "not a certificate");
    desk.expect("recurve check examples/sites.game absent", 2, "absent");
    desk.expect("recurve solve absent.json", 2, "absent.json");
    desk.expect("recurve solve examples/sites.game --timeout 0", 3, "unknown");
    desk.expect("recurve solve examples/sites.game --sat-exit-codes", 10, "win");
    desk.expect("recurve solve examples/pigeons.cnf --sat-exit-codes", 20, "lose");
    desk.expect("recurve solve examples/sites.game --sat-exit-codes --timeout 0", 0, "unknown");
}

#[test]
fn an_unsupported_question_names_what_would_work() {
    let desk = Desk::new();
    desk.expect(
        "sed 's/objective reach/objective buchi/' examples/sites.game | recurve solve - --timing finitary",
        2,
        "--strategy global",
    );
    desk.expect("recurve generate pushdown | recurve solve - --strategy modular", 2, "--strategy global");
    desk.expect(
        "recurve solve examples/sites.game --engine fixpoint",
        2,
        "sat, lemmas, order, formula, labels",
    );
    desk.expect("recurve solve examples/sites.game --engine sat --backend z3", 2, "cadical, varisat");
    desk.expect("recurve solve examples/sites.game --backend external", 2, "--solver-command");
    desk.expect("recurve solve examples/sites.game --rounds 2", 2, "`--rounds` does not apply");
}

#[test]
fn an_exported_proof_passes_check_proof() {
    let desk = Desk::new();
    for backend in ["cadical", "varisat"] {
        desk.expect(
            &format!("recurve solve examples/pigeons.cnf --backend {backend} --proof-dir p"),
            0,
            "lose",
        );
        desk.expect("recurve check-proof p/formula.cnf p/proof.lrat", 0, "valid");
        desk.expect(
            "head -n 3 p/proof.lrat | recurve check-proof p/formula.cnf -",
            1,
            "without the empty clause",
        );
    }
}

#[test]
fn the_encoded_formula_is_a_game_with_the_same_verdict() {
    let desk = Desk::new();
    desk.expect(
        "recurve encode examples/sites.game --to dimacs",
        0,
        "exit \"right\" of \"Pick.in\" may be used",
    );
    desk.expect("recurve encode examples/sites.game --to dimacs | recurve solve - --sat-exit-codes", 10, "");
    desk.expect(
        "recurve encode examples/sites-clash.game --to dimacs | recurve solve - --sat-exit-codes",
        20,
        "",
    );
}

#[test]
fn names_stay_text_in_formulas_and_on_terminals() {
    let desk = Desk::new();
    let name = "x\n0\n(assert false)\u{1b}[2J";
    let module = json!({"name": "M", "entries": [name], "exits": [], "nodes": [{"name": name}], "edges": []});
    let game = json!({"version": 1, "kind": "recursive", "start": format!("M.{name}"), "modules": [module],
        "objective": {"type": "avoid", "set": []}});
    desk.write("odd.json", &game.to_string());
    desk.expect("recurve encode odd.json --to dimacs | recurve solve - --sat-exit-codes", 10, "");
    let script = desk.expect("recurve encode odd.json --to smtlib", 0, "(check-sat)").out;
    assert!(script.lines().all(|line| line.starts_with(';') || !line.contains("(assert false)")), "{script}");
    assert!(!desk.expect("recurve solve odd.json", 0, "win").out.contains('\u{1b}'));
}

#[test]
fn an_output_file_appears_whole_or_not_at_all() {
    let desk = Desk::new();
    desk.write("kept", "old");
    // A limit on the size of files makes writing fail midway, as a full disk does.
    let command = "recurve generate pigeons 5 > g.json; trap '' XFSZ; ulimit -f 1; recurve solve g.json --certificate kept";
    desk.expect(command, 2, "cannot write kept");
    assert_eq!(desk.run("cat kept; echo; ls -A").out, "old\nexamples\ng.json\nkept\n");
    desk.expect("recurve solve g.json --certificate g.json", 2, "would overwrite the game");
    desk.expect("recurve solve g.json --certificate absent/folder", 2, "cannot write absent/folder");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_or_closed_output_is_no_panic() {
    let desk = Desk::new();
    desk.expect("recurve solve examples/sites.game > /dev/full", 2, "cannot write the output");
    let run = desk.expect(
        "recurve generate library 300 | recurve encode - --to dimacs | head -n 1",
        0,
        "Satisfiable",
    );
    assert_eq!(run.err, "");
}

#[test]
fn a_certificate_or_proof_may_be_indented_or_in_utf_16() {
    let desk = Desk::new();
    let as_utf_16 = |name: &str, text: &str| {
        let units = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
        std::fs::write(desk.0.path().join(name), units).unwrap();
    };
    desk.expect("recurve solve examples/sites.game --certificate won", 0, "win");
    let indented = format!("\n{:#}", desk.run("cat won").json());
    desk.write("won", &indented);
    desk.expect("recurve check examples/sites.game won", 0, "valid: win");
    as_utf_16("won", &indented);
    desk.expect("recurve check examples/sites.game won", 0, "valid: win");
    desk.expect("recurve solve examples/pigeons.cnf --proof-dir .", 0, "lose");
    as_utf_16("proof.lrat", &desk.run("cat proof.lrat").out);
    desk.expect("recurve check-proof formula.cnf proof.lrat", 0, "valid: the formula is unsatisfiable");
}
