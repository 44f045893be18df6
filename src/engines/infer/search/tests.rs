//! Holds the search against the SAT solver.

use itertools::Itertools;

use super::Search;
use crate::base::budget::{Budget, Stop};
use crate::engines::random::{Random, seeds};
use crate::lang::model::{Domain, Tags};
use crate::load::design::Design;
use crate::semantics::solvers::{Answer, Solver};
use crate::semantics::symbolic::{Bool, Evaluator, Terms, Variable};

const LARGE_ENUM: i64 = 130;

fn with_variables(sizes: impl Iterator<Item = i64>) -> Terms {
    let text = format!("enum E {{ {} }}\nvar e: E", (0..LARGE_ENUM).map(|number| format!("V{number}")).join(", "));
    let mut terms = Terms::listing_enums(&Design::default().with_text("enum", &text).unwrap().model().unwrap().types);
    sizes.for_each(|size| _ = terms.new_variable(Domain { low: 0, high: size - 1 }));
    terms
}

fn search_on(terms: &Terms) -> Search {
    Search::new(terms, &terms.variables().map(|variable| terms.domain(variable).high).collect_vec())
}

fn random_term(terms: &mut Terms, random: &mut Random, depth: usize) -> Bool {
    if depth == 0 || random.below(3) == 0 {
        let variable = Variable::slot(random.below(terms.variables().len()));
        let (period, shift) = (2 + random.below(3) as i64, random.below(4) as i64);
        let values = terms.domain(variable).values().filter(|value| (value + shift) % period == 0);
        return terms.variable_among(variable, &Tags::one_of(values)).negated_if(random.below(2) == 0);
    }
    let operands = [(); 2].map(|()| random_term(terms, random, depth - 1));
    terms.and(operands).negated_if(random.below(2) == 0)
}

#[test]
fn random_questions_under_changing_premises_get_the_answers_of_the_sat_solver() {
    let (budget, mut refuted) = (Budget::default(), Vec::new());
    for seed in seeds(40) {
        let mut random = Random(seed);
        let mut terms = with_variables((0..20).map(|_| [2, 2, 3, 5, 13, 64, LARGE_ENUM][random.below(7)]));
        let (mut search, mut solver, mut premises) = (search_on(&terms), Solver::new(true, &budget), Vec::new());
        for _ in 0..50 {
            for _ in 0..4 {
                let options = [(); 3].map(|()| random_term(&mut terms, &mut random, 2));
                premises.push(terms.or(options));
                search.assert_under(&terms, premises.len() - 1, premises[premises.len() - 1]);
            }
            let assumed = (0..premises.len()).filter(|_| random.below(8) > 0).collect_vec();
            let question = random_term(&mut terms, &mut random, 3);
            let all_of = |ids: &[usize]| ids.iter().map(|&id| premises[id]).chain([question]).collect_vec();
            search.ask(&terms, &[question], |id| assumed.contains(&id));
            let support = search.refute(None, &budget).unwrap();
            if let Some(support) = &support {
                assert!(support.iter().all(|id| assumed.contains(id)), "seed {seed}");
                assert_eq!(solver.check(&terms, &all_of(support)), Ok(Answer::Unsat), "seed {seed}");
            } else {
                let mut evaluator = Evaluator::new(&terms, |variable| search.value(&terms, variable).or(Some(0)));
                assert!(all_of(&assumed).into_iter().all(|term| evaluator.truth(term) == Some(true)), "seed {seed}");
            }
            refuted.push(support.is_some());
        }
        assert!(!search.has_met_arithmetic);
    }
    assert!(refuted.into_iter().counts().values().filter(|&&count| count > 200).count() == 2);
}

/// It takes enough conflicts for restarts, and for clauses to be forgotten.
#[test]
fn eight_pigeons_need_eight_holes_and_a_limit_stops_the_proof() {
    let (mut terms, budget) = (with_variables([8; 8].into_iter()), Budget::default());
    let mut search = search_on(&terms);
    for [one, other] in terms.variables().collect_vec().into_iter().array_combinations() {
        let [one, other] = [one, other].map(|pigeon| terms.read(pigeon));
        let is_apart = !terms.equal(one, other);
        search.assert_under(&terms, 0, is_apart);
    }
    let outside_last = terms.variables().map(|pigeon| terms.literal(pigeon, 0x7f)).collect_vec();
    search.ask(&terms, &outside_last, |_| true);
    assert!(matches!(search.refute(Some(100), &budget), Err(Stop::GaveUp(_))));
    assert_eq!(search.refute(None, &budget), Ok(Some(vec![0])));
    search.ask(&terms, &outside_last, |_| false);
    assert_eq!(search.refute(None, &budget), Ok(None));
    search.ask(&terms, &outside_last[1..], |_| true);
    assert_eq!(search.refute(None, &budget), Ok(None));
    assert_eq!(search.value(&terms, Variable::slot(0)), Some(7));
}
