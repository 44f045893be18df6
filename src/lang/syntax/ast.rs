//! The syntax tree: what a file says, before names and types are resolved.

use std::collections::BTreeSet;

use crate::base::source::{FileId, Span};

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct File {
    pub id: FileId,
    /// The `language` line, if there is one.
    pub version: Option<Span>,
    pub declarations: Vec<Declaration>,
    /// The files that this one uses, directly or not. The loader fills it in.
    pub includes: BTreeSet<FileId>,
    /// Entries in the longest `[...]` list, which bounds the programs of litmus tests.
    pub longest_list: usize,
}

#[derive(Debug)]
pub struct Declaration {
    /// Empty, with the keyword's span, for a declaration without a name.
    pub name: Name,
    /// What reports call it, if not by its name.
    pub label: Option<String>,
    pub doc: String,
    pub overrides: bool,
    pub span: Span,
    pub kind: DeclarationKind,
}

#[derive(Debug)]
pub enum DeclarationKind {
    Use(Name),
    Const(Expr),
    Index(Expr),
    Require(Expr, String),
    Alias(Type),
    Enum(Vec<Variant>),
    Record(Vec<Field>),
    Var {
        ty: Type,
        ghost: bool,
    },
    Keep(Vec<Name>),
    /// The rules that have this fairness.
    Fair(Fairness, Vec<Name>),
    Function {
        kind: FunctionKind,
        parameters: Vec<Parameter>,
        body: Body,
    },
    Rule(Rule),
    Init(Rule),
    Initially(Expr),
    Property(Expr),
    Invariant(Expr),
    Progress(Vec<Binder>, Expr),
    Assume(Expr),
    Cover(Expr),
    Agent(Vec<Binder>, Vec<Expr>),
    Litmus(Vec<LitmusItem>),
}

/// When a run must not put a rule off for ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fairness {
    None,
    /// If it stays enabled.
    Weak,
    /// If it is enabled again and again.
    Strong,
}

impl std::fmt::Display for Fairness {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Fairness::None => "no",
            Fairness::Weak => "weak",
            Fairness::Strong => "strong",
        })
    }
}

#[derive(Debug)]
pub enum FunctionKind {
    Function(Type),
    Procedure,
    Restriction,
}

#[derive(Debug)]
pub enum Body {
    Expr(Expr),
    Block(Vec<Stmt>),
}

#[derive(Debug)]
pub struct Parameter {
    pub field: Field,
    pub by_reference: bool,
}

#[derive(Debug)]
pub struct Field {
    pub name: Name,
    pub ty: Type,
}

#[derive(Debug)]
pub struct Variant {
    pub name: Name,
    pub fields: Vec<Field>,
}

/// `a, b: T` or `a, b in container`. With `a != b` they are distinct.
#[derive(Debug)]
pub struct Binder {
    pub names: Vec<Name>,
    pub distinct: bool,
    pub range: Range,
}

/// What a bound name runs through.
#[derive(Debug)]
pub enum Range {
    Type(Type),
    Container(Expr),
}

#[derive(Debug)]
pub struct Rule {
    pub binders: Vec<Binder>,
    pub agent: Option<Call>,
    pub guard: Option<Expr>,
    pub body: Vec<Stmt>,
}

/// A name applied to arguments, which may be absent.
#[derive(Debug)]
pub struct Call {
    pub name: Name,
    pub arguments: Vec<Argument<Expr>>,
}

#[derive(Debug)]
pub struct Argument<T> {
    pub label: Option<Name>,
    pub value: T,
}

#[derive(Debug)]
pub struct LitmusItem {
    pub span: Span,
    pub kind: LitmusItemKind,
}

#[derive(Debug)]
pub enum LitmusItemKind {
    Relax { restriction: Name, rule: Option<Name> },
    Start(Vec<Stmt>),
    Expect { when: Expectation, label: Option<String>, condition: Expr },
    Violates(Name),
    States(i64),
    Path(Vec<(Call, Option<Expr>)>),
}

/// Where a litmus test expects a condition to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expectation {
    /// In every state.
    Always,
    /// In some state.
    Reachable,
    /// In every end state with no work left.
    Finally,
    /// In some end state with no work left.
    Ends,
    /// In some end state with work left, which is then no failure.
    Stuck,
}

