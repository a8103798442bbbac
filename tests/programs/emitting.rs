//! Emitted code compiles without a warning, and does what the interpreter does.

use std::fmt::Write as _;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use recurve::generate::narrow::{self, Forms};
use recurve::internals::program::{self, Ending, Language};

use crate::support::{printed, recurve, report};

/// Answers inputs from its arguments, and prints what is asked and how the run ends.
const C_DRIVER: &str = r#"
int printf(const char *, ...);
void exit(int);
#define ASSUME(...) if (!(__VA_ARGS__)) { printf("excused\n"); exit(0); }
#include "emitted.c"
static char **next;
static uint64_t answer(uint64_t low, uint64_t high) {
    uint64_t value = 0;
    if (!*next) { printf("more\n"); exit(0); }
    printf("%llu %llu\n", (unsigned long long)low, (unsigned long long)high);
    for (char *digit = *next++; *digit; digit++) value = value * 10 + (uint64_t)(*digit - '0');
    return value;
}
int64_t input(int64_t low, int64_t high) { return (int64_t)answer((uint64_t)low, (uint64_t)high); }
uint64_t input_u64(uint64_t low, uint64_t high) { return answer(low, high); }
int main(int count, char **arguments) { next = arguments + 1; main_(); printf("returned\n"); }
"#;

/// The same in Rust, where `START` runs the program with `answer`.
const RUST_DRIVER: &str = r#"
mod emitted;
fn main() {
    std::panic::set_hook(Box::new(|panic| println!("{}", if panic.to_string().contains("assumption") { "excused".into() } else { panic.to_string() })));
    let mut next = std::env::args().skip(1);
    #[allow(unused)]
    let answer = move |low: i128, high: i128| {
        let Some(digits) = next.next() else { println!("more"); std::process::exit(0) };
        println!("{} {}", low as u64, high as u64);
        let bits: u64 = digits.parse().unwrap();
        if low < 0 { i128::from(bits as i64) } else { i128::from(bits) }
    };
    START;
    println!("returned");
}
"#;

fn build(folder: &Path, compiler: &str, arguments: &str, code: &str) {
    let output = Command::new(compiler).args(arguments.split(' ')).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{}\n{code}", String::from_utf8_lossy(&output.stderr));
}

/// Compiles the program in `text` both ways, and returns on how many random runs both agree with the interpreter.
fn compare(text: &str, runs: u64) -> usize {
    let folder = tempfile::tempdir().unwrap();
    let [c, rust] =
        [Language::C, Language::Rust].map(|language| program::source_code(text, language).unwrap());
    let start = if rust.contains("fn main(&mut") {
        "emitted::Program::new(answer).main()"
    } else {
        "emitted::main()"
    };
    for (name, code) in [
        ("emitted.c", &*c),
        ("emitted.rs", &rust),
        ("driver.c", C_DRIVER),
        ("driver.rs", &RUST_DRIVER.replace("START", start)),
    ] {
        std::fs::write(folder.path().join(name), code).unwrap();
    }
    build(
        folder.path(),
        "cc",
        "-std=c99 -Wall -Werror -fsanitize=undefined -fno-sanitize-recover driver.c -o c",
        &c,
    );
    // Some warnings are given only for the main file.
    build(folder.path(), "cc", "-std=c99 -Wall -Werror -c emitted.c", &c);
    build(folder.path(), "rustc", "--edition 2021 -D warnings driver.rs -o rust", &rust);
    let mut compared = 0;
    for seed in 0..runs {
        let (mut rng, mut answers, mut expected) = (Rng::with_seed(seed), Vec::new(), String::new());
        let ending = program::run(text, 3_000, |low, high| {
            let value =
                [low, high, 0.clamp(low, high), rng.i128(low..=high), rng.i128(low..=high)][rng.usize(..5)];
            writeln!(expected, "{} {}", low as u64, high as u64).unwrap();
            answers.push((value as u64).to_string());
            value
        });
        expected += match ending {
            Some(Ending::Returned) => "returned\n",
            Some(Ending::Excused(_)) => "excused\n",
            None if answers.len() == 3_000 => "more\n",
            // Nothing is promised of a run that fails, and one that spins cannot be waited for.
            _ => continue,
        };
        for (binary, code) in [("c", &c), ("rust", &rust)] {
            let output = Command::new(folder.path().join(binary)).args(&answers).output().unwrap();
            let complaint = String::from_utf8_lossy(&output.stderr);
            let found = String::from_utf8_lossy(&output.stdout);
            let agreed = found.lines().zip(expected.lines()).take_while(|(one, other)| one == other).count();
            assert!(
                found == expected,
                "run {seed} differs after {agreed} inputs: {complaint}\n{text}\n{code}"
            );
        }
        compared += 1;
    }
    compared
}

#[test]
#[ignore = "needs cc and rustc"]
fn the_code_of_every_winning_example_runs_as_the_interpreter_does() {
    let mut won = 0;
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "prog") {
            let report =
                serde_json::from_slice(&recurve(&["solve", path.to_str().unwrap(), "--json"]).stdout);
            if let Some(text) = report.unwrap_or(serde_json::Value::Null)["program"].as_str() {
                assert!(compare(text, 8) > 0, "{text}");
                won += 1;
            }
        }
    }
    assert!(won >= 5, "only {won} examples were won");
}

#[test]
#[ignore = "needs cc and rustc"]
fn the_code_of_random_programs_runs_as_the_interpreter_does() {
    let texts =
        (0..).map(|seed| narrow::program(seed, Forms { sketches: true, extended: true, ghosts: false }).text);
    let filled = texts.filter_map(|text| report(&text, false, 1)["program"].as_str().map(String::from));
    let compared: usize = filled.take(20).map(|text| compare(&text, 4)).sum();
    assert!(compared > 40, "only {compared} runs were compared");
}

