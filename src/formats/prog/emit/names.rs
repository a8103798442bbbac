//! Keeps the program's names where the language allows them, and finds new ones that clash with nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Language;

/// The keywords of C, and the names in its library that a program is likely to use.
const RESERVED_IN_C: &str = "alignas alignof asm auto case char constexpr continue default do double extern float for \
    goto inline int linux long main nullptr register restrict short signed sizeof static static_assert struct switch \
    thread_local typedef typeof union unix unsigned void volatile ASSUME NDEBUG NULL input_u64 input_i128 \
    abort abs accept access alarm alloca atexit atoi bind bsearch calloc ceil clock close connect cos div dup exit exp \
    fabs floor fork free getc gets index isalpha isdigit isspace kill labs link listen log log2 malloc memchr memcmp \
    memcpy memmove memset open pause pipe poll pow printf putc putchar puts qsort raise rand random read realloc recv \
    remainder remove rename rewind round scanf select send signal sin sleep socket sqrt strcat strchr strcmp strcpy \
    strlen sync system tan time tolower toupper trunc wait write";

/// The keywords of Rust, and the names that emitted code relies on.
const RESERVED_IN_RUST: &str = "abstract as async await become box continue crate do dyn extern final fn for gen impl in \
    let loop macro match mod move mut override priv pub ref self Self static struct super trait try typeof unsafe \
    unsized use virtual where yield Some None Ok Err FnMut Input Program new usize u8 u16 u32 u64 u128 i8 i16 i32 i64 i128";

/// The names in emitted code.
pub(super) struct Names<'a> {
    /// The language of the code.
    language: Language,
    /// The words of the program.
    words: FxHashSet<&'a str>,
    /// The name that was made up for each purpose.
    made_up: FxHashMap<String, String>,
    /// All of those.
    taken: FxHashSet<String>,
    /// The temporaries in the current procedure.
    pub temporaries: usize,
}

impl<'a> Names<'a> {
    /// Names for the program in `text`.
    pub fn new(text: &'a str, language: Language) -> Self {
        let words = text.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
        Self { language, words, made_up: FxHashMap::default(), taken: FxHashSet::default(), temporaries: 0 }
    }

    /// What the code calls the program's `name`.
    pub fn of(&mut self, name: &str) -> String {
        if !self.is_reserved(name) {
            return name.into();
        }
        let ascii =
            name.chars().map(|c| if c.is_ascii() { c.to_string() } else { format!("u{:04x}", u32::from(c)) });
        let prefix = if name.starts_with('_') { "x" } else { "" };
        self.made_up(&format!("{prefix}{}_", ascii.collect::<String>()), name)
    }

    /// A name like `wish` that nothing else has. It is the same each time for the same `purpose`.
    pub fn made_up(&mut self, wish: &str, purpose: &str) -> String {
        let key = format!("{wish} {purpose}");
        if let Some(name) = self.made_up.get(&key) {
            return name.clone();
        }
        let mut name = wish.to_owned();
        while self.words.contains(name.as_str()) || !self.taken.insert(name.clone()) {
            name.push('_');
        }
        self.made_up.insert(key, name.clone());
        name
    }

    /// A name for an intermediate result.
    pub fn temporary(&mut self) -> String {
        self.temporaries += 1;
        self.made_up(&format!("t{}", self.temporaries), "")
    }

    fn is_reserved(&self, name: &str) -> bool {
        let (list, endings): (_, &[&str]) = match self.language {
            Language::C => (RESERVED_IN_C, &["_t", "_MIN", "_MAX", "_C", "_WIDTH"]),
            Language::Rust => (RESERVED_IN_RUST, &[]),
        };
        let headers = ["int", "uint", "INT", "UINT", "SIZE", "PTRDIFF", "SIG_ATOMIC", "WCHAR", "WINT"];
        let is_from_header = headers.iter().any(|start| name.starts_with(start))
            && endings.iter().any(|end| name.ends_with(end));
        !name.is_ascii()
            || name.starts_with('_')
            || is_from_header
            || list.split_whitespace().any(|word| word == name)
    }
}
