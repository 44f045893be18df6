//! The machine that runs compiled code.

use super::code::{Action, Cells, Op, Pointer, Rounds};
use super::memory::Answers;
use super::{Chooser, Memory, Script};
use crate::base::budget::Stop;
use crate::base::error::Error;
use crate::lang::model::{CheckId, ChoiceId, Quantifier, Shape, SlotId, State};

/// Why code did not run to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// A safety check failed.
    Fault(CheckId),
    /// A number left the 64 bits that the interpreter has. This says nothing about the model.
    Overflow,
}

impl From<Halt> for Error {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Overflow => Stop::overflow().into(),
            Halt::Fault(_) => Error::Internal("a safety check failed where none was expected to".into()),
        }
    }
}

/// Is told of each slot that code reads or writes.
pub trait Observer {
    /// Whether it cares. If so, nothing is answered from an earlier run.
    const IS_WATCHING: bool = true;

    fn touch(&mut self, slot: SlotId);
}

impl Observer for () {
    const IS_WATCHING: bool = false;

    fn touch(&mut self, _: SlotId) {}
}

/// A compiled condition on one state.
#[derive(Clone, Debug)]
pub struct Predicate {
    pub(super) test: Op,
    pub(super) memory_size: usize,
}

impl Predicate {
    #[inline]
    pub fn evaluate(&self, memory: &mut Memory) -> Result<bool, Halt> {
        self.evaluate_observed(memory, &mut ())
    }

    #[inline]
    pub fn evaluate_observed<O: Observer>(&self, memory: &mut Memory, observer: &mut O) -> Result<bool, Halt> {
        let (chooser, recalls) = (&mut Script(&[]), !O::IS_WATCHING);
        Machine { recalls, ..Machine::new(memory, self.memory_size, chooser, observer) }.test(&self.test)
    }

    /// As a conjunct: false if it fails a safety check.
    pub fn holds(&self, memory: &mut Memory) -> Result<bool, Halt> {
        self.evaluate(memory).or_else(|halt| if halt == Halt::Overflow { Err(halt) } else { Ok(false) })
    }
}

/// A compiled rule instance.
#[derive(Clone, Debug)]
pub struct Program {
    pub guard: Predicate,
    /// Whether the guard binds locals, so that the body may depend on what the guard read.
    pub guard_binds: bool,
    pub(super) body: Vec<Action>,
}

impl Program {
    /// Runs the body in place. The guard must just have held in this memory, since it binds locals.
    pub fn execute(&self, memory: &mut Memory, chooser: &mut dyn Chooser) -> Result<(), Halt> {
        self.execute_observed(memory, chooser, &mut ())
    }

    pub fn execute_observed(
        &self,
        memory: &mut Memory,
        chooser: &mut dyn Chooser,
        observer: &mut impl Observer,
    ) -> Result<(), Halt> {
        memory.begin_step();
        Machine::new(memory, self.guard.memory_size, chooser, observer).run(&self.body).map(drop)
    }

    /// The next state, or `None` if the guard is false.
    pub fn fire(&self, state: &[i64], chooser: &mut dyn Chooser) -> Result<Option<State>, Halt> {
        let mut memory = Memory::new(state);
        if !self.guard.evaluate(&mut memory)? {
            return Ok(None);
        }
        self.execute(&mut memory, chooser)?;
        Ok(Some(memory.state().to_vec()))
    }
}

#[derive(PartialEq, Eq)]
enum Flow {
    Continue,
    Return,
}

struct Machine<'a, O> {
    cells: &'a mut [i64],
    slots: usize,
    journal: &'a mut Vec<(SlotId, i64)>,
    advanced: &'a mut Vec<SlotId>,
    answers: &'a mut Answers,
    /// Whether `answers` is in use. A body changes the state, and so cannot use it.
    recalls: bool,
    chooser: &'a mut dyn Chooser,
    observer: &'a mut O,
}

impl<'a, O: Observer> Machine<'a, O> {
    #[inline(always)]
    fn new(memory: &'a mut Memory, size: usize, chooser: &'a mut dyn Chooser, observer: &'a mut O) -> Self {
        if memory.cells.len() < size {
            memory.cells.resize(size, 0);
        }
        let Memory { cells, slots, journal, advanced, answers } = memory;
        Machine { cells, slots: *slots, journal, advanced, answers, recalls: false, chooser, observer }
    }

    #[inline(always)]
    fn touch(&mut self, at: usize) {
        if O::IS_WATCHING && at < self.slots {
            self.observer.touch(at);
        }
    }

