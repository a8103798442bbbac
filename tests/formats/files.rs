//! Files as people and other systems save them read as the clean one does.

use std::io::{Read, Write};

use recurve::formats::{Format, ReadOptions, read_bytes, read_game};
use recurve::games::Game;

use crate::support::{PICK, parse, run, written};

/// A small file of each format, with its extension.
fn samples() -> Vec<(&'static str, String)> {
    let text = PICK.replace("left", "côté");
    vec![
        ("json", written(&parse(&text, Format::Game), Format::Json)),
        ("game", format!("# Café\n{text}")),
        ("cnf", "c Café\np cnf 2 2\n1 -2 0\n2 0\n".into()),
        ("pdg", "// Café\nControl States:\np Eloise 0;\nRules:\np # -> p #;\n".into()),
        ("ehoa", format!("/* Café */ {}", include_str!("../../examples/arbiter.ehoa"))),
    ]
}

fn read(name: &str, bytes: &[u8]) -> Game {
    read_bytes(name, bytes, &ReadOptions::default()).unwrap_or_else(|error| panic!("{error}")).game
}

fn fault(name: &str, bytes: &[u8]) -> String {
    read_bytes(name, bytes, &ReadOptions::default()).unwrap_err().to_string()
}

fn compressed(bytes: &[u8]) -> [(&'static str, Vec<u8>); 3] {
    let drain = |mut encoder: Box<dyn Read + '_>| {
        let mut packed = Vec::new();
        encoder.read_to_end(&mut packed).unwrap();
        packed
    };
    [
        ("gz", drain(Box::new(flate2::read::GzEncoder::new(bytes, flate2::Compression::fast())))),
        ("bz2", drain(Box::new(bzip2::read::BzEncoder::new(bytes, bzip2::Compression::fast())))),
        ("xz", drain(Box::new(liblzma::read::XzEncoder::new(bytes, 0)))),
    ]
}

#[test]
fn a_git_lfs_pointer_is_named() {
    let pointer = b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9000\n";
    for name in ["a.ehoa", "a.pg", "a.cnf.gz", "a.json", "a.prog", "a"] {
        assert!(fault(name, pointer).contains("Git LFS pointer"), "{name}");
    }
}

#[test]
fn encodings_and_line_ends() {
    for (extension, text) in samples() {
        let marked = format!("\u{feff}{text}");
        let utf16 =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        let variants = [
            marked.clone().into_bytes(),
            utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
            encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            format!("\n\n{}\u{1a}", text.replace('\n', " \t\n\n")).into_bytes(),
            text.trim_end().into(),
        ];
        let clean = read(&format!("a.{extension}"), text.as_bytes());
        for (number, bytes) in variants.iter().enumerate() {
            for name in [format!("a.{extension}"), format!("A.{}", extension.to_uppercase()), "a.txt".into()]
            {
                assert_eq!(read(&name, bytes), clean, "variant {number} of {extension} as {name}");
            }
        }
    }
}

#[test]
fn a_code_page_is_announced_or_named() {
    let text = PICK.replace("left", "налево");
    let bytes = encoding_rs::WINDOWS_1251.encode(&text).0;
    let assumed = run(&["convert", "-", "--to", "game"], &bytes);
    assert!(
        assumed.code == Some(0) && assumed.err.contains("<stdin>:10") && assumed.err.contains("--encoding")
    );
    let named = run(&["convert", "-", "--to", "game", "--encoding", "windows-1251"], &bytes);
    assert_eq!((named.out, named.err.as_str()), (text, ""));
}

#[test]
fn compressed_files_may_come_in_several_parts() {
    for (extension, text) in samples() {
        let clean = read(&format!("a.{extension}"), text.as_bytes());
        let (head, tail) = text.as_bytes().split_at(9);
        for ((method, head), (_, tail)) in compressed(head).into_iter().zip(compressed(tail)) {
            let bytes = [head, tail].concat();
            assert_eq!(read(&format!("a.{extension}.{method}"), &bytes), clean);
            assert_eq!(read("a", &bytes), clean);
            assert!(fault("a", &bytes[..bytes.len() - 6]).contains("damaged or cut off"), "{method}");
        }
    }
}

#[test]
fn a_bomb_is_refused() {
    // Some ten gigabytes of spaces.
    let [_, (_, part), _] = compressed(&vec![b' '; 1 << 20]);
    assert!(fault("a.cnf.bz2", &part.repeat(10_000)).contains("limit on expansion"));
}

#[test]
fn a_huge_file_is_refused_unread() {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(b"{").unwrap();
    file.as_file().set_len((1 << 30) + 1).unwrap();
    assert!(
        read_game(file.path(), &ReadOptions::default()).unwrap_err().to_string().contains("limit of 1 GiB")
    );
}

#[test]
fn what_is_not_a_game_is_called_what_it_is() {
    assert!(fault("a.json", b" \n").contains("empty"));
    assert!(fault("a.json", b"PK\x03\x04\x14\0").contains("zip archive"));
    assert!(fault("a.json", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR").contains("binary data"));
    assert!(fault("a.json", b"\xff\xfe{\0\"").contains("not valid UTF-16"));
    assert!(fault("a.json", b"\xef\xbb\xbf{\"\xe9\"}").contains("a.json:1:3"));
    assert!(fault("a", b"Dear diary").contains("--from"));
    assert!(fault("a.json", PICK.as_bytes()).contains("try `--from game`"));
}

#[test]
fn from_outranks_the_extension() {
    let mut options = ReadOptions::default();
    options.from = Some(Format::Game);
    assert_eq!(read_bytes("a.json", PICK.as_bytes(), &options).unwrap().game, parse(PICK, Format::Game));
}
