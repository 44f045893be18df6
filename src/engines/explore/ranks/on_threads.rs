//! Holds the shared search against the ordinary one, with a thread for each rank.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use itertools::Itertools;

use super::{Cause, Team, Transport};
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result};
use crate::engines::explore::{Counts, Deadlock, Exploration, Failure, Query, Reduction, Verdict, explore};
use crate::engines::random::{RandomModel, seeds};
use crate::lang::model::{Model, RuleId};
use crate::load::design::Design;

struct Channels {
    rank: usize,
    to: Vec<Sender<Vec<u8>>>,
    from: Vec<Receiver<Vec<u8>>>,
}

impl Transport for Channels {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.to.len()
    }

    fn exchange(&mut self, outgoing: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        self.to.iter().zip_eq(outgoing).for_each(|(rank, message)| rank.send(message).unwrap());
        self.from.iter().map(|rank| rank.recv().unwrap()).collect()
    }
}

/// What `work` gives on each rank. All must then be able to leave.
fn on_ranks<T: Send>(ranks: usize, work: impl Fn(&Team) -> Result<T> + Sync) -> Vec<Result<T>> {
    let mut ends = (0..ranks).map(|rank| Channels { rank, to: Vec::new(), from: Vec::new() }).collect_vec();
    for (from, to) in (0..ranks).cartesian_product(0..ranks) {
        let (sender, receiver) = channel();
        ends[from].to.push(sender);
        ends[to].from.push(receiver);
    }
    let run = |channels: Channels| {
        let team = Team::new(Box::new(channels));
        let result = work(&team);
        let cause = result.as_ref().map_or_else(Cause::from, |_| Cause::Finished);
        assert_eq!(team.leave(7 + team.rank as u8, cause, Duration::ZERO), Some(7));
        result
    };
    std::thread::scope(|scope| {
        let threads = ends.into_iter().map(|channels| scope.spawn(|| run(channels))).collect_vec();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

/// What must not depend on the number of ranks.
#[derive(Debug, PartialEq)]
enum Outcome {
    Proved {
        counts: Counts,
        never_fired: Vec<RuleId>,
    },
    Violated {
        steps: usize,
    },
    /// The reason names a rule that is enabled at the end of a trace, and traces differ.
    StutterInDoubt,
    Unknown(Stop),
}

fn outcome(exploration: &Exploration) -> Result<Outcome> {
    Ok(match exploration.verdict(&Budget::default())? {
        // Ranks do not look for starvation.
        Verdict::Proved | Verdict::Violated(Failure::Starvation(_), _) => {
            Outcome::Proved { counts: exploration.counts(), never_fired: exploration.never_fired() }
        }
        Verdict::Violated(_, trace) => Outcome::Violated { steps: trace.steps.len() },
        Verdict::Unknown(stop) if stop.to_string().contains("slicing leaves out") => Outcome::StutterInDoubt,
        Verdict::Unknown(stop) => Outcome::Unknown(stop),
        Verdict::Uncovered(_) => unreachable!("these models have no cover"),
    })
}

fn model(text: &str) -> Model {
    Design::default().with_text("model", text).unwrap().model().unwrap()
}

fn shared(team: &Team, model: &Model, query: &Query, budget: &Budget) -> Result<Outcome> {
    outcome(&team.explore(model, [0; 32], query, budget)?)
}

/// The outcome in one process, once each rank has had the same.
#[track_caller]
fn agreed(text: &str, ranks: usize, query: Query) -> Outcome {
    let (model, budget) = (model(text), Budget::default());
    let query = Query { goals: model.goals(false), ..query };
    let alone = outcome(&explore(&model, &query, &budget).unwrap()).unwrap();
    for result in on_ranks(ranks, |team| shared(team, &model, &query, &budget)) {
        assert_eq!(result.unwrap(), alone, "on {ranks} ranks:\n{text}");
    }
    alone
}

#[test]
fn ranks_agree_with_one_process_on_random_models() {
    let outcomes = seeds(150).map(|seed| {
        let query = Query {
            deadlock: [None, None, None, Some(Deadlock::Stuck), Some(Deadlock::Stuttering)][seed as usize % 5],
            symmetry: if seed % 2 == 0 { Reduction::Checked } else { Reduction::Off },
            ..Query::default()
        };
        agreed(&RandomModel::new(seed).to_string(), 2 + seed as usize % 3, query)
    });
    let proved = outcomes.filter(|outcome| matches!(outcome, Outcome::Proved { .. })).count();
    assert!((10..140).contains(&proved), "{proved}");
}

#[test]
fn a_stutter_in_doubt_hides_no_equally_near_violation() {
    let query = Query { deadlock: Some(Deadlock::Stuttering), ..Query::default() };
    for (ranks, odd) in (2..5).cartesian_product(1..5) {
        let fan = "var at: 0..4\nvar ticks: nat\nvar seen: bool\nrule Go(to: 1..4) when at == 0 { at = to }\n";
        let tick = |guard: &str| format!("{fan}rule Tick when at != 0 && {guard} {{ ticks = ticks + 1 }}\n");
        let outcome = |text: String| agreed(&text, ranks, query.clone());
        let (others, all) = (tick(&format!("at != {odd}")), tick("true"));
        assert_eq!(outcome(all.clone()), Outcome::StutterInDoubt);
        assert_eq!(outcome(others.clone()), Outcome::Violated { steps: 1 });
        assert_eq!(outcome(format!("{all}property p = at != {odd}")), Outcome::Violated { steps: 1 });
        assert_eq!(
            outcome(format!("{all}rule Fail when at == {odd} {{ at = at - 5 }}")),
            Outcome::Violated { steps: 2 }
        );
        assert_eq!(outcome(format!("{others}rule Flip when at == {odd} {{ seen = !seen }}")), Outcome::StutterInDoubt);
        // Only one of the ways to this state makes it stutter.
        let by_one_way = format!(
            "var at: 0..5\nvar seen: bool\nrule Go(to: 1..4) when at == 0 {{ at = to; seen = to == {odd} }}\n\
             rule Join when at > 0 && at < 5 {{ at = 5 }}\nrule See when at == 5 {{ seen = true }}"
        );
        assert_eq!(outcome(by_one_way), Outcome::Violated { steps: 2 });
    }
}

/// Its middle level takes each of two ranks several rounds.
const WIDE: &str = "var a: 0..139\nvar b: 0..139\nvar step: 0..3\nkeep a, b\n\
                    rule Spread when step == 0 { a = any 0..139; b = any 0..139; step = 1 }\n\
                    rule Swap when step == 1 { a = b; step = 2 }\n";

#[test]
fn a_wide_level_is_finished_before_the_next() {
    let Outcome::Proved { counts, .. } = agreed(WIDE, 2, Query::default()) else { panic!("not proved") };
    assert_eq!(counts, Counts { states: 19_741, transitions: 39_200, depth: 2, deadlocks: 140 });
    let failing_move = format!("{WIDE}rule Fail when step == 1 && a == 0 {{ a = a - 1 }}\n");
    assert_eq!(agreed(&failing_move, 2, Query::default()), Outcome::Violated { steps: 2 });
    let late_bad_state = format!("{failing_move}property p = a + b < 278");
    assert_eq!(agreed(&late_bad_state, 2, Query::default()), Outcome::Violated { steps: 1 });
}

#[test]
fn starts_and_limits_count_as_in_one_process() {
    let ring = "var n: 0..9\nkeep n\nrule Up { n = (n + 1) % 10 }\n";
    let at_most = |most| Query { most_states: Some(most), ..Query::default() };
    assert!(matches!(agreed(ring, 3, at_most(10)), Outcome::Proved { .. }));
    assert!(matches!(agreed(ring, 3, at_most(9)), Outcome::Unknown(_)));
    let bad_start = format!("{ring}init Of(k: 0..10) {{ n = k }}");
    assert_eq!(agreed(&bad_start, 3, Query::default()), Outcome::Violated { steps: 0 });
    let overflow = "var n: int\nkeep n\ninit { n = 2 }\nrule Square { n = n * n }";
    assert_eq!(agreed(overflow, 4, Query::default()), Outcome::Unknown(Stop::overflow()));
    let no_start = model(&format!("{ring}init {{ n = 1 }}\ninitially n == 2"));
    let results = on_ranks(2, |team| shared(team, &no_start, &Query::default(), &Budget::default()));
    assert!(results.iter().all(|result| matches!(result, Err(Error::Input { .. } | Error::Usage(_)))), "{results:?}");
}

#[test]
fn one_rank_that_stops_ends_them_all() {
    let (wide, query) = (model(WIDE), Query::default());
    let tight = |team: &Team| Budget::new(None, (team.rank == 1).then_some(1));
    for result in on_ranks(3, |team| shared(team, &wide, &query, &tight(team))) {
        assert_eq!(result.unwrap(), Outcome::Unknown(Stop::Memory));
    }
    let results = on_ranks(3, |team| match team.rank {
        2 => Err(Error::Usage("no such file".into())),
        _ => shared(team, &wide, &query, &Budget::default()),
    });
    assert!(matches!(&results[0], Err(Error::Usage(message)) if message == "on rank 2: no such file"), "{results:?}");
}

#[test]
fn ranks_that_differ_give_no_verdict() {
    let model =
        model("index Node = 2\nvar on: [Node]bool\nvar idle: bool\nkeep on\nrule Set(n: Node) { on[n] = true }");
    let others = [
        ([1; 32], Query::default(), "another model"),
        ([0; 32], Query { deadlock: Some(Deadlock::Stuck), ..Query::default() }, "other goals"),
        ([0; 32], Query { kept: &[2], ..Query::default() }, "another slice"),
        ([0; 32], Query { symmetry: Reduction::Checked, ..Query::default() }, "another symmetry"),
    ];
    for (design, query, complaint) in others {
        let results = on_ranks(2, |team| match team.rank {
            0 => shared(team, &model, &Query::default(), &Budget::default()),
            _ => outcome(&team.explore(&model, design, &query, &Budget::default())?),
        });
        assert!(results.iter().all(|result| format!("{result:?}").contains(complaint)), "{results:?}");
    }
}
