//! The JSON Schemas agree with the reader, the writer and the reports.

use recurve::formats::{self, Format};
use recurve::generate;
use serde_json::{Value, json};

use crate::support::{FAMILIES, run, written};

/// A test of values against the schema in the file `name`, which says why it refuses one.
fn schema(name: &str) -> impl Fn(&Value) -> Result<(), String> + use<> {
    let mut schemas = boon::Schemas::new();
    let path = format!("{}/schemas/{name}", env!("CARGO_MANIFEST_DIR"));
    let index = boon::Compiler::new().compile(&path, &mut schemas).unwrap();
    move |value| schemas.validate(value, index).map_err(|error| format!("{error:#}"))
}

/// The JSON pointers of all objects within `value`.
fn objects(value: &Value, pointer: &str) -> Vec<String> {
    match value {
        Value::Array(items) => items
            .iter()
            .take(2)
            .zip(0..)
            .flat_map(|(item, at)| objects(item, &format!("{pointer}/{at}")))
            .collect(),
        Value::Object(members) => {
            let inner = members.iter().flat_map(|(key, member)| objects(member, &format!("{pointer}/{key}")));
            inner.chain([pointer.into()]).collect()
        }
        _ => vec![],
    }
}

#[test]
fn the_game_schema_and_the_reader_want_the_same_keys() {
    let validate = schema("game.schema.json");
    for (family, seed) in itertools::iproduct!(FAMILIES, 0..8) {
        let game: Value =
            serde_json::from_str(&written(&generate::game(family, 2, seed), Format::Json)).unwrap();
        validate(&game).unwrap();
        for pointer in objects(&game, "") {
            let keys = game.pointer(&pointer).unwrap().as_object().unwrap().keys();
            for (key, value) in
                itertools::iproduct!(keys.map(String::as_str).chain(["extra"]), [None, Some(json!(-1))])
            {
                let mut changed = game.clone();
                let object = changed.pointer_mut(&pointer).unwrap().as_object_mut().unwrap();
                match value {
                    Some(value) => object.insert(key.into(), value),
                    None => object.remove(key),
                };
                // A schema cannot see that a name has lost its declaration.
                let is_reference = |error: String| error.contains("there is no") || error.contains("has no");
                let is_shaped = formats::parse_game(&changed.to_string(), Format::Json)
                    .map_or_else(|error| is_reference(error.to_string()), |_| true);
                assert_eq!(validate(&changed).is_ok(), is_shaped, "{pointer}/{key} in {changed}");
            }
        }
    }
}

#[test]
fn real_reports_fit_their_schema_and_all_their_fields_are_in_it() {
    let validate = schema("report.schema.json");
    let described: Value = serde_json::from_str(include_str!("../../schemas/report.schema.json")).unwrap();
    let mut runs: Vec<(&str, String)> = [
        "examples/pick.game missing.json",
        "examples/pick.game --strategy global --region",
        "examples/pick.game --timeout 0",
        "examples/lock.prog --solutions 3",
        "examples/lock-conflict.prog",
        "examples/lock-conflict.prog --strategy persistent --states 1",
        "examples/lock.prog --strategy persistent",
        "examples/overrun.prog",
    ]
    .map(|args| (args, String::new()))
    .into();
    let pushdown = written(&generate::game("pushdown", 2, 0), Format::Pdg);
    let dynamic = "game dynamic\nglobal s, t, u\nstart s a\nfinal globals u\nschedule rounds 1\ns a -> t b\nt a -> u b\n";
    let files = [
        ("-", "p cnf 1 1\n1 0\n"),
        ("- --region", "0 1 0 0;\n"),
        ("- --region", &pushdown),
        ("- --timing uniform", "Rules: p # -> p #; Control States: p Eloise 0;"),
        ("-", dynamic),
        ("- --steps 1", dynamic),
        ("- --target 1|1", "2 2\n0 0 -> 1 1\n"),
        ("- --target 1|1", "2 2\n0 0 -> 0 1\n"),
    ];
    runs.extend(files.map(|(args, text)| (args, text.into())));
    let folder = tempfile::tempdir().unwrap();
    let certificate = folder.path().join("certificate");
    let mut seen = std::collections::BTreeSet::new();
    for (args, input) in runs {
        let mut args: Vec<&str> = ["solve", "--json"].into_iter().chain(args.split(' ')).collect();
        args.extend(
            ["--certificate", certificate.to_str().unwrap()].into_iter().filter(|_| !input.is_empty()),
        );
        let result = run(&args, &input);
        assert!(!result.out.is_empty(), "{args:?}: {}", result.err);
        for line in result.out.lines() {
            let report: Value = serde_json::from_str(line).unwrap();
            validate(&report).unwrap_or_else(|fault| panic!("{args:?}: {fault}"));
            seen.extend(report.as_object().unwrap().keys().cloned());
        }
    }
    let undescribed: Vec<_> =
        seen.iter().filter(|field| described["properties"].get(field).is_none()).collect();
    assert!(undescribed.is_empty(), "add {undescribed:?} to the schema");
    assert!(seen.len() >= 30, "{seen:?}");
    assert!(validate(&json!({"verdict": "unknown", "certified": false})).is_err());
}
