//! Keeps the program's names where the language allows them, and finds new ones that clash with nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Language;
use crate::formats::prog::syntax;

/// The keywords of C, and the functions that a program is likely to be linked with or that compilers take for their own.
const RESERVED_IN_C: &str = "alignas alignof asm auto case char constexpr continue default do double extern float for \
    goto inline int linux long main nullptr register restrict short signed sizeof static static_assert struct switch \
    thread_local typedef typeof union unix unsigned void volatile ASSUME NDEBUG NULL input_u64 input_i128 \
    abort abs accept access alarm aligned_alloc alloca atexit atoi bcmp bcopy bind bsearch bzero calloc clock close \
    connect dup execl execle execlp execv execve execvp exit ffs ffsl ffsll fork fprintf fputc fputs free fscanf fwrite \
    getc gets gettext imaxabs index isascii kill labs link listen llabs malloc memchr memcmp memcpy memmove mempcpy \
    memset open pause pipe poll printf putc putchar puts qsort raise rand random read realloc recv remove rename rewind \
    rindex scanf select send signal sleep snprintf socket sprintf sscanf stpcpy stpncpy strcasecmp strcat strchr strcmp \
    strcpy strcspn strdup strftime strlen strncasecmp strncat strncmp strncpy strndup strnlen strpbrk strrchr strspn \
    strstr sync system time toascii tolower toupper towlower towupper vfprintf vfscanf vprintf vscanf vsnprintf \
    vsprintf vsscanf wait write feclearexcept fegetenv fegetexceptflag fegetround feholdexcept feraiseexcept \
    fesetenv fesetexceptflag fesetround fetestexcept feupdateenv";

/// C's functions on real and complex numbers, each of which also exists with an `f` or an `l` at its end.
const MATHS_IN_C: &str = "acos acosh asin asinh atan atan2 atanh cabs cacos cacosh carg casin casinh catan catanh cbrt \
    ccos ccosh ceil cexp cimag clog clog10 conj copysign cos cosh cpow cproj creal csin csinh csqrt ctan ctanh drem erf \
    erfc exp exp10 exp2 expm1 fabs fdim finite floor fma fmax fmin fmod frexp gamma hypot ilogb isinf isnan j0 j1 jn \
    ldexp lgamma llrint llround log log10 log1p log2 logb lrint lround modf nan nearbyint nextafter nexttoward pow pow10 \
    remainder remquo rint round roundeven scalb scalbln scalbn signbit significand sin sincos sinh sqrt tan tanh tgamma \
    trunc y0 y1 yn";

/// What C tests characters for, in functions that begin with `is` or `isw`.
const CLASSES_IN_C: &str = "alnum alpha blank cntrl digit graph lower print punct space upper xdigit";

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
        let words = syntax::tokens(text).map(|word| word.text).collect();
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
        let is_in = |list: &str, name: Option<&str>| list.split_whitespace().any(|word| Some(word) == name);
        let is_in_library = is_in(MATHS_IN_C, Some(name))
            || is_in(MATHS_IN_C, name.strip_suffix(['f', 'l']))
            || is_in(CLASSES_IN_C, name.strip_prefix("isw").or(name.strip_prefix("is")));
        !name.is_ascii()
            || name.starts_with('_')
            || is_from_header
            || is_in(list, Some(name))
            || self.language == Language::C && is_in_library
    }
}
