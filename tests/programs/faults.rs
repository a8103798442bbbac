//! Bad programs are refused with the place, the reason and a hint.

use fastrand::Rng;
use recurve::Error;
use recurve::formats::{self, Format};

use crate::support::{compile, example};

fn refusal(text: &str) -> String {
    match formats::parse_game(text, Format::Prog).and_then(|input| formats::to_recursive(&input.game)) {
        Err(Error::Input(error)) => error.to_string(),
        other => panic!("expected a refusal of\n{text}\nand got {:?}", other.map(drop)),
    }
}

/// Each case is a program with `^` before the offending text, and the words that the message must hold.
#[test]
fn each_mistake_is_named_at_its_place() {
    let cases = [
        ("proc main() { var x = true; assert ^y; }", "`y` is not declared"),
        ("var locked = false; proc main() { ^lokced = true; }", "did you mean `locked`?"),
        ("proc main() { var x = ^true }", "add `;`"),
        ("proc main() { var x = true; if x ^= true {} }", "write `==`"),
        ("proc main() ^{ if true { }", "never closed"),
        ("proc main() { var ^n = 0; }", "`n` needs a type"),
        ("proc main() { var ^n = choose(0..3); }", "`n` needs a type"),
        ("proc main() { var n: ^int = 0; }", "a range as its type"),
        ("proc main() { var n: 0..3 = ^4; }", "4 is outside the range 0..3"),
        ("proc main() { var n: ^3..0; }", "is empty"),
        ("proc main() { var n: 0..3; if ^n {} }", "expected a `bool`, found a number"),
        ("enum E { A, B } proc main() { var e = A; e = ^1; }", "the values are A, B"),
        ("proc main() { assert 1 < 2 ^< 3; }", "cannot be chained"),
        ("proc main() { assert ^input + 1 == 2; }", "input(0..3)"),
        ("proc f(a: bool, b: bool) {} proc main() { f(input, ^choose); }", "cannot follow"),
        ("proc f(a: bool) {} proc main() { ^f(); }", "takes 1 argument, not 0"),
        ("proc f() {} proc main() { assert ^f(); }", "returns no value"),
        ("proc f() -> bool { if input { return true; } ^} proc main() {}", "without returning a value"),
        ("proc main() { return ^1; }", "has no result"),
        ("proc main() { ^break; }", "outside a loop"),
        ("proc main() { ^main(); }", "`main` cannot be called"),
        ("proc ^start() {}", "no `main`"),
        ("^proc main(x: bool) {}", "no parameters"),
        ("var x = true; proc main() { var ^x = false; }", "already the name of a variable"),
        ("var x = true; var y = ^x; proc main() {}", "must be a constant"),
        ("var x = true; proc f() writes ^x {} proc main() {}", "with no body"),
        ("proc main() { var x = true; assert old(^x); }", "no value at the entry"),
        ("goal buchi(^idle); proc main() { idel: skip; }", "`idel`"),
        ("^goal safe and bounded stack; proc main() {}", "stack condition"),
        ("proc main() { var ^input = true; }", "is a keyword"),
        ("proc main() { assert ^true & false; }", "write `&&`"),
        ("proc main() { assert true ^-> false; }", "write `==>`"),
        ("^fn main() {}", "`proc name("),
        ("proc main() { let ^x = 1; }", "`var name: type = value;`"),
        ("proc main() { if true {} elif ^false {} }", "write `else if`"),
        ("proc main() { if true {} elif (false^) {} }", "write `else if`"),
        ("proc main() { var n: u8; n^++; }", "write `n += 1;`"),
        ("proc main() { for i in 0..^=3 {} }", "includes both ends"),
        ("proc main() { for i in 0..3 { ^i = 2; } }", "counts the rounds"),
        ("proc main() { var n: u8; for i in 0..^n { n = choose; } }", "an end that stays"),
        ("proc main() { ^continue; }", "outside a loop"),
        ("proc main() { var a: ^u8[4]; }", "`[type; length]`"),
        ("proc main() { var a: [u8; ^0]; }", "from 1 to 1000 elements"),
        (
            "proc main() { var a: [u8; 2] = ^[1, 2, 3]; }",
            "expected an array of 2 numbers, found an array of 3",
        ),
        ("proc main() { var a: [u8; 2]; assert ^a > 1; }", "pick one element"),
        ("proc main() { var a: u8; a[^0] = 1; }", "only an array"),
        ("proc f() ^ensures choose; proc main() {}", "cannot hold a `choose`"),
        ("ghost var g: bool; proc main() { ^var x = g; }", "cannot flow into a change of a real variable"),
        ("ghost var g: bool; var a: [u8; 2]; proc main() { ^a[g ? 1 : 0] = 1; }", "cannot flow"),
        ("ghost var g: bool; var x: bool; proc main() { if g {} else { ^x = true; } }", "cannot decide"),
        ("ghost var g: bool; proc f(x: bool) {} proc main() { ^f(g); }", "cannot flow into a call"),
        ("ghost var g: bool; proc f() -> bool; proc main() { assert g && ^f(); }", "cannot decide"),
        ("ghost var g: bool; proc f() -> bool { ^return input && g; } proc main() {}", "a `return`"),
        ("ghost var g: bool; proc main() { while true { if g { ^break; } } }", "cannot decide"),
        ("ghost var g: bool; proc f() reads ^g; proc main() {}", "no choice can see"),
        ("proc main() {} ^/* ", "no closing"),
        ("const N = ^99999999999999999999; proc main() {}", "too large"),
        ("proc main() { var n: 0..1000000 = ^input; }", "the limit is 65536"),
    ];
    for (marked, words) in cases {
        let message = refusal(&marked.replace('^', ""));
        let place = format!(":1:{}", marked.find('^').unwrap() + 1);
        assert!(
            message.contains(words) && message.lines().any(|line| line.ends_with(&place)),
            "{marked}\n{message}"
        );
    }
}