    #[inline(always)]
    fn read(&mut self, at: usize) -> i64 {
        self.touch(at);
        self.cells[at]
    }

    #[inline(always)]
    fn test(&mut self, op: &Op) -> Result<bool, Halt> {
        Ok(self.value(op)? != 0)
    }

    #[inline(always)]
    fn read_pointed(&mut self, pointer: Pointer) -> i64 {
        let at = self.read(pointer.cell) + pointer.offset;
        self.read(at as usize)
    }

    #[inline(always)]
    fn address(&mut self, op: &Op) -> Result<usize, Halt> {
        Ok(self.value(op)? as usize)
    }

    #[inline(always)]
    fn value(&mut self, op: &Op) -> Result<i64, Halt> {
        match *op {
            Op::Constant(value) => Ok(value),
            Op::Load(at) => Ok(self.read(at)),
            Op::Among { at, base, mask } => Ok((mask >> (self.read(at) - base) & 1) as i64),
            Op::LoadPointed(pointer) => Ok(self.read_pointed(pointer)),
            Op::PointedAmong { pointer, base, mask } => Ok((mask >> (self.read_pointed(pointer) - base) & 1) as i64),
            _ => self.compound(op),
        }
    }

    fn compound(&mut self, op: &Op) -> Result<i64, Halt> {
        Ok(match op {
            Op::Constant(_) | Op::Load(_) | Op::LoadPointed(_) | Op::Among { .. } | Op::PointedAmong { .. } => {
                self.value(op)?
            }
            Op::Address { operand, stride, start } => self.value(operand)?.wrapping_mul(*stride).wrapping_add(*start),
            Op::Length(queue, cells) => self.address(queue).map(|at| self.length(at, *cells) as i64)?,
            Op::LoadFrom(address) => self.address(address).map(|at| self.read(at))?,
            Op::Member(value, tags) => tags.contains(self.value(value)?).into(),
            Op::Not(operand) => (!self.test(operand)?).into(),
            Op::All(operands) => (!self.finds(operands, false)?).into(),
            Op::Any(operands) => self.finds(operands, true)?.into(),
            Op::Equal(pair) => (self.value(&pair[0])? == self.value(&pair[1])?).into(),
            Op::Less(pair) => (self.value(&pair[0])? < self.value(&pair[1])?).into(),
            Op::AtMost(pair) => (self.value(&pair[0])? <= self.value(&pair[1])?).into(),
            Op::SameSlots(pair, slots) => {
                let (left, right) = (self.address(&pair[0])?, self.address(&pair[1])?);
                (0..*slots).all(|offset| self.read(left + offset) == self.read(right + offset)).into()
            }
            Op::Arithmetic(operator, pair, check) => match (self.value(&pair[0])?, self.value(&pair[1])?, check) {
                (_, 0, Some(check)) => return Err(Halt::Fault(*check)),
                (left, right, _) => operator.apply(left, right).ok_or(Halt::Overflow)?,
            },
            Op::If(parts) => {
                let branch = if self.test(&parts[0])? { &parts[1] } else { &parts[2] };
                self.value(branch)?
            }
            Op::After(actions, value) => self.run(actions).and_then(|_| self.value(value))?,
            Op::Quantified(quantifier, parts) => {
                let ((rounds, body), exists) = (&**parts, *quantifier == Quantifier::Exists);
                (self.repeat(rounds, |machine| Ok(machine.test(body)? == exists))? == exists).into()
            }
            Op::OncePerState(_, call) if !self.recalls => self.value(call)?,
            Op::OncePerState(function, call) => match self.answers.recall(*function) {
                Some(answer) => answer,
                None => self.value(call).inspect(|&answer| self.answers.note(*function, answer))?,
            },
        })
    }

    /// Whether some round decides the result.
    fn repeat(&mut self, rounds: &Rounds, decides: impl Fn(&mut Self) -> Result<bool, Halt>) -> Result<bool, Halt> {
        let mut decided = false;
        for value in rounds.domain.values() {
            self.cells[rounds.cell] = value;
            decided |= decides(self)?;
            if decided && !rounds.exhaustive {
                break;
            }
        }
        Ok(decided)
    }

    fn repeat_while(&mut self, rounds: &Rounds, condition: &Op, body: &[Action]) -> Result<Flow, Halt> {
        for value in rounds.domain.values() {
            self.cells[rounds.cell] = value;
            if !self.test(condition)? {
                break;
            } else if self.run(body)? == Flow::Return {
                return Ok(Flow::Return);
            }
        }
        Ok(Flow::Continue)
    }

