//! Progress on standard error: drawn in place if that is a terminal, or as the plain lines of `--progress`.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use itertools::Itertools;

use super::text::{grouped, printable};

/// The time between lines grows with the age of the run, from the first of these to the second.
const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(10);

pub enum Progress {
    /// Bars, which show only on a terminal.
    Drawn,
    Lines(Mutex<Log>),
}

pub struct Log {
    started: Instant,
    next_line: Instant,
    stage: Stage,
}

enum Stage {
    Starting,
    /// The bar is hidden, and holds the figures. Its prefix names what its position counts.
    Running {
        bar: ProgressBar,
        rate: Rate,
    },
    Over,
}

/// When a stage's position was last read, and what it was.
struct Rate(Instant, u64);

impl Rate {
    fn per_second(&mut self, position: u64) -> usize {
        let Rate(then, before) = std::mem::replace(self, Rate(Instant::now(), position));
        (position.saturating_sub(before) as f64 / then.elapsed().as_secs_f64().max(1e-3)) as usize
    }
}

impl Log {
    /// `progress: 12 s, 1,277 states, depth 22, 106 states/s, 31 MiB`
    fn line(&mut self, resident_bytes: Option<usize>) -> Option<String> {
        let work = match &mut self.stage {
            Stage::Over => return None,
            Stage::Starting => vec![],
            Stage::Running { bar, rate } => {
                let (position, unit) = (bar.position(), bar.prefix());
                match bar.length() {
                    Some(total) => {
                        vec![format!("{} of {} {unit}", grouped(position as usize), grouped(total as usize))]
                    }
                    None if unit.is_empty() || position == 0 => vec![bar.message()],
                    None => vec![bar.message(), format!("{} {unit}/s", grouped(rate.per_second(position)))],
                }
            }
        };
        let work = if work.concat().is_empty() { "starting".into() } else { printable(&work.join(", ")) };
        let age = self.started.elapsed();
        self.next_line = Instant::now() + (age / 4).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
        let memory = resident_bytes.map(|bytes| format!("{} MiB", grouped(bytes >> 20)));
        let parts = [format!("{} s", grouped(age.as_secs() as usize)), work].into_iter().chain(memory);
        Some(format!("progress: {}\n", parts.format(", ")))
    }
}

impl Progress {
    pub fn lines() -> Progress {
        let started = Instant::now();
        Progress::Lines(Mutex::new(Log { started, next_line: started + SHORTEST_PAUSE, stage: Stage::Starting }))
    }

    fn log(&self) -> Option<MutexGuard<'_, Log>> {
        match self {
            Progress::Drawn => None,
            Progress::Lines(log) => Some(log.lock().unwrap_or_else(PoisonError::into_inner)),
        }
    }

    /// Starts a stage that counts `unit`s, from `first` and up to a `total` if that is known. Without one, it shows
    /// what `set_message` is given. A drawn bar goes away when dropped.
    pub fn begin(&self, unit: &'static str, first: usize, total: Option<usize>) -> ProgressBar {
        let template = match total {
            Some(_) => "[{bar:30}] {human_pos}/{human_len} {prefix} ({elapsed})",
            None => "{spinner} {msg} ({elapsed})",
        };
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::with_draw_target(total.map(|total| total as u64), ProgressDrawTarget::hidden());
        let bar = bar.with_style(style.progress_chars("=> ")).with_finish(ProgressFinish::AndClear);
        let bar = bar.with_prefix(unit).with_position(first as u64);
        match self.log() {
            Some(mut log) => log.stage = Stage::Running { bar: bar.clone(), rate: Rate(Instant::now(), first as u64) },
            None => bar.set_draw_target(ProgressDrawTarget::stderr()),
        }
        bar
    }

    /// The next line, if it is time for one.
    pub fn due_line(&self, resident_bytes: impl FnOnce() -> Option<usize>) -> Option<String> {
        self.log().filter(|log| Instant::now() >= log.next_line)?.line(resident_bytes())
    }

    /// Ends the current stage, and gives its last line.
    pub fn end(&self, resident_bytes: impl FnOnce() -> Option<usize>) -> Option<String> {
        let mut log = self.log()?;
        let line = matches!(log.stage, Stage::Running { .. }).then(|| log.line(resident_bytes()));
        log.stage = Stage::Over;
        line.flatten()
    }
}
