//! Reads tokens into a typed [`Program`]. This file holds the cursor and the scopes.

mod assumptions;
mod bitwise;
mod build;
mod choices;
mod chosen;
mod copies;
mod declarations;
mod effects;
mod expressions;
mod guards;
mod loops;
mod multisets;
mod operands;
mod routines;
mod rules;
mod statements;
mod types;
mod unions;

use rustc_hash::FxHashMap;

use super::dialect::{Clues, Dialect};
use super::lexer::Token;
use super::tree::{
    Binding, Cell, Expr, ExprKind, Item, Names, Operator, Place, Program, Role, RoutineId, RuleParameter, Slot, TypeId,
    TypeKind, VarId, Variable,
};
use crate::base::limits;
use crate::base::source::{Diagnostic, Span};

type Parsed<T> = Result<T, Diagnostic>;

/// Parts of Rumur's and CMurphi's languages that have no translation.
const UNSUPPORTED_WORDS: &str = "external externfun externproc interleaved process program real traceuntil";

/// Names that only one tool lets a model declare, as the other reserves them.
const NAMES_ONLY_IN: [(Dialect, &str); 2] = [
    (Dialect::Cmurphi, "assume cover liveness"),
    (
        Dialect::Rumur,
        "acos asin atan ceil choose cos cosh endchoose exp externfun externproc fabs floor fmod in interleaved log log10 \
         multiset multisetadd multisetcount multisetremove multisetremovepred pctl pow program sin sinh sqrt tan tanh \
         traceuntil undefined until",
    ),
];

pub fn program<'a>(
    tokens: &'a [(Token<'a>, Span)],
    settings: &'a [(String, String)],
    dialect: Dialect,
    clues: &mut Clues,
) -> Parsed<Program> {
    let mut parser = Parser {
        tokens,
        settings,
        dialect,
        clues: std::mem::take(clues),
        scopes: vec![Scope::default()],
        ..Parser::default()
    };
    for (token, _) in tokens {
        if let Token::Name(name) = token {
            parser.program.names.reserve(name);
        }
    }
    parser.add_type(TypeKind::Boolean, Some("bool".to_owned()))?;
    parser.add_type(TypeKind::Integer, Some("int".to_owned()))?;
    let outcome = parser.model();
    *clues = parser.clues;
    outcome.map(|()| parser.program)
}

#[derive(Clone)]
enum Symbol {
    Constant(Expr),
    Type(TypeId),
    Variable(VarId),
    Routine(RoutineId),
    Position(multisets::Position),
}

type Scope<'a> = FxHashMap<&'a str, Symbol>;

#[derive(Default)]
struct Parser<'a> {
    tokens: &'a [(Token<'a>, Span)],
    position: usize,
    depth: usize,
    settings: &'a [(String, String)],
    dialect: Dialect,
    clues: Clues,
    program: Program,
    scopes: Vec<Scope<'a>>,
    /// Aliases that have ended in Murphi, but whose block of `.cxl` goes on.
    block_names: Vec<&'a str>,
    /// The parameters, aliases and `choose`s around the current rule.
    parameters: Vec<RuleParameter>,
    aliases: Vec<Binding>,
    chosen: Vec<multisets::Position>,
    /// The place that each alias names.
    referents: FxHashMap<VarId, Place>,
    /// The value of the function that is being read.
    result: Option<VarId>,
    /// The variable behind each write so far.
    writes: Vec<VarId>,
    /// The routine that is being read.
    routine: Option<RoutineId>,
    /// The priority of each rule, by its position in the items.
    priorities: Vec<(usize, i64)>,
    /// Constant bounds of the named integers that have no range type.
    intervals: FxHashMap<VarId, loops::Interval>,
    /// The label of each `assume` statement, by its place.
    assume_statements: std::collections::BTreeMap<Span, Option<String>>,
    while_limit: Option<Expr>,
    recursion_limit: Option<String>,
}

impl<'a> Parser<'a> {
    fn is_cmurphi(&self) -> bool {
        self.dialect == Dialect::Cmurphi
    }

