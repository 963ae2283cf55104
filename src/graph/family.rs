//! The named families. Nodes are numbered from 1, row by row from the top.

use super::{Graph, GraphBuilder, check_size};
use crate::error::{Error, Result, bail};
use crate::text::quoted;

const FORMS: &str = "tree:H, tree:H:ARITY, pyramid:H, path:N or butterfly:H";

impl Graph {
    /// A member of a family: `tree:H`, `tree:H:ARITY`, `pyramid:H`, `path:N` or `butterfly:H`.
    pub fn family(description: &str) -> Result<Self> {
        parse(description).map_err(|error| error.within(quoted(description)))
    }
}

/// Anything of the form `word:...` that is not a file, so that a misspelt family gets the list of families.
pub(crate) fn family_named(argument: &std::path::Path) -> Option<&str> {
    let has_form =
        |text: &&str| text.split_once(':').is_some_and(|(name, _)| name.len() > 1 && !name.contains(['/', '\\']));
    argument.to_str().filter(has_form).filter(|_| !argument.exists())
}

fn parse(description: &str) -> Result<Graph> {
    let description = description.to_lowercase();
    let mut parts = description.split(':').map(str::trim);
    let name = parts.next().unwrap_or_default();
    let sizes: Vec<usize> = parts.map(size).collect::<Result<_>>()?;
    match (name, &sizes[..]) {
        ("tree", &[height]) => tree(height, 2),
        ("tree", &[height, arity]) => tree(height, arity),
        ("path", &[length]) => tree(length, 1),
        ("pyramid", &[height]) => pyramid(height),
        ("butterfly", &[height]) => butterfly(height),
        _ => bail!("expected {FORMS}"),
    }
}

fn size(text: &str) -> Result<usize> {
    match text.parse::<u32>() {
        Ok(size @ 1..) => Ok(size as usize),
        Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => Ok(u32::MAX as usize),
        _ => Err(Error::input(format!("{} is not a whole number of at least 1", quoted(text)))),
    }
}

fn numbered<C: IntoIterator<Item = usize>>(nodes: u128, children: impl Fn(usize) -> C) -> Result<Graph> {
    check_size(nodes, 0)?;
    let mut builder = GraphBuilder::default();
    for node in 0..nodes as usize {
        builder.node(&(node + 1).to_string())?;
        children(node).into_iter().filter(|&child| child < nodes as usize).try_for_each(|it| builder.link(it, node))?;
    }
    builder.build()
}

fn tree(height: usize, arity: usize) -> Result<Graph> {
    let nodes = match arity as u128 {
        1 => height as u128,
        arity => (arity.saturating_pow(height as u32) - 1) / (arity - 1),
    };
    numbered(nodes, |node| {
        let first = node * arity + 1;
        first..(first + arity).min(nodes as usize)
    })
}

fn pyramid(height: usize) -> Result<Graph> {
    numbered(height as u128 * (height as u128 + 1) / 2, |node| {
        let row_length = (8 * node + 1).isqrt().div_ceil(2);
        [node + row_length, node + row_length + 1]
    })
}

/// `height` rows of 2^(height − 1) nodes. Below row r, column c needs columns c and c xor 2^(height − 2 − r).
fn butterfly(height: usize) -> Result<Graph> {
    let width = 2u128.saturating_pow(height as u32 - 1);
    numbered(width.saturating_mul(height as u128), |node| {
        let width = width as usize;
        let (straight, crossed) = (node + width, (node + width) ^ (width >> (node / width + 1)));
        [straight.min(crossed), straight.max(crossed)]
    })
}
