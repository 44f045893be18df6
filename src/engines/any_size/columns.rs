//! Decides obligations a rule at a time, in parallel.

use itertools::Itertools;
use rayon::prelude::*;

use super::effort::Effort;
use super::outcome::Obligation;
use super::query::{Encoder, Query, Subject};
use super::reuse::{self, Keys};
use super::search::{Answer, Finding, Search};
use super::{Argument, Options};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::lang::model::RuleId;
use crate::semantics::solvers::isolated;

/// What was found for one rule, or for one `init`.
pub struct Column {
    pub rule: Option<RuleId>,
    pub findings: Vec<(Obligation, Finding)>,
    /// The step neither happens nor faults. Only [`Effort::FIRST`] asks.
    pub vacuous: bool,
    pub solver_calls: usize,
    /// If they were asked for.
    pub arguments: Vec<Argument>,
}

/// A query, and what is known of it.
struct Question {
    query: Query,
    keys: Option<Keys>,
    answer: Answer,
}

/// A question that has been dealt with.
struct Closed {
    keys: Option<Keys>,
    answer: Answer,
    obligations: Vec<Obligation>,
    argument: Option<Argument>,
}

struct Questions {
    rule: Option<RuleId>,
    /// That about the conjuncts, and then any about the safety checks.
    questions: Vec<Question>,
}

/// `wanted` is in ascending order. `progress` is told of each finished rule.
pub fn decide(
    encoder: &Encoder,
    wanted: &[Obligation],
    effort: Effort,
    options: Options,
    progress: &(dyn Fn() + Sync),
) -> Result<Vec<Column>> {
    let model = encoder.model;
    let subjects = |rule: Option<RuleId>| match rule {
        Some(rule) => vec![Subject::Rule(&model.rules[rule])],
        None if model.inits.is_empty() => vec![Subject::Start(None)],
        None => model.inits.iter().map(|init| Subject::Start(Some(init))).collect(),
    };
    let by_rule = wanted.chunk_by(|a, b| a.rule == b.rule);
    let work = by_rule.flat_map(|group| subjects(group[0].rule).into_iter().map(move |it| (it, group))).collect_vec();
    // Everything is lowered before anything is solved, so that a refusal comes at once, and is always the first one.
    let lowered: Vec<_> =
        work.into_par_iter().map(|(subject, group)| Questions::new(encoder, subject, group, options)).collect();
    let mut all: Vec<Questions> = lowered.into_iter().try_collect()?;
    if let Some(store) = options.store {
        let questions = all.iter_mut().flat_map(|it| &mut it.questions);
        reuse::recall(store, &mut questions.filter_map(|it| Some((it.keys.as_ref()?, &mut it.answer))).collect_vec());
    }
    let close = |questions: Questions| {
        let rule = questions.rule;
        let closed = questions.close(effort, options, encoder.budget);
        rule.inspect(|_| progress());
        (rule, closed)
    };
    let closed: Vec<_> = all.into_par_iter().with_max_len(1).map(close).collect();
    if let Some(store) = options.store {
        reuse::remember(
            store,
            closed.iter().flat_map(|(_, it)| it).filter_map(|it| Some((it.keys.as_ref()?, &it.answer))),
        );
    }
    Ok(closed.into_iter().map(|(rule, closed)| Column::new(rule, closed)).collect())
}

impl Questions {
    fn new(encoder: &Encoder, subject: Subject, wanted: &[Obligation], options: Options) -> Result<Questions> {
        let conjuncts = wanted.iter().filter_map(|obligation| obligation.conjunct).collect_vec();
        let safety = (conjuncts.len() < wanted.len()).then(|| encoder.safety(subject)).transpose()?;
        let question =
            |query| Question { keys: options.store.map(|_| Keys::new(&query)), answer: Answer::new(&query), query };
        let queries = [encoder.consecution(subject, &conjuncts)?].into_iter().chain(safety);
        Ok(Questions { rule: wanted[0].rule, questions: queries.map(question).collect() })
    }

    fn close(self, effort: Effort, options: Options, budget: &Budget) -> Vec<Closed> {
        let Questions { rule, questions } = self;
        let tests_vacuity = |position: usize| position == 0 && effort == Effort::FIRST;
        let may_need_z3 = questions.iter().enumerate().any(|(position, Question { query, answer, .. })| {
            answer.is_open(tests_vacuity(position)) && query.theory.logic.has_integers()
        });
        let close_all = || {
            let close =
                |(position, it): (usize, Question)| it.close(rule, effort, tests_vacuity(position), options, budget);
            questions.into_iter().enumerate().map(close).collect()
        };
        // A context takes time to make.
        if may_need_z3 && budget.check().is_ok() { isolated::in_new_context(close_all) } else { close_all() }
    }
}

impl Question {
    fn close(
        mut self,
        rule: Option<RuleId>,
        effort: Effort,
        tests_vacuity: bool,
        options: Options,
        budget: &Budget,
    ) -> Closed {
        let mut search = Search::new(&mut self.query, &mut self.answer, effort, budget);
        search.run(tests_vacuity);
        let lemmas = search.instances.lemmas;
        let Question { query, keys, answer } = self;
        let obligations = query.goals.iter().map(|goal| Obligation { rule, conjunct: goal.conjunct }).collect_vec();
        let argument = options.keeps_arguments.then(|| Argument {
            goals: (0..obligations.len())
                .map(|at| (obligations[at], query.goals[at].formula, answer.holds(at)))
                .collect(),
            logic: query.theory.logic,
            step: query.step,
            premises: query.premises,
            lemmas: lemmas.into_iter().map(|(_, formula)| formula).collect(),
        });
        Closed { keys, answer, obligations, argument }
    }
}

impl Column {
    fn new(rule: Option<RuleId>, closed: Vec<Closed>) -> Column {
        let is_safe = closed.get(1).is_some_and(|safety| safety.answer.holds(0));
        let vacuous = closed[0].answer.is_vacuous == Some(true) && is_safe;
        let mut column = Column { rule, findings: Vec::new(), vacuous, solver_calls: 0, arguments: Vec::new() };
        for Closed { answer, obligations, argument, .. } in closed {
            let findings =
                answer.findings.into_iter().map(|finding| finding.expect("a search gives each goal a finding"));
            column.findings.extend(std::iter::zip(obligations, findings));
            column.solver_calls += answer.solver_calls;
            column.arguments.extend(argument);
        }
        column
    }
}
