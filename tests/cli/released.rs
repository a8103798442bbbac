//! What scripts could rely on in the first release.

use crate::Desk;

#[test]
fn a_report_has_its_fields_though_the_game_is_large() {
    let desk = Desk::bare();
    let bulk = "var x: 0..999 = input; var y: 0..599 = input; assert x + y >= 0;";
    let main = format!("proc main() {{ var a: 0..3 = input; assert f(a) == (a < 2); {bulk} }}");
    desk.write("p.prog", &format!("proc f(a: 0..3) -> bool; {main}"));
    let report = desk.expect("recurve solve p.prog --json", 0, "").json();
    assert_eq!(report["contracts"]["f"].as_array().map(Vec::len), Some(4));
}

#[test]
fn a_flag_that_leaves_the_question_alone_stops_no_command() {
    let desk = Desk::new();
    desk.expect("recurve solve examples/readers-lock.game --max-bound 3", 0, "`--max-bound` has no effect");
    desk.expect("recurve draw examples/pick.game --region", 0, "`--region` has no effect");
    desk.expect("recurve draw examples/lock.prog --game --backend external", 0, "nothing is highlighted");
}

#[test]
fn a_game_opens_under_an_extension_that_a_later_format_has_taken() {
    let desk = Desk::new();
    for extension in ["pds", "hoa", "ehoa"] {
        desk.expect(&format!("cp examples/pick.game a.{extension}; recurve solve a.{extension}"), 0, "win");
    }
}
