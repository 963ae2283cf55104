//! The named families. Nodes are numbered from 1, row by row from the top.

mod hard;

use super::{Graph, GraphBuilder, check_size};
use crate::error::{Error, Result, bail};
use crate::internal::*;
use crate::text::quoted;
use hard::Hard;

const FORMS: &str = "tree:H, tree:H:ARITY, pyramid:H, path:N, ladder:N, grid:R:C, butterfly:H, \
                     matmul:N, bit-reversal:G:ROWS, carlson-savage:C:R, gilbert-tarjan:B:R or paul-tarjan-celoni:R";

impl Graph {
    /// A member of a family: `tree:H`, `tree:H:ARITY`, `pyramid:H`, `path:N`, `ladder:N`,
    /// `grid:R:C`, `butterfly:H`, `matmul:N`, `bit-reversal:G:ROWS`, `carlson-savage:C:R`, `gilbert-tarjan:B:R` or
    /// `paul-tarjan-celoni:R`.
    ///
    /// ```
    /// assert_eq!(pebbling::Graph::family("pyramid:4")?.node_count(), 10);
    /// # Ok::<(), pebbling::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) if there is no such member, or it is past the size
    /// limits.
    pub fn family(description: &str) -> Result<Self> {
        let build = |family: Family| {
            let nodes = family.size();
            let mut builder = numbered_nodes(nodes);
            for (child, parent) in family.listed_edges() {
                builder.link(child, parent)?;
            }
            for node in 0..nodes {
                family
                    .children(node)
                    .take_while(|&child| child < nodes)
                    .try_for_each(|it| builder.link(it, node))?;
            }
            builder.build()
        };
        Family::parse(description)
            .and_then(build)
            .map_err(|error| error.within(quoted(description)))
    }
}

/// The number of nodes, without building them.
pub fn family_size(description: &str) -> Result<usize> {
    Family::parse(description)
        .map(Family::size)
        .map_err(|error| error.within(quoted(description)))
}

/// Nodes named 1 to `count`.
pub(super) fn numbered_nodes(count: usize) -> GraphBuilder {
    GraphBuilder::on((1..=count).map(|node| node.to_string()).collect())
}

/// Anything of the form `word:...` that is not a file, so that a misspelt family gets the list of
/// families.
pub fn family_named(argument: &std::path::Path) -> Option<&str> {
    let has_form = |text: &&str| {
        text.split_once(':')
            .is_some_and(|(name, _)| name.len() > 1 && !name.contains(['/', '\\']))
    };
    argument
        .to_str()
        .filter(has_form)
        .filter(|_| !argument.exists())
}

#[derive(Clone, Copy)]
enum Family {
    Tree {
        height: usize,
        arity: usize,
    },
    Pyramid {
        height: usize,
    },
    Butterfly {
        height: usize,
    },
    /// A backward chain above a forward one, with a rung from each forward node.
    Ladder {
        rungs: usize,
    },
    Grid {
        rows: usize,
        columns: usize,
    },
    /// A layer of `side` × `side` partial sums for each k, from the last down. Then come the entries
    /// of the first matrix and of the second, each row by row.
    Product {
        side: usize,
    },
    Hard(Hard),
}

impl Family {
    fn parse(description: &str) -> Result<Self> {
        let description = description.to_lowercase();
        let mut parts = description.split(':').map(str::trim);
        let name = parts.next().unwrap_or_default();
        let family = match (
            name,
            &parts.take(3).map(parameter).collect::<Result<Vec<_>>>()?[..],
        ) {
            ("tree", &[height]) => Self::Tree { height, arity: 2 },
            ("tree", &[height, arity]) => Self::Tree { height, arity },
            ("path", &[height]) => Self::Tree { height, arity: 1 },
            ("pyramid", &[height]) => Self::Pyramid { height },
            ("butterfly", &[height]) => Self::Butterfly { height },
            ("ladder", &[rungs]) => Self::Ladder { rungs },
            ("grid", &[rows, columns]) => Self::Grid { rows, columns },
            ("matmul", &[side]) => Self::Product { side },
            ("bit-reversal", &[bits, rows]) => Self::Hard(Hard::BitReversal { bits, rows }),
            ("carlson-savage", &[sinks, levels]) => {
                Self::Hard(Hard::CarlsonSavage { sinks, levels })
            }
            ("gilbert-tarjan", &[base, steps]) => Self::Hard(Hard::GilbertTarjan { base, steps }),
            ("paul-tarjan-celoni", &[steps]) => Self::Hard(Hard::GilbertTarjan { base: 0, steps }),
            _ => bail!("expected {FORMS}"),
        };
        check_size(family.size(), 0).map(|()| family)
    }

