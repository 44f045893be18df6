//! The doc comment that ties a rule or a conjunct to the theories. It is for readers, and `export --to isar` reads
//! it back.

use std::fmt;

const BOUNDS: &str = "Bounds the length of ";
const LOOKS_DEEP: &str = "Looks past the head of ";

#[derive(Debug, Default)]
pub struct Origin {
    /// `Theory.thy:12`
    pub location: String,
    /// The definition that it is, or is a part of.
    pub definition: String,
    /// For a conjunct a predicate, `λT. ...`. For a rule, a formula about `T`, `T'` and the rule's parameters.
    pub term: String,
    /// The queues whose capacity comes from this conjunct.
    pub bounds: Vec<String>,
    /// The queues of which more matters here than whether they are empty and what their head is.
    pub looks_deep: Vec<String>,
}

impl Origin {
    pub fn parse(doc: &str) -> Option<Origin> {
        let (place, term) = doc.lines().next()?.trim().split_once(": ")?;
        let (location, definition) = place.split_once(", ").filter(|(location, _)| location.contains(".thy:"))?;
        let queues = |prefix: &str| {
            let lists = doc.lines().filter_map(|line| line.trim().strip_prefix(prefix)?.strip_suffix('.'));
            lists.flat_map(|list| list.split(", ")).map(str::to_owned).collect()
        };
        let [location, definition, term] = [location, definition, term].map(str::to_owned);
        Some(Origin { location, definition, term, bounds: queues(BOUNDS), looks_deep: queues(LOOKS_DEEP) })
    }

    pub fn theory(&self) -> &str {
        self.location.split(".thy:").next().unwrap_or_default()
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "/// {}, {}: {}", self.location, self.definition, self.term)?;
        let lines = [(BOUNDS, &self.bounds), (LOOKS_DEEP, &self.looks_deep)];
        let mut lines = lines.into_iter().filter(|(_, queues)| !queues.is_empty());
        lines.try_for_each(|(prefix, queues)| writeln!(f, "/// {prefix}{}.", queues.join(", ")))
    }
}