#[test]
fn deep_nesting_is_refused_and_ordinary_nesting_is_not() {
    let shapes: [fn(usize) -> String; 5] = [
        |n| format!("assert {}true{};", "(".repeat(n), ")".repeat(n)),
        |n| format!("assert {}true;", "!".repeat(n)),
        |n| format!("assert true{};", " && true".repeat(n)),
        |n| format!("assert {}true;", "false ? false : ".repeat(n)),
        |n| format!("{}{}", "if input {".repeat(n), "}".repeat(n)),
    ];
    for shape in shapes {
        compile(&format!("proc main() {{ {} }}", shape(190)));
        assert!(refusal(&format!("proc main() {{ {} }}", shape(100_000))).contains("may nest 200 deep"));
    }
    compile(&format!("proc main() {{ {} {{}} }}", "if input {} else ".repeat(5_000)));
}

#[test]
fn a_long_chain_of_calls_needs_no_stack() {
    let links: String = (0..20_000).map(|n| format!("proc p{n}() {{ p{}(); }}\n", n + 1)).collect();
    compile(&format!(
        "var g = false; {links} proc p20000() {{ g = true; }} proc main() {{ p0(); assert g; }}"
    ));
}

#[test]
fn a_program_with_too_many_valuations_is_refused() {
    let text = "type Word = 0..65535;
                proc main() { var a: Word = input; var b: Word = input; var c: Word = input; var d: Word = input;
                              assert a + b + c + d >= 0; }";
    assert!(refusal(text).contains("the program is too large"));
}

#[test]
fn a_damaged_program_is_compiled_or_refused() {
    let mut rng = Rng::with_seed(1);
    let mut refused = 0;
    for name in ["lock", "retry", "traversal", "server", "codec"] {
        let text = example(name);
        let words: Vec<&str> = text.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
        for _ in 0..300 {
            let mut damaged = words.clone();
            damaged[rng.usize(..words.len())] = if rng.bool() { "" } else { words[rng.usize(..words.len())] };
            match formats::parse_game(&damaged.concat(), Format::Prog) {
                Ok(input) => input.game.validate().unwrap(),
                Err(error) => refused += usize::from(matches!(error, Error::Input(_))),
            }
        }
    }
    assert!(refused > 300, "only {refused} were refused");
}
