//! `recurve convert`.

use super::Exit;
use crate::Error;

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {}

pub(super) fn run(_args: &Args) -> Result<Exit, Error> {
    Err(Error::Usage("this command is not supported yet".into()))
}