    fn length(&mut self, queue: usize, cells: Cells) -> usize {
        (0..cells.capacity).take_while(|cell| self.read(queue + cell * cells.width) != cells.empty).count()
    }

    /// Each cell gets the smaller of its own message and the last, which so ends as the largest.
    fn sort_last(&mut self, bag: usize, cells: Cells) {
        let last = bag + self.length(bag, cells).saturating_sub(1) * cells.width;
        (bag..last + cells.width).for_each(|at| self.touch(at));
        for cell in (bag..last).step_by(cells.width) {
            if self.cells[last..][..cells.width] < self.cells[cell..][..cells.width] {
                for slot in 0..cells.width {
                    let (smaller, larger) = (self.cells[last + slot], self.cells[cell + slot]);
                    self.write(cell + slot, smaller);
                    self.write(last + slot, larger);
                }
            }
        }
    }

    /// Whether some operand has the value `wanted`, stopping at the first.
    #[inline(always)]
    fn finds(&mut self, operands: &[Op], wanted: bool) -> Result<bool, Halt> {
        for operand in operands {
            if self.test(operand)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[inline(always)]
    fn write(&mut self, at: usize, value: i64) {
        self.touch(at);
        let old = std::mem::replace(&mut self.cells[at], value);
        if old != value && at < self.slots {
            self.journal.push((at, old));
        }
    }

    /// Only a queue's `pop` overlaps in part, and it moves entries down.
    fn copy(&mut self, to: usize, from: usize, slots: usize) {
        if !O::IS_WATCHING && to >= self.slots {
            return self.cells.copy_within(from..from + slots, to);
        }
        for offset in 0..slots {
            let value = self.read(from + offset);
            self.write(to + offset, value);
        }
    }

    fn run(&mut self, actions: &[Action]) -> Result<Flow, Halt> {
        let mut actions = actions.iter();
        while let Some(action) = actions.next() {
            match action {
                Action::Set(at, value) => self.value(value).map(|value| self.write(*at, value))?,
                Action::SetAt { address, value } => {
                    let at = self.address(address)?;
                    self.value(value).map(|value| self.write(at, value))?;
                }
                Action::Copy { to, from, slots } => {
                    let (to, from) = (self.address(to)?, self.address(from)?);
                    self.copy(to, from, *slots);
                }
                Action::Fill { to, values } => {
                    let to = self.address(to)?;
                    (to..).zip(values).for_each(|(at, &value)| self.write(at, value));
                }
                Action::Choose { at, layout, first, only_streams } => self.choose(*at, layout, *first, *only_streams),
                Action::Advance(stream) => self.address(stream).map(|at| self.advanced.push(at))?,
                Action::SortLast(bag, cells) => self.address(bag).map(|at| self.sort_last(at, *cells))?,
                Action::Require(condition, check) => {
                    if !self.test(condition)? {
                        return Err(Halt::Fault(*check));
                    }
                }
                Action::If(condition, then, otherwise) => {
                    let branch = if self.test(condition)? { then } else { otherwise };
                    if actions.len() == 0 {
                        actions = branch.iter();
                    } else if !branch.is_empty() && self.run(branch)? == Flow::Return {
                        return Ok(Flow::Return);
                    }
                }
                Action::For(rounds, body) => {
                    if self.repeat(rounds, |machine| Ok(machine.run(body)? == Flow::Return))? {
                        return Ok(Flow::Return);
                    }
                }
                Action::While(rounds, condition, body) => {
                    if self.repeat_while(rounds, condition, body)? == Flow::Return {
                        return Ok(Flow::Return);
                    }
                }
                Action::Call(routine) => _ = self.run(&routine.body)?,
                Action::Scope(body) => _ = self.run(body)?,
                Action::Return => return Ok(Flow::Return),
                Action::Fail(check) => return Err(Halt::Fault(*check)),
            }
        }
        Ok(Flow::Continue)
    }

    fn choose(&mut self, at: usize, layout: &[Shape], first: ChoiceId, only_streams: bool) {
        for (offset, shape) in layout.iter().enumerate() {
            let mut parents =
                std::iter::successors(shape.parent.as_ref(), |(parent, _)| layout[*parent].parent.as_ref());
            let present = parents.all(|(parent, tags)| tags.contains(self.cells[at + parent]));
            self.cells[at + offset] = match present && (shape.in_stream || !only_streams) {
                true => self.chooser.choose(first + offset, shape.domain),
                false => shape.domain.default_value(),
            };
        }
    }
}
