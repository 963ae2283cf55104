//! Inputs, and their JSON form.

use super::{Problem, Value};
use crate::error::{Error, Result, bail};
use crate::graph::GraphFile;
use crate::json::{Array, Entries, Object};
use crate::source::Source;
use crate::text::{joined, quoted};
use serde::de::{self, SeqAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A value for every leaf and a table for every inner node.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    problem: Problem,
    values: Vec<Value>,
}

impl Input {
    /// A uniformly random input. A seed always gives the same one.
    pub fn random(problem: &Problem, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        Self::from_fn(problem, |_| random.u32(..problem.k))
    }

    /// Reads an input file.
    pub fn read(source: &Source) -> Result<Self> {
        source.json::<StoredInput>("an input file")?.resolve().map_err(|error| source.error(error))
    }

    /// The problem that this is an input to.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The root's value, from 1 to k.
    pub fn value(&self) -> u32 {
        self.node_values()[self.problem.root()] + 1
    }

    pub(crate) fn from_fn(problem: &Problem, value: impl FnMut(usize) -> Value) -> Self {
        Self { problem: problem.clone(), values: (0..problem.variable_count()).map(value).collect() }
    }

    pub(crate) fn get(&self, variable: usize) -> Value {
        self.values[variable]
    }

    pub(crate) fn set(&mut self, variable: usize, value: Value) {
        self.values[variable] = value;
    }

    /// The correct value of every node.
    pub(crate) fn node_values(&self) -> Vec<Value> {
        let dag = self.problem.dag();
        let mut values = vec![0; dag.len()];
        for node in dag.post_order([self.problem.root()]) {
            values[node] = self.get(self.problem.thrifty_variable(node, &values));
        }
        values
    }
}

#[derive(Deserialize)]
struct StoredInput {
    height: Option<u32>,
    graph: Option<GraphFile>,
    k: u32,
    nodes: Entries<Table>,
}

impl StoredInput {
    fn resolve(self) -> Result<Input> {
        let problem = match (self.height, self.graph) {
            (Some(height), None) => Problem::tree(height, self.k)?,
            (None, Some(graph)) => Problem::described(graph.resolve()?, self.k)?,
            _ => bail!("an input needs exactly one of `height` and `graph`"),
        };
        let graph = problem.graph();
        let mut tables = vec![None; graph.node_count()];
        for (name, table) in &self.nodes.0 {
            let node = graph.require(name)?;
            let shape = vec![problem.k as usize; graph.children(node).len()];
            if table.shape != shape {
                let expected =
                    if shape.is_empty() { "one value".into() } else { format!("a {} table", joined(shape, " by ")) };
                bail!("node {} must have {expected}", quoted(name));
            }
            if tables[node].replace(table).is_some() {
                bail!("node {} is given twice", quoted(name));
            }
        }
        let mut values = Vec::new();
        for (node, table) in tables.into_iter().enumerate() {
            let table = table.ok_or_else(|| Error::input(format!("node {} is missing", quoted(graph.name(node)))))?;
            for &written in &table.values {
                let place = |error: Error| error.within(problem.variable_name(values.len()));
                values.push(problem.value("value", written.into()).map_err(place)?);
            }
        }
        Ok(Input { problem, values })
    }
}

/// A number, or arrays of numbers nested to any depth, flattened.
struct Table {
    shape: Vec<usize>,
    values: Vec<u32>,
}

impl<'de> Deserialize<'de> for Table {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        struct Flatten;
        impl<'de> Visitor<'de> for Flatten {
            type Value = Table;

            fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
                out.write_str("a value from 1 to k, or a table of them")
            }

            fn visit_u64<E: de::Error>(self, value: u64) -> Result<Table, E> {
                let value = value.try_into().map_err(|_| E::invalid_value(de::Unexpected::Unsigned(value), &self))?;
                Ok(Table { shape: Vec::new(), values: vec![value] })
            }

            fn visit_seq<S: SeqAccess<'de>>(self, mut rows: S) -> Result<Table, S::Error> {
                let mut table = Table { shape: vec![0], values: Vec::new() };
                while let Some(row) = rows.next_element::<Table>()? {
                    if table.shape[0] == 0 {
                        table.shape.extend(&row.shape);
                    } else if table.shape[1..] != row.shape {
                        return Err(de::Error::custom("the rows of a table differ in length"));
                    }
                    table.shape[0] += 1;
                    table.values.extend(row.values);
                }
                Ok(table)
            }
        }
        from.deserialize_any(Flatten)
    }
}

/// Values written as arrays nested `depth` deep.
struct Nested<'a> {
    values: &'a [Value],
    depth: usize,
    k: usize,
}

impl Serialize for Nested<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let Self { values, depth, k } = *self;
        match depth {
            0 => to.serialize_u32(values[0] + 1),
            _ => Array(|| values.chunks(values.len() / k).map(|values| Self { values, depth: depth - 1, k }))
                .serialize(to),
        }
    }
}

impl Serialize for Input {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (problem, graph) = (&self.problem, self.problem.graph());
        let mut map = to.serialize_map(None)?;
        match problem.height {
            Some(height) => map.serialize_entry("height", &height)?,
            None => map.serialize_entry("graph", graph)?,
        }
        map.serialize_entry("k", &problem.k)?;
        let table = |node: usize| {
            let (values, depth) = (&self.values[problem.variables(node)], graph.children(node).len());
            (graph.name(node), Nested { values, depth, k: problem.k as usize })
        };
        map.serialize_entry("nodes", &Object(|| problem.dag().nodes().map(table)))?;
        map.end()
    }
}