    fn peek(&self) -> Token<'a> {
        self.tokens[self.position].0
    }

    fn peek_second(&self) -> Token<'a> {
        self.tokens.get(self.position + 1).map_or(Token::End, |(token, _)| *token)
    }

    fn span(&self) -> Span {
        self.tokens[self.position].1
    }

    /// From `start` to the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].1)
    }

    fn advance(&mut self) {
        self.position = (self.position + 1).min(self.tokens.len() - 1);
    }

    fn at(&self, fixed: &str) -> bool {
        self.peek() == Token::Fixed(fixed)
    }

    fn eat(&mut self, fixed: &str) -> bool {
        let found = self.at(fixed);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, fixed: &str) -> Parsed<()> {
        if self.eat(fixed) { Ok(()) } else { Err(self.expected(&format!("`{fixed}`"))) }
    }

    /// Takes `end`, or its long form such as `endrule`.
    fn expect_end(&mut self, long_form: &str) -> Parsed<()> {
        if self.eat(long_form) { Ok(()) } else { self.expect("end") }
    }

    fn skip_semicolons(&mut self) -> bool {
        let found = self.at(";");
        while self.eat(";") {}
        found
    }

    fn name(&mut self) -> Parsed<(&'a str, Span)> {
        let (Token::Name(name), span) = self.tokens[self.position] else { return Err(self.expected("a name")) };
        self.advance();
        Ok((name, span))
    }

    fn text(&mut self) -> Option<String> {
        let Token::Text(text) = self.peek() else { return None };
        self.advance();
        Some(text.to_owned())
    }

    /// Whether the next token is `word` in any letter case, and the model gives it no meaning of its own.
    fn at_undeclared(&self, word: &str) -> bool {
        matches!(self.peek(), Token::Name(name) if name.eq_ignore_ascii_case(word) && self.lookup(name).is_none())
    }

    fn unsupported_word(&self) -> Option<Diagnostic> {
        let word = UNSUPPORTED_WORDS.split(' ').find(|word| self.at_undeclared(word))?;
        Some(Diagnostic::new(self.span(), format!("`{word}` is not supported")))
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let found = match self.peek() {
            Token::Fixed(text) | Token::Name(text) => format!("`{text}`"),
            Token::Number(number) => format!("`{number}`"),
            Token::Text(_) => "a string".to_owned(),
            Token::End => "the end of the file".to_owned(),
        };
        self.unsupported_word()
            .unwrap_or_else(|| Diagnostic::new(self.span(), format!("expected {wanted}, found {found}")))
    }

    /// Counts one level of nesting, until the enclosing [`Parser::nested`] ends.
    fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(Diagnostic::new(self.span(), format!("this is nested more than {} deep", limits::NESTING)));
        }
        Ok(())
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let depth = self.depth;
        self.deepen()?;
        let result = parse(self);
        self.depth = depth;
        result
    }

    fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.scopes.push(Scope::default());
        let result = self.nested(parse);
        self.scopes.pop();
        result
    }

    fn lookup(&self, name: &str) -> Option<&Symbol> {
        self.scopes.iter().rev().find_map(|scope| scope.get(name))
    }

    /// Takes a name and says what it stands for.
    fn symbol(&mut self) -> Parsed<(Symbol, &'a str, Span)> {
        if let Some(refusal) = self.unsupported_word() {
            return Err(refusal);
        }
        let (name, span) = self.name()?;
        match self.lookup(name) {
            Some(symbol) => Ok((symbol.clone(), name, span)),
            None => {
                let known = self.scopes.iter().flat_map(|scope| scope.keys().copied());
                Err(Diagnostic::new(span, format!("`{name}` is not declared")).suggesting(name, known))
            }
        }
    }

    fn declare(&mut self, (name, span): (&'a str, Span), symbol: Symbol) -> Parsed<()> {
        for (dialect, names) in NAMES_ONLY_IN {
            if names.split(' ').any(|word| word.eq_ignore_ascii_case(name)) {
                self.clues.only_in(dialect);
            }
        }
        match self.scopes.last_mut().and_then(|scope| scope.insert(name, symbol)) {
            None => Ok(()),
            Some(_) => Err(Diagnostic::new(span, format!("`{name}` is declared twice"))),
        }
    }

    /// The `.cxl` name of a constant, type or routine. These all move to the top level.
    fn global_name(&mut self, name: &str) -> String {
        if self.scopes.len() == 1 && Names::is_usable(name) { name.to_owned() } else { self.program.names.fresh(name) }
    }

    fn new_slot(&mut self, ty: TypeId) -> Slot {
        self.program.cell_count += 1;
        Slot { ty, cell: Cell(self.program.cell_count - 1) }
    }

    fn add_variable(&mut self, name: String, slot: Slot, role: Role) -> VarId {
        self.program.variables.push(Variable { name, slot, role });
        VarId(self.program.variables.len() - 1)
    }

    /// Declares a variable, under a new name if its own would hide something.
    fn declare_variable(&mut self, name: (&'a str, Span), slot: Slot, role: Role) -> Parsed<VarId> {
        let is_free = Names::is_usable(name.0) && self.lookup(name.0).is_none() && !self.block_names.contains(&name.0);
        let cxl_name = if is_free { name.0.to_owned() } else { self.program.names.fresh(name.0) };
        let variable = self.add_variable(cxl_name, slot, role);
        self.declare(name, Symbol::Variable(variable))?;
        Ok(variable)
    }

    /// A variable that the Murphi text does not have.
    fn temporary(&mut self, name: &str, ty: TypeId) -> VarId {
        let (name, slot) = (self.program.names.fresh(name), self.new_slot(ty));
        self.add_variable(name, slot, Role::Bound)
    }

    fn temporary_local(&mut self, name: &str, ty: TypeId) -> VarId {
        let (name, slot) = (self.program.names.fresh(name), self.new_slot(ty));
        self.add_variable(name, slot, Role::Local)
    }

    fn whole(&self, root: VarId) -> Place {
        Place { root, steps: Vec::new(), slot: self.program.variable(root).slot }
    }

    fn read(&self, variable: VarId) -> Expr {
        Expr::new(ExprKind::Read(self.whole(variable)), self.program.variable(variable).slot.ty)
    }

    /// Records that the translation is right only while `left` and `right`, both constant, compare as they do now.
    fn rely_on(&mut self, left: &Expr, operator: Operator, right: &Expr, span: Span) {
        if left != right && !(left.is_literal() && right.is_literal()) {
            self.program.items.push((Item::Requirement(left.clone().binary(operator, right.clone())), span));
        }
    }
}