#[derive(Debug)]
pub struct Type {
    pub span: Span,
    pub kind: TypeKind,
}

#[derive(Debug)]
pub enum TypeKind {
    Named(String),
    Bool,
    Nat,
    Int,
    Range(Box<Expr>, Box<Expr>),
    Array(Box<Type>, Box<Type>),
    Option(Box<Type>),
    Queue(Box<Type>, Box<Expr>),
    Bag(Box<Type>, Box<Expr>),
    Set(Box<Type>),
    Stream(Box<Type>),
}

#[derive(Debug)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Debug)]
pub enum ExprKind {
    Number(i64),
    Bool(bool),
    None,
    Some(Box<Expr>),
    Default,
    Any(Box<Type>),
    Name(String),
    List(Vec<Expr>),
    Set(Vec<Expr>),
    /// `x => condition`, as an argument.
    Test(Name, Box<Expr>),
    /// A function, a procedure, a constructor, or an operation on a container.
    Call(Box<Expr>, Vec<Argument<Expr>>),
    Field(Box<Expr>, Name),
    Index(Box<Expr>, Box<Expr>),
    Content(Box<Expr>),
    Not(Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Implies(Box<Expr>, Box<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    Arithmetic(Arithmetic, Box<Expr>, Box<Expr>),
    In(Box<Expr>, Box<Expr>),
    Is(Box<Expr>, Box<Pattern>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Let(Box<Definition>, Box<Expr>),
    Match(Vec<Expr>, Vec<Arm<Expr>>),
    Quantified(Quantifier, Vec<Binder>, Box<Expr>),
    Count(Vec<Binder>, Box<Expr>),
}

/// An arm of a `match`, with a pattern for each value that is matched.
#[derive(Debug)]
pub struct Arm<T> {
    pub patterns: Vec<Pattern>,
    pub body: T,
}

/// `x = value` or `x: T = value`, after `let`.
#[derive(Debug)]
pub struct Definition {
    pub name: Name,
    pub ty: Option<Type>,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Forall,
    Exists,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    /// Rounds towards zero.
    Divide,
    /// Takes the sign of the dividend.
    Remainder,
}

impl Arithmetic {
    /// `None` on overflow and on division by zero.
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Arithmetic::Add => left.checked_add(right),
            Arithmetic::Subtract => left.checked_sub(right),
            Arithmetic::Multiply => left.checked_mul(right),
            Arithmetic::Divide => left.checked_div(right),
            Arithmetic::Remainder => left.checked_rem(right),
        }
    }

    pub fn symbol(self) -> char {
        match self {
            Arithmetic::Add => '+',
            Arithmetic::Subtract => '-',
            Arithmetic::Multiply => '*',
            Arithmetic::Divide => '/',
            Arithmetic::Remainder => '%',
        }
    }

    pub fn divides(self) -> bool {
        matches!(self, Arithmetic::Divide | Arithmetic::Remainder)
    }
}

#[derive(Debug)]
pub struct Pattern {
    pub span: Span,
    pub kind: PatternKind,
}

#[derive(Debug)]
pub enum PatternKind {
    Number(i64),
    Bool(bool),
    None,
    Some(Option<Box<Pattern>>),
    /// A variant, a record, a constant, a new binding or `_`.
    Named {
        qualifier: Option<Name>,
        name: Name,
        fields: Option<Vec<Argument<Pattern>>>,
    },
    Or(Vec<Pattern>),
}

#[derive(Debug)]
pub struct Stmt {
    pub span: Span,
    pub kind: StmtKind,
}

#[derive(Debug)]
pub enum StmtKind {
    Assign(Expr, Expr),
    /// `+=` and `-=`.
    Update(Arithmetic, Expr, Expr),
    Call(Expr, Vec<Argument<Expr>>),
    Let(Definition),
    Var(Definition),
    Ref(Name, Expr),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    Match(Vec<Expr>, Vec<Arm<Vec<Stmt>>>),
    For(Binder, Vec<Stmt>),
    Assert(Expr, Option<String>),
    Error(String),
    Cover {
        name: Name,
        label: Option<String>,
        condition: Expr,
    },
    Return(Option<Expr>),
}
