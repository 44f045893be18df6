//! Progress on standard error. Nothing is drawn unless that is a terminal.

use indicatif::{ProgressBar, ProgressStyle};

fn styled(bar: ProgressBar, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style.progress_chars("=> ")).with_finish(indicatif::ProgressFinish::AndClear)
}

/// A bar that counts `unit`s up to `total`, and goes away when dropped.
pub fn bar(total: usize, unit: &'static str) -> ProgressBar {
    styled(ProgressBar::new(total as u64), "[{bar:30}] {human_pos}/{human_len} {msg} ({elapsed})").with_message(unit)
}

/// A line for `set_message`, which goes away when dropped.
pub fn status() -> ProgressBar {
    styled(ProgressBar::new_spinner(), "{spinner} {msg} ({elapsed})")
}
