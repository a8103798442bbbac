//! `recurve manual`.

use std::path::{Path, PathBuf};

use clap::{Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;

use super::{Cli, Exit};
use crate::Error;
use crate::runtime::output::{make_folder, write_file, write_stdout};

/// Write the manual pages or a shell's completions
#[derive(clap::Args)]
#[group(multiple = false)]
pub(super) struct Args {
    /// Print this shell's completions, in the place of the main manual page
    #[arg(long, value_name = "SHELL")]
    completions: Option<Shell>,
    /// Write the main manual page, and one for each command, into this folder
    #[arg(long, value_name = "DIR")]
    pages: Option<PathBuf>,
}

pub(super) fn run(args: &Args) -> Result<Exit, Error> {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    match (args.completions, &args.pages) {
        (Some(shell), _) => {
            // The generator panics if it cannot write, so it writes to memory.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut command, "recurve", &mut script);
            write_stdout(|out| Ok(out.write_all(&script)?))?;
        }
        (None, Some(folder)) => write_pages(&command, folder)?,
        (None, None) => write_stdout(|out| Ok(page(&command).render(out)?))?,
    }
    Ok(Exit::Success)
}

fn page(command: &Command) -> Man {
    Man::new(command.clone()).source(concat!("recurve ", env!("CARGO_PKG_VERSION")))
}

/// Writes the page of `command`, and those of the subcommands that it refers to.
fn write_pages(command: &Command, folder: &Path) -> Result<(), Error> {
    make_folder(folder)?;
    let page = page(command);
    write_file(&folder.join(page.get_filename()), |out| Ok(page.render(out)?))?;
    command.get_subcommands().try_for_each(|subcommand| write_pages(subcommand, folder))
}
