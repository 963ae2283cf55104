//! Inputs, and their JSON form.

use super::{Problem, Value, check_variables};
use crate::error::{Error, Result, bail};
use crate::graph::{GraphFile, Texts, check_size};
use crate::internal::*;
use crate::json::{Array, Object, Whole, Word};
use crate::source::Source;
use crate::text::{joined, quoted};
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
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
    ///
    /// ```
    /// use pebbling::{Input, Source};
    ///
    /// let text = r#"{"height": 2, "k": 2, "nodes": {"1": [[1, 2], [1, 1]], "2": 1, "3": 2}}"#;
    /// assert_eq!(Input::read(&Source::new("typed.json", text))?.value(), 2);
    /// # Ok::<(), pebbling::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) if it is malformed, lacks a value or has one out of
    /// range, or is past a size limit.
    pub fn read(source: &Source) -> Result<Self> {
        // A value has a comma, and a node a colon.
        let _memory = source.book_each(&[(b',', 8), (b':', 200)])?;
        source
            .json::<StoredInput>("an input file")?
            .resolve()
            .map_err(|error| source.error(error))
    }

    /// The problem that this is an input to.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The root's value, from 1 to k.
    pub fn value(&self) -> u32 {
        self.node_values()[self.problem.root()] + 1
    }

    /// This input with its nodes in the order of `problem`, if it is an input to that.
    pub(crate) fn restated(&self, problem: &Problem) -> Option<Self> {
        let places = problem.places_in(&self.problem)?.into_iter();
        let values = places
            .flat_map(|place| self.table(place))
            .copied()
            .collect();
        Some(Self {
            problem: problem.clone(),
            values,
        })
    }
}

#[doc(hidden)]
#[easy_ext::ext(InputExt)]
impl Input {
    pub fn from_fn(problem: &Problem, value: impl FnMut(usize) -> Value) -> Self {
        Self {
            problem: problem.clone(),
            values: (0..problem.variable_count()).map(value).collect(),
        }
    }

    /// A leaf's value, or an inner node's table.
    pub fn table(&self, node: usize) -> &[Value] {
        &self.values[self.problem.variables(node)]
    }

    pub fn get(&self, variable: usize) -> Value {
        self.values[variable]
    }

    pub fn set(&mut self, variable: usize, value: Value) {
        self.values[variable] = value;
    }

    /// The correct value of every node.
    pub fn node_values(&self) -> Vec<Value> {
        let dag = self.problem.dag();
        let mut values = vec![0; dag.len()];
        for node in dag.post_order([self.problem.root()]) {
            values[node] = self.get(self.problem.thrifty_variable(node, &values));
        }
        values
    }
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `k` and `nodes`")]
struct StoredInput {
    height: Option<Whole>,
    graph: Option<GraphFile>,
    k: Whole,
    nodes: Tables,
}

impl StoredInput {
    fn resolve(self) -> Result<Input> {
        let problem = match (self.height, self.graph) {
            (Some(height), None) => Problem::tree(height.0, self.k.0)?,
            (None, Some(graph)) => Problem::described(graph.resolve()?, self.k.0)?,
            _ => bail!("an input needs exactly one of `height` and `graph`"),
        };
        let (
            graph,
            Tables {
                names,
                tables,
                values: written,
            },
        ) = (problem.graph(), self.nodes);
        let (node_at, mut starts) = (graph.require_all(&names), vec![None; graph.node_count()]);
        for (index, (start, shape)) in tables.into_iter().enumerate() {
            let (node, name) = (node_at(index)?, names.get(index));
            let expected = std::iter::repeat_n(problem.k as usize, graph.children(node).len());
            if !shape.into_iter().eq(expected.clone()) {
                match expected.len() {
                    0 => bail!("node {} must have one value", quoted(name)),
                    _ => bail!(
                        "node {} must have a {} table",
                        quoted(name),
                        joined(expected, " by ")
                    ),
                }
            } else if starts[node].replace(start).is_some() {
                bail!("node {} is given twice", quoted(name));
            }
        }
        let mut values = Vec::with_capacity(written.len());
        for (node, start) in starts.into_iter().enumerate() {
            let start = start.ok_or_else(|| {
                Error::input(format!("node {} is missing", quoted(graph.name(node))))
            })?;
            for &written in &written[start..][..problem.variables(node).len()] {
                let place = |error: Error| error.within(problem.variable_name(values.len()));
                values.push(problem.value("value", written.into()).map_err(place)?);
            }
        }
        Ok(Input { problem, values })
    }
}

/// The `nodes` of a file, which may come before the fields that say what they should be.
#[derive(Default)]
struct Tables {
    names: Texts,
    /// Where each node's values start, and the length of each of its dimensions.
    tables: Vec<(usize, Vec<usize>)>,
    values: Vec<u32>,
}

impl<'de> Deserialize<'de> for Tables {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Tables {
    type Value = Self;

    fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<M: MapAccess<'de>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some(Word(name)) = map.next_key()? {
            self.names.push(&name);
            check_size(self.names.len(), 0).map_err(de::Error::custom)?;
            self.tables.push((
                self.values.len(),
                map.next_value_seed(Flatten(&mut self.values))?,
            ));
        }
        Ok(self)
    }
}

/// Reads a number, or arrays of numbers nested to any depth, onto a list of values, and gives their
/// shape.
struct Flatten<'a>(&'a mut Vec<u32>);

impl<'de> DeserializeSeed<'de> for Flatten<'_> {
    type Value = Vec<usize>;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Vec<usize>, D::Error> {
        from.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Flatten<'_> {
    type Value = Vec<usize>;

    fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("a value from 1 to k, or a table of them")
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Vec<usize>, E> {
        self.0.push(
            value
                .try_into()
                .map_err(|_| E::invalid_value(de::Unexpected::Unsigned(value), &self))?,
        );
        check_variables(self.0.len() as u128)
            .map(|()| Vec::new())
            .map_err(E::custom)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Vec<usize>, E> {
        match Whole::from_float(value) {
            Some(Whole(value)) => self.visit_u64(value.into()),
            None => Err(E::invalid_value(de::Unexpected::Float(value), &self)),
        }
    }

    fn visit_seq<S: SeqAccess<'de>>(self, mut rows: S) -> Result<Vec<usize>, S::Error> {
        let mut shape = vec![0];
        while let Some(row) = rows.next_element_seed(Flatten(self.0))? {
            if shape[0] == 0 {
                shape.extend(row);
            } else if !shape[1..].iter().eq(&row) {
                return Err(de::Error::custom("the rows of a table differ in length"));
            }
            shape[0] += 1;
        }
        Ok(shape)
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
            _ => Array(|| {
                values.chunks(values.len() / k).map(|values| Self {
                    values,
                    depth: depth - 1,
                    k,
                })
            })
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
            let values = &self.values[problem.variables(node)];
            let depth = graph.children(node).len();
            (
                graph.name(node),
                Nested {
                    values,
                    depth,
                    k: problem.k as usize,
                },
            )
        };
        map.serialize_entry("nodes", &Object(|| problem.dag().nodes().map(table)))?;
        map.end()
    }
}
