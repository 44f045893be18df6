//! A Murphi model with its names resolved and its types checked. Every name here is already a valid `.cxl` name.

pub use super::names::Names;
use crate::base::limits;
use crate::base::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(pub usize);
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VarId(pub usize);
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RoutineId(pub usize);

/// A declaration of storage that becomes an `option` or does not: a variable, a field, or the elements of an array type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell(pub usize);

pub const BOOLEAN: TypeId = TypeId(0);
pub const INTEGER: TypeId = TypeId(1);

#[derive(Default)]
pub struct Program {
    pub types: Vec<Type>,
    pub variables: Vec<Variable>,
    pub routines: Vec<Routine>,
    pub items: Vec<(Item, Span)>,
    pub cell_count: usize,
    /// If the first cell is an option, the second must be one.
    pub flows: Vec<(Cell, Cell)>,
    pub names: Names,
    /// How many calls of one routine may be open at once. It is 0 in a model without recursion.
    pub recursion_limit: usize,
    /// The global flag that a failed `assume` statement sets, before it leaves every routine. No stored state has it set.
    pub discarded: Option<VarId>,
}

pub enum Item {
    Constant(String, Expr),
    Type(TypeId),
    TypeAlias(String, TypeId),
    /// Something about the constants that the translation relies on.
    Requirement(Expr),
    Variable(VarId),
    Routine(RoutineId),
    Rule(Rule),
}

pub struct Type {
    pub name: Option<String>,
    pub kind: TypeKind,
    /// How deep it nests, and how many scalars it has if every array had one element.
    pub depth: usize,
    pub leaves: usize,
}

#[derive(Clone)]
pub enum TypeKind {
    Boolean,
    Integer,
    Range(Expr, Expr),
    Scalarset(Expr),
    Enum(Vec<String>),
    Union {
        members: Vec<Member>,
    },
    Array {
        index: TypeId,
        element: Slot,
    },
    Record(Vec<Field>),
    Multiset {
        capacity: Expr,
        element: Slot,
    },
    /// A record, a multiset or a scalarset that is used interchangeably with an earlier one of the same shape.
    SameAs(TypeId),
}

#[derive(Clone, PartialEq)]
pub enum Member {
    Constant(String),
    Scalarset(TypeId),
}

/// The type and the cell of something that holds a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slot {
    pub ty: TypeId,
    pub cell: Cell,
}

#[derive(Clone)]
pub struct Field {
    pub murphi_name: String,
    pub name: String,
    pub slot: Slot,
}

pub struct Variable {
    pub name: String,
    pub slot: Slot,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Global,
    Local,
    ValueParameter,
    VarParameter,
    /// Another name for a part of this variable, which is no alias itself.
    Alias(VarId),
    /// A quantified variable, or a name for a value.
    Bound,
    /// An entry of a multiset that is counted, tested or chosen.
    Entry,
}

pub struct Routine {
    pub name: String,
    pub parameters: Vec<VarId>,
    /// Stands for the value of a function.
    pub result: Option<VarId>,
    pub body: Vec<Stmt>,
    /// The global variables and `var` parameters that it may change.
    pub writes: Vec<VarId>,
    /// If it calls itself: the name of the constant that bounds the depth.
    pub depth_limit: Option<String>,
}

pub struct Rule {
    pub label: Option<String>,
    pub parameters: Vec<RuleParameter>,
    pub aliases: Vec<Binding>,
    pub kind: RuleKind,
}

#[derive(Clone)]
pub enum RuleParameter {
    /// A `ruleset`: each value of the variable's type.
    Each(VarId),
    /// A `choose`: each entry of a multiset, whose place names no alias.
    Chosen(VarId, Place),
}

pub enum RuleKind {
    Start(Vec<Stmt>),
    Step(Option<Expr>, Vec<Stmt>),
    Invariant(Expr),
    Liveness(Expr),
    Assumption(Expr),
    Cover(Expr),
}

/// Names a place if `value` is an [`ExprKind::Copy`], and otherwise a value. A [`Role::Local`] starts as a copy.
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    pub variable: VarId,
    pub value: Expr,
}

pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

pub enum StmtKind {
    Declare(VarId),
    Bind(Binding),
    Assign(Place, Expr),
    Clear(Place),
    Add(Place, Expr),
    /// Removes one entry with this value from a multiset.
    Remove(Place, Expr),
    /// Removes each entry that meets the condition.
    RemoveIf(Place, VarId, Expr),
    /// Calls a procedure, or a function with side effects whose value the variable then names.
    Call(Call, Option<VarId>),
    If(Vec<(Expr, Vec<Stmt>)>, Vec<Stmt>),
    /// A `switch` over distinct constants of an enum.
    Switch(Expr, Vec<(Vec<String>, Vec<Stmt>)>, Vec<Stmt>),
    For(VarId, Vec<Stmt>),
    Assert(Expr, Option<String>),
    Assume(Expr),
    Cover(Expr, Option<String>),
    Error(String),
    Return(Option<Expr>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub root: VarId,
    pub steps: Vec<Step>,
    pub slot: Slot,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Field(usize),
    Index(Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub routine: RoutineId,
    pub arguments: Vec<Expr>,
    /// An undefined value of the function is passed on, as by [`ExprKind::Copy`], and so is no violation.
    pub is_copied: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: Box<ExprKind>,
    pub ty: TypeId,
    /// The value of a constant integer or Boolean expression.
    pub value: Option<i64>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    Literal,
    Constant(String),
    Variant(String),
    /// The value of a place. An undefined scalar is a violation.
    Read(Place),
    /// The content of a place, defined or not. It is only stored, passed or named.
    Copy(Place),
    Undefined,
    IsUndefined(Place),
    IsMember(Expr, TypeId),
    /// Converts to or from a union.
    Convert(Expr),
    Not(Expr),
    Negate(Expr),
    Binary(Operator, Expr, Expr),
    Bitwise(Bitwise, Expr, Expr),
    All(Vec<Expr>),
    Any(Vec<Expr>),
    Conditional(Expr, Expr, Expr),
    Quantified(Quantifier, VarId, Expr),
    /// How many entries of a multiset meet a condition.
    Count(VarId, Expr, Expr),
    Let(Binding, Expr),
    Call(Call),
    /// The value of a function with side effects, which are then forgotten.
    Trial(Call),
    /// How many steps lead from a first value to a last one. A step in the wrong direction is a violation.
    StepCount([Expr; 3]),
}

/// A bitwise operation on a left operand that fits in `bits` bits and a sign. Only a shift's right operand need not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bitwise {
    pub operator: BitOperator,
    pub bits: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BitOperator {
    And,
    Or,
    Xor,
    /// To the left, by a count within these bounds. A negative count shifts to the right.
    Shift {
        least: i64,
        greatest: i64,
    },
}

impl Bitwise {
    /// The most bits that an operand or a result may have, beside its sign.
    pub const WIDEST: u32 = limits::RANGE_BOUND.ilog2();
    /// A shift by this much gives 0, as in the widest of Rumur's value types.
    pub const OVERSHIFT: i64 = 64;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Forall,
    Exists,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Implies,
    Equal,
    NotEqual,
    /// CMurphi's `=` and `!=` on scalarsets and unions, where undefined is one more value.
    Identical,
    Distinct,
    /// Whether a value is in a multiset.
    In,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Member {
    pub fn constant(&self) -> Option<&String> {
        if let Member::Constant(name) = self { Some(name) } else { None }
    }
}
