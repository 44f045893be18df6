//! One check of a design, as the flags ask for it.

use super::arguments::Arguments;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::cli::induction::{self, Answer};
use crate::cli::session::Session;
use crate::engines::induction::{Checked, Explaining, Request, check as check_design};
use crate::load::design::Design;

pub fn check(design: &Design, arguments: &Arguments, session: &Session, budget: &Budget) -> Result<Checked> {
    if arguments.shard.is_some() && session.options.no_cache {
        session.warn("with --no-cache, a shard leaves nothing to gather");
    }
    let failures = arguments.show.unwrap_or(induction::explaining(session).failures);
    let request = Request {
        rules: &arguments.rules,
        conjuncts: &arguments.conjuncts,
        shard: arguments.shard,
        encoding: arguments.encoding,
        certify: arguments.certify,
        store: None,
        explaining: Explaining { failures, suggest: arguments.suggest },
    };
    induction::observed(session, design, request, |request, observer| check_design(design, request, observer, budget))
}

pub fn answer(checked: &Checked, arguments: &Arguments, session: &Session) -> Result<Answer> {
    let mut answer = match checked {
        Checked::Finite(finite) => induction::finite_answer(finite, &arguments.model, session)?,
        Checked::AnySize(any_size) => induction::any_size_answer(any_size, &arguments.model, session)?,
    };
    if let (Checked::Finite(_), true) = (checked, session.options.json) {
        answer.fields["encoding"] = serde_json::json!(arguments.encoding);
    }
    Ok(answer)
}
