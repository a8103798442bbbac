//! The LRAT checker, on small proofs written for each rule.

use recurve_encodings::Cnf;

/// All four clauses over two variables.
const SQUARE: &[&[i32]] = &[&[1, 2], &[-1, 2], &[1, -2], &[-1, -2]];

fn check(clauses: &[&[i32]], mut proof: &[u8]) -> Result<(), String> {
    let mut formula = Cnf::default();
    clauses.iter().for_each(|clause| formula.add(clause.iter().copied()));
    recurve_checker::lrat::check(&formula, &mut proof).map_err(|error| error.to_string())
}

#[test]
fn valid_proofs_are_accepted() {
    for proof in [
        &b"5 2 0 1 2 0\n6 0 5 3 4 0\n"[..],
        b"\xef\xbb\xbfc a comment\r\n5 2 2 0 1 2 0\r\n5 d 1 2 0\r\n\r\n900000000000 0 5 3 4 0",
        b"a\x0a\x04\x00\x02\x04\x00d\x02\x04\x00a\x0c\x00\x0a\x06\x08\x00",
        // A tautology needs no hints.
        b"5 1 -1 0 0\n6 2 0 1 2 0\n7 0 6 3 4 0\n",
        // A definition of a new variable, and then a clause that is RAT but not implied.
        b"5 -2147483647 1 0 0\n6 2147483647 -1 0 0\n7 3 0 0\n8 2 0 1 2 0\n9 0 8 3 4 0\n",
        b"5 1 0 -2 1 -4 3 0\n6 0 5 2 4 0\n",
    ] {
        assert_eq!(check(SQUARE, proof), Ok(()), "{}", proof.escape_ascii());
    }
    assert_eq!(check(&[&[1, -1], &[2, 2], &[-2]], b"4 0 2 3 0\n"), Ok(()));
    assert_eq!(check(&[&[1], &[]], b""), Ok(()));
}

#[test]
fn invalid_proofs_are_refused_with_the_reason() {
    for (proof, why) in [
        ("5 0 0\n", "the hints of clause 5 lead to no conflict"),
        ("5 2 0 1 2 0\n5 d 3 0\n6 0 5 3 4 0\n", "clause 6 uses clause 3, which was deleted"),
        ("5 2 0 1 7 0\n", "uses clause 7"),
        ("5 0 1 2 0\n", "clause 1, which is not unit"),
        ("5 2 0 0\n", "the hints of clause 5 lead to no conflict"),
        ("5 1 0 -2 1 0\n", "resolvent with clause 4"),
        ("5 1 0 -2 1 -2 1 0\n", "resolvent with clause 4"),
        ("5 1 0 -2 1 -4 0\n", "resolvent with clause 4"),
        ("5 3 0 0\n6 -3 0 0\n", "the hints of clause 6 lead to no conflict"),
        ("4 2 0 1 2 0\n", "another clause has that id"),
        ("5 2 0 1 2 0\n", "without the empty clause"),
        ("", "without the empty clause"),
        ("5 2 0 1 2 0\n6 0 5 3 4", "cut off in step 2"),
        ("5 2x 0 1 2 0\n", "not a number"),
        ("5 99999999999999999999 0 0\n", "too large"),
        ("0 2 0 1 2 0\n", "id is not positive"),
    ] {
        let message = check(SQUARE, proof.as_bytes()).unwrap_err();
        assert!(message.contains(why), "{proof:?}: {message}");
    }
}

#[test]
fn no_sequence_of_steps_refutes_a_satisfiable_formula() {
    let (mut chance, mut admitted) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..60 {
        // The proof grows by every random step that the checker lets pass.
        let (mut proof, mut id) = (String::new(), 4);
        for _ in 0..300 {
            let mut numbers = |most: usize, bound: i32| -> String {
                let numbers =
                    (0..chance.usize(..=most)).map(|_| chance.i32(-bound..=bound)).filter(|&n| n != 0);
                numbers.map(|number| format!("{number} ")).collect()
            };
            let longer = format!("{proof}{id} {}0 {}0\n", numbers(2, 4), numbers(4, id));
            if check(&SQUARE[..3], longer.as_bytes()).unwrap_err().contains("without the empty clause") {
                (proof, id, admitted) = (longer, id + 1, admitted + 1);
            }
        }
    }
    assert!(admitted > 500, "only {admitted} steps passed");
}
