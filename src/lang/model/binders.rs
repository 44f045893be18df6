//! The parameters of rules: those that are written, and the simple ones that engines enumerate for them.

use std::ops::Range;

use itertools::Itertools;

use super::{Expr, InstanceId, LocalId, Model, TypeId};

/// The parameters of a rule, each of a simple type.
#[derive(Clone, Debug, Default)]
pub struct Binders {
    pub locals: Vec<LocalId>,
    /// Pairs of positions in `locals` that take different values.
    pub distinct: Vec<(usize, usize)>,
    /// The same for two values of a union, each of which is several of `locals`.
    pub distinct_unions: Vec<[Range<usize>; 2]>,
    /// The parameters as they are written, in order.
    pub written: Vec<Written>,
}

#[derive(Clone, Debug)]
pub enum Written {
    /// One local, which is the parameter itself.
    Simple,
    /// A message of a bag or a queue. One local is the number of its cell.
    Message {
        /// A place in the state.
        container: Expr,
        /// The start of the guard, which gives values to the names that `container` may use.
        earlier: Vec<Expr>,
    },
    /// A value of an enum with fields. One local is the variant's number, and then one for each of the enum's fields
    /// is an option, `none` unless the variant has that field.
    Union(TypeId),
}

/// What an instance gives to a written parameter.
pub enum Argument<'a> {
    Value { ty: TypeId, slots: Vec<i64> },
    Message { container: &'a Expr, earlier: &'a [Expr], cell: usize },
}

fn applied(name: String, arguments: &[String]) -> String {
    if arguments.is_empty() { name } else { format!("{name}({})", arguments.join(", ")) }
}

impl Model {
    /// If the rule takes one message from a bag whose order nothing depends on: which of its arguments is the cell.
    /// Whatever it does in some state, it does with cell 0 in a state that differs only in the order of that bag.
    pub fn bag_cell_argument(&self, binders: &Binders) -> Option<usize> {
        let (mut argument, mut cells) = (0, Vec::new());
        for written in &binders.written {
            match written {
                Written::Message { container, .. } if self.types.is_bag(container.ty) => cells.push(argument),
                Written::Union(ty) => argument += self.types.fields(*ty).len(),
                Written::Simple | Written::Message { .. } => {}
            }
            argument += 1;
        }
        if let ([only], false) = (&cells[..], self.reads_bag_by_position) { Some(*only) } else { None }
    }

    /// Whether the instance's [`Self::bag_cell_argument`] is not 0.
    pub fn takes_a_later_cell(&self, instance: InstanceId) -> bool {
        let cell = self.bag_cell_argument(&self.rule_of(instance).parameters);
        cell.is_some_and(|cell| self.instances[instance].arguments[cell] != 0)
    }

    pub fn written_arguments(&self, instance: InstanceId) -> Vec<Argument<'_>> {
        self.as_written(&self.rule_of(instance).parameters, &self.instances[instance].arguments)
    }

    pub fn as_written<'a>(&self, binders: &'a Binders, values: &[i64]) -> Vec<Argument<'a>> {
        let mut simple = binders.locals.iter().map(|&local| self.locals[local].ty).zip(values.iter().copied());
        let arguments = binders.written.iter().map_while(|written| {
            let (ty, value) = simple.next()?;
            Some(match written {
                Written::Simple => Argument::Value { ty, slots: vec![value] },
                Written::Message { container, earlier } => {
                    Argument::Message { container, earlier, cell: value as usize }
                }
                &Written::Union(union) => {
                    let fields = self.types.fields(union).iter().zip(&mut simple);
                    let fields = fields.map(|(field, (_, value))| value.max(self.types.domain(field.ty).low));
                    Argument::Value { ty: union, slots: [value].into_iter().chain(fields).collect() }
                }
            })
        });
        arguments.collect()
    }

    /// `Rule(1, S)`, or `Rule` without parameters. A message goes by its cell, as in `Rule(#0)`.
    pub fn instance_name(&self, instance: InstanceId) -> String {
        applied(self.rule_of(instance).header.name.clone(), &self.shown_arguments(instance))
    }

    /// [`Self::instance_name`] with the rule's label, if it has one.
    pub fn instance_title(&self, instance: InstanceId) -> String {
        self.title_with(instance, &self.shown_arguments(instance))
    }

    fn shown_arguments(&self, instance: InstanceId) -> Vec<String> {
        self.show_arguments(&self.rule_of(instance).parameters, &self.instances[instance].arguments)
    }

    /// One text for each written parameter.
    pub fn show_arguments(&self, binders: &Binders, values: &[i64]) -> Vec<String> {
        let arguments = self.as_written(binders, values).into_iter().map(|argument| match argument {
            Argument::Value { ty, slots } => self.types.show(ty, &slots),
            Argument::Message { cell, .. } => format!("#{cell}"),
        });
        arguments.collect_vec()
    }

    /// The title of an instance's rule, applied to `arguments`.
    pub fn title_with(&self, instance: InstanceId, arguments: &[String]) -> String {
        applied(self.rule_of(instance).header.title(), arguments)
    }

    /// Every choice of values for `binders`, in ascending order.
    pub fn argument_lists(&self, binders: &Binders) -> impl Iterator<Item = Vec<i64>> {
        let domains = binders.locals.iter().map(|&local| self.types.domain(self.locals[local].ty).values());
        let are_distinct = |values: &[i64]| {
            binders.distinct.iter().all(|&(a, b)| values[a] != values[b])
                && binders.distinct_unions.iter().all(|[a, b]| values[a.clone()] != values[b.clone()])
        };
        domains
            .multi_cartesian_product()
            .filter(move |values| are_distinct(values) && self.spell_values(binders, values))
    }

    /// Whether the locals of each union have just the fields of its variant.
    fn spell_values(&self, binders: &Binders, values: &[i64]) -> bool {
        let mut values = values.iter();
        binders.written.iter().all(|written| match (written, values.next()) {
            (&Written::Union(union), Some(&tag)) => {
                let own = &self.types.variants(union)[tag as usize].fields;
                let mut fields = self.types.fields(union).iter().enumerate().zip(&mut values);
                fields.all(|((id, field), &value)| self.types.domain(field.ty).contains(value) == own.contains(&id))
            }
            _ => true,
        })
    }
}
