//! The benchmark program.
//!
//! A request passes down a binary tree of stages. Each stage has twelve live bits, and reaches all 4,096 of their
//! valuations: the global `level`, its parameter `size`, and an input `noise`. It asks a policy of its own, which
//! has no body and cannot see the noise, for a grant. The grant must pass three assertions, and changes the level
//! that the next stage sees.

use std::io::{self, Write};

use fastrand::Rng;

/// The options of `recurve generate program`.
#[derive(Clone, Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Generator {
    /// The number of procedures besides `main`, rounded up to an even number
    #[arg(value_name = "SIZE", default_value_t = 200, value_parser = clap::value_parser!(u32).range(1..=6000))]
    pub size: u32,
    /// Selects one program of that size
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

impl Generator {
    /// Writes the program. The controller wins it.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let (stages, mut rng) = (self.size.div_ceil(2), Rng::with_seed(self.seed));
        writeln!(out, "goal terminate;\n\nvar level: 0..15;\n")?;
        writeln!(out, "proc main() {{\n  level = input;\n  stage0(input);\n}}")?;
        (0..stages).try_for_each(|index| stage(index, stages, &mut rng, out))
    }
}

fn stage(index: u32, stages: u32, rng: &mut Rng, out: &mut dyn Write) -> io::Result<()> {
    let (large, low, spike) = (rng.u32(4..12), rng.u32(2..8), rng.u32(0..16));
    let high = rng.u32(low..14);
    write!(
        out,
        "
proc policy{index}(size: 0..15) -> 0..3 reads level;

proc stage{index}(size: 0..15) {{
  var noise: 0..15 = input;
  var grant = policy{index}(size);
  assert size < {large} || grant >= 2;
  assert level >= {low} || grant != 3;
  assert noise != {spike} || grant != (level > {high} ? 2 : 0);
  level = (level + grant) % 16;
"
    )?;
    for child in (2 * index + 1..=2 * index + 2).filter(|&child| child < stages) {
        writeln!(
            out,
            "  if input {{\n    stage{child}((size + {}) % 16);\n    return;\n  }}",
            rng.u32(1..16)
        )?;
    }
    writeln!(out, "}}")
}