/// A number made of the variables in [`wide_arithmetic_is_exact`].
fn number(rng: &mut Rng, depth: usize) -> String {
    let leaves =
        ["a", "b", "c", "d", "e", "f", "K", "1", "-3", "0xFFFFFFFF", "0x8000000000000000", "255", "t[f & 1]"];
    if depth == 0 {
        return leaves[rng.usize(..leaves.len())].into();
    }
    let shallower = rng.usize(..depth);
    let (left, right) = (number(rng, depth - 1), number(rng, shallower));
    let mut one_of = |words: &[&'static str]| words[rng.usize(..words.len())];
    match one_of(&["ring", "ring", "ring", "divide", "shift", "call", "unary", "cast", "test"]) {
        "ring" => format!("({left} {} {right})", one_of(&["+", "-", "*", "&", "|", "^"])),
        "divide" => format!("({left} {} ({right} | 1))", one_of(&["/", "%"])),
        "shift" => format!("({left} {} ({right} & {}))", one_of(&["<<", ">>"]), one_of(&["7", "31", "63"])),
        "call" => format!("{}({left}, {right})", one_of(&["min", "max"])),
        "unary" => format!("{}({left})", one_of(&["-", "~", "abs"])),
        "cast" => format!("({left} as {})", one_of(&["u8", "i8", "u32", "i32", "u64", "i64", "Odd"])),
        _ => format!("({left} {} {right} ? {left} : 7)", one_of(&["<", "==", ">="])),
    }
}

#[test]
#[ignore = "needs cc and rustc"]
fn wide_arithmetic_is_exact() {
    let (mut rng, mut compared) = (Rng::with_seed(1), 0);
    for _ in 0..12 {
        // Which inputs are asked for gives away the value of each expression, bit by bit.
        let mut text = String::from(
            "const K = 4096; type Odd = -2..4;
             proc show(n: u64) { for i in 0..63 { if n >> i & 1 == 1 { var one: bool = input; } else { var zero: Odd = input; } } }
             proc main() { var a: u64 = input; var b: i64 = input; var c: u32 = input; var d: i32 = input;
                           var e: u16 = input; var f: i8 = input; var t: [u32; 2] = input;\n",
        );
        for _ in 0..20 {
            let value = number(&mut rng, 3);
            writeln!(text, "show({value} as u64); show(({value} >> 40) as u64);").unwrap();
        }
        compared += compare(&(text + "}"), 10);
    }
    assert!(compared > 40, "only {compared} runs were compared");
}

#[test]
#[ignore = "needs cc and rustc"]
fn names_that_clash_are_escaped() {
    let text = "enum match { None, self } var int: match = input; var int_: bool; var t1: u8; const size_t = 2;
                proc exit(_: bool, größe: [u8; size_t]) -> bool ensures result == old(_) { return _; }
                proc loop() -> u8 { t1 = input; return t1; }
                proc main() { var fn: 0..510 = loop() + loop(); int_ = exit(int == None, [1, 2]); assume int_; }";
    assert_eq!(compare(text, 6), 6);
}

#[test]
#[ignore = "needs cc and rustc"]
fn a_failing_operation_in_dead_code_compiles() {
    let text = "const WIDTH = 0;
                proc main() { var x: u8 = input; if WIDTH > 0 { x = x / 0 + x % 0 + (x >> -1) + (x << 200); } }";
    assert_eq!(compare(text, 2), 2);
}

#[test]
#[ignore = "needs cc and rustc"]
fn what_the_compilers_know_or_fold_changes_nothing() {
    let text = "// It starts in main_.
                const N = 3; const K = 1; var g: 0..N;
                proc llabs(c: i64) -> i64 { return 7; }
                proc isupper(c: u8) -> bool { return c > 9; }
                proc fminf() -> 0..N { return [g, 2][K]; }
                proc main() {
                  var z: u8 = input;
                  if g > 5 { z = 200 + 100; }
                  assert llabs(1) == 7 && isupper(10) && fminf() == 2;
                }";
    assert_eq!(compare(text, 2), 2);
}

#[test]
fn a_call_in_a_list_or_an_index_is_written_once() {
    for value in ["[1, 2, 3, 0][f(x)]", "[f(x), 1][1]", "[f(x); 4][x]"] {
        let text = format!(
            "proc f(n: 0..3) -> 0..3 {{ return n; }} proc main() {{ var x: 0..3 = input; x = {value}; }}"
        );
        assert_eq!(program::source_code(&text, Language::C).unwrap().matches("f(x)").count(), 1, "{value}");
    }
}

#[test]
fn code_is_written_even_when_only_the_verdict_is_printed() {
    let folder = tempfile::tempdir().unwrap();
    let [c, rust, filled] =
        ["out.c", "out.rs", "out.prog"].map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    let arguments =
        ["solve", "examples/retry.prog", "--quiet", "--emit", &c, "--emit", &rust, "--filled", &filled];
    assert_eq!(printed(&arguments, 0), "win\n");
    for (path, code) in [
        (c, "bool should_retry(Reply reply, uint8_t retries) {"),
        (rust, "reply == Reply::Busy"),
        (filled, "PATIENCE"),
    ] {
        assert!(std::fs::read_to_string(path).unwrap().contains(code), "{code}");
    }
    printed(&["solve", "examples/retry.prog", "--emit", "out.java"], 2);
    printed(&["solve", "examples/pick.game", "--emit", "out.c"], 2);
}
