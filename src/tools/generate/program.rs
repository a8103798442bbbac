//! The benchmark program.
//!
//! A request passes down a binary tree of stages. Each stage has twelve live bits, and reaches all 4,096 of their
//! valuations: the global `level`, its parameter `size`, and an input `noise`. It asks a policy of its own, which
//! has no body and cannot see the noise, for a grant. The grant must pass three assertions, and changes the level
//! that the next stage sees.

use std::io::{self, Write};

use fastrand::Rng;

/// Writes a program of `size` procedures besides `main`. The controller wins it.
pub(crate) fn write(size: u32, seed: u64, out: &mut dyn Write) -> io::Result<()> {
    let (stages, mut rng) = (size.div_ceil(2), Rng::with_seed(seed));
    writeln!(out, "goal terminate;\n\nvar level: 0..15;\n")?;
    writeln!(out, "proc main() {{\n  level = input;\n  stage0(input);\n}}")?;
    for index in 0..stages {
        stage(index, stages, &mut rng, out)?;
    }
    Ok(())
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
