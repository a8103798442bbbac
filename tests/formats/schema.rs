//! The JSON Schemas agree with the reader, the writer and the reports.

use recurve::formats::{self, Format};
use recurve::generate;
use serde_json::{Value, json};

use crate::support::{FAMILIES, written};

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
