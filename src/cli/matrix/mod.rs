//! `cxlprove matrix`

mod arguments;
mod check;
mod watch;

use std::mem::ManuallyDrop;

pub use arguments::Arguments;

use super::session::{Exit, Session};
use crate::base::error::Result;
use crate::semantics::solvers;

pub fn run(arguments: &Arguments, session: &Session) -> Result<Exit> {
    if arguments.watch {
        return watch::run(arguments, session);
    }
    if rayon::current_num_threads() > 1 {
        // Another thread gets ready while this one reads the model.
        rayon::spawn(solvers::warm_up);
    }
    // The process is about to end, and freeing a large model piece by piece takes time.
    let design = ManuallyDrop::new(session.design(&arguments.model)?);
    let checked = ManuallyDrop::new(check::check(&design, arguments, session, &session.budget)?);
    check::answer(&checked, arguments, session)?.print(session)
}
