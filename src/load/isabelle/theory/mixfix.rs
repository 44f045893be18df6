//! The notation that a declaration gives to a constant.

use crate::load::isabelle::symbols;

/// The priority of a name or a bracketed term.
pub const MAX_PRIORITY: u32 = 1000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    Delimiter(String),
    /// An argument, with the least priority that it may have.
    Argument(u32),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mixfix {
    pub items: Vec<Item>,
    pub priority: u32,
}

impl Mixfix {
    /// Reads a template such as `_ [ _ := _]`. Arguments beyond `priorities` accept any term.
    pub fn new(template: &str, priorities: &[u32], priority: u32) -> Self {
        let template = symbols::normalize(template);
        let mut priorities = priorities.iter().copied();
        let (mut items, mut delimiter) = (Vec::new(), String::new());
        let mut rest = template.chars();
        while let Some(symbol) = rest.next() {
            match symbol {
                '\'' if !rest.as_str().starts_with(' ') => delimiter.extend(rest.next()),
                _ if symbol.is_whitespace() || "'_()/".contains(symbol) => {
                    items.extend((!delimiter.is_empty()).then(|| Item::Delimiter(std::mem::take(&mut delimiter))));
                    if symbol == '_' {
                        items.push(Item::Argument(priorities.next().unwrap_or(0)));
                    } else if symbol == '(' {
                        rest = skip_block_layout(rest.as_str()).chars();
                    }
                }
                _ => delimiter.push(symbol),
            }
        }
        items.extend((!delimiter.is_empty()).then_some(Item::Delimiter(delimiter)));
        Mixfix { items, priority }
    }

    pub fn delimiters(&self) -> Vec<String> {
        let delimiter = |item: &Item| if let Item::Delimiter(text) = item { Some(text.clone()) } else { None };
        self.items.iter().filter_map(delimiter).collect()
    }

    /// The notation of `infix`, `infixl` or `infixr`.
    pub fn infix(keyword: &str, operator: &str, priority: u32) -> Self {
        let side = |grouping| priority.saturating_add(u32::from(keyword != grouping));
        Mixfix::new(&format!("_ {operator} _"), &[side("infixl"), side("infixr")], priority)
    }
}

/// A block opens with its indentation or a cartouche of properties, which only matter for printing.
fn skip_block_layout(text: &str) -> &str {
    match symbols::cartouche(text) {
        Some((_, length)) => &text[length..],
        None => text.trim_start_matches(|symbol: char| symbol.is_ascii_digit()),
    }
}
