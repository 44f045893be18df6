//! `cxlprove matrix`

mod arguments;
mod check;
mod watch;

use std::mem::ManuallyDrop;

pub use arguments::Arguments;

use super::session::{Exit, Session};
use crate::base::error::Result;

pub fn run(arguments: &Arguments, session: &Session) -> Result<Exit> {
    if arguments.watch {
        return watch::run(arguments, session);
    }
    // The process is about to end, and freeing a large model piece by piece takes time.
    let design = ManuallyDrop::new(session.design(&arguments.model)?);
    let checked = ManuallyDrop::new(check::check(&design, arguments, session, &session.budget)?);
    check::answer(&checked, arguments, session)?.print(session)
}
