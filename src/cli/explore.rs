//! `cxlprove explore`

use super::session::{Exit, Session};
use crate::error::{Error, Result};

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: &Arguments, _: &Session) -> Result<Exit> {
    Err(Error::Usage("this command is not built yet".into()))
}