    /// A size that overflows comes out as some number past the limit.
    fn size(self) -> usize {
        match self {
            Self::Tree { height, arity: 1 } => height,
            Self::Tree { height, arity } => {
                let leaves = arity.saturating_pow(height as u32 - 1);
                leaves.saturating_add((leaves - 1) / (arity - 1))
            }
            Self::Pyramid { height } => height.saturating_mul(height.saturating_add(1)) / 2,
            Self::Butterfly { height } => 2usize
                .saturating_pow(height as u32 - 1)
                .saturating_mul(height),
            Self::Ladder { rungs } => rungs.saturating_mul(2),
            Self::Grid { rows, columns } => rows.saturating_mul(columns),
            Self::Product { side } => side
                .saturating_pow(2)
                .saturating_mul(side.saturating_add(2)),
            Self::Hard(hard) => hard.size(),
        }
    }

    /// Each `(child, parent)`, in a family that has no formula for [`Self::children`].
    fn listed_edges(self) -> Vec<(usize, usize)> {
        match self {
            Self::Product { side } => product_edges(side),
            Self::Hard(hard) => {
                let last = hard.size() - 1;
                let from_top = |(child, parent)| (last - child, last - parent);
                hard.edges().into_iter().rev().map(from_top).collect()
            }
            _ => Vec::new(),
        }
    }

    /// In rising order. Those of the bottom row are past the last node.
    fn children(self, node: usize) -> impl Iterator<Item = usize> {
        let (first, count, gap) = match self {
            Self::Tree { arity, .. } => (node.saturating_mul(arity).saturating_add(1), arity, 1),
            Self::Pyramid { .. } => (node + (8 * node + 1).isqrt().div_ceil(2), 2, 1),
            // Below row r, column c needs columns c and c xor 2^(height − 2 − r).
            Self::Butterfly { height } => {
                let width = 1 << (height - 1);
                let bit = width >> (node / width + 1);
                ((node + width) & !bit, 2, bit)
            }
            // Each node needs the next, and those of the backward chain their mirror images too.
            Self::Ladder { rungs } if node + 1 < rungs => (node + 1, 2, 2 * (rungs - 1 - node)),
            Self::Ladder { .. } => (node + 1, 1, 0),
            // Each node needs the one to its right and the one below.
            Self::Grid { columns, .. } if (node + 1).is_multiple_of(columns) => {
                (node + columns, 1, 0)
            }
            Self::Grid { columns, .. } => (node + 1, 2, columns - 1),
            // These have no formula, and list their edges instead.
            Self::Product { .. } | Self::Hard(_) => (0, 0, 0),
        };
        (0..count).map(move |index| first + index * gap)
    }
}

fn product_edges(side: usize) -> Vec<(usize, usize)> {
    let at = |layer: usize, row: usize, column: usize| (layer * side + row) * side + column;
    let mut edges = Vec::new();
    for layer in 0..side {
        let k = side - 1 - layer;
        for i in 0..side {
            for j in 0..side {
                let sum = at(layer, i, j);
                if k > 0 {
                    edges.push((at(layer + 1, i, j), sum));
                }
                edges.push((at(side, i, k), sum));
                edges.push((at(side + 1, k, j), sum));
            }
        }
    }
    edges
}

fn parameter(text: &str) -> Result<usize> {
    match text.parse::<u32>() {
        Ok(size @ 1..) => Ok(size as usize),
        Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => Ok(u32::MAX as usize),
        _ => Err(Error::input(format!(
            "{} is not a whole number of at least 1",
            quoted(text)
        ))),
    }
}
