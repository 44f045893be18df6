//! A proof certificate over datatypes and bit-vectors. It shares nothing with the one-hot lowering, and takes no hints.

use super::{Certificate, HEADER};
use crate::base::budget::{Budget, Stop};
use crate::lang::model::Model;
use crate::semantics::datatypes::{Encoding, LOGIC, Origin, Question};

pub fn certificate(model: &Model, budget: &Budget) -> Result<Certificate, Stop> {
    let (encoding, conjuncts) = (Encoding::new(model, budget)?, model.goals(true));
    let claims = [
        (Question::Faults, "fails no safety check, and stays within the types"),
        (Question::Breaks(&conjuncts), "leaves every conjunct true"),
    ];
    let total = Origin::all(model).count() * claims.len();
    let mut text = format!("{HEADER}; There are {total} obligations.\n{LOGIC}{}", encoding.prelude);
    let mut obligations = 0;
    for origin in Origin::all(model) {
        budget.check()?;
        budget.check_memory(text.len())?;
        let name = origin.name(model);
        text += &format!("\n; ---- {name} ----\n(push 1)\n{}", encoding.step(origin).text);
        for (question, claim) in claims {
            obligations += 1;
            text += &format!("; {obligations}. {name} {claim}\n{}", encoding.query(origin, question));
        }
        text += "(pop 1)\n";
    }
    Ok(Certificate { text: text + "(exit)\n", obligations })
}
