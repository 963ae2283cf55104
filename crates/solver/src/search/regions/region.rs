//! Regions, and the test of whether a system's points all lie in one.

use super::inequality::{Inequality, Point};
use super::simplex::Simplex;
use super::space::{Space, Step, black, white};
use pebbling_model::budget::Stop;

/// Convex, and closed under removals and guesses: black has no negative coefficient in it, and white
/// no positive one. The rows count only together with the space's limits.
pub(super) struct Region {
    pub rows: Vec<Inequality>,
    pub outline: Outline,
    pub promise: Promise,
    /// Those with the most black on one node, or the least white.
    corners: Vec<Point>,
}

/// The higher this is, the likelier a region is to lead to large ones, which replace many others. It
/// goes by the visit, then by the most black less white at one point, and then by that node by node.
pub(super) type Promise = (bool, i64, i64);

/// What holds throughout a set of configurations. Comparing these spares most linear programs.
#[derive(Clone, Copy)]
pub(super) struct Outline {
    /// Whether the target awaits its visit.
    pub is_pending: bool,
    /// The nodes that never have black, and those that always have white.
    bare: u64,
    owing: u64,
}

impl Outline {
    pub fn may_lie_within(self, other: Self) -> bool {
        let is_as_far_on = self.is_pending || !other.is_pending;
        is_as_far_on && other.bare & !self.bare == 0 && other.owing & !self.owing == 0
    }
}

/// A system that has a point, with those of its points that have been met so far.
pub(super) struct Polytope<'a> {
    simplex: Simplex<'a>,
    pub outline: Outline,
    points: Vec<Point>,
}

impl<'a> Polytope<'a> {
    /// `None` if the system has no point.
    pub fn new<'r>(
        space: &'a Space,
        system: impl Iterator<Item = &'r Inequality> + Clone,
        is_pending: bool,
    ) -> Result<Option<Self>, Stop> {
        let mut simplex = Simplex::new(system.clone(), &space.columns(system), &space.budget);
        if simplex.contradiction()?.is_some() {
            return Ok(None);
        }
        let stored = space.dag.nodes().filter(|&node| !space.is_free(node));
        let all = stored.map(|node| 1 << node).sum();
        let mut polytope = Self {
            outline: Outline {
                is_pending,
                bare: all,
                owing: all,
            },
            points: Vec::new(),
            simplex,
        };
        polytope.meet(polytope.simplex.point());
        Ok(Some(polytope))
    }

    /// Narrows the outline, which so far claims all that no point has disproved.
    fn meet(&mut self, point: Point) {
        let mut white_nodes = 0;
        for &(column, value) in &point.values {
            let node = column / 2;
            // The last column is no node's, and its bit is in no outline.
            let bit = 1u64.checked_shl(node as u32).filter(|_| value > [0, 0]);
            if column == black(node) {
                self.outline.bare &= !bit.unwrap_or(0);
            } else {
                white_nodes |= bit.unwrap_or(0);
            }
        }
        self.outline.owing &= white_nodes;
        if !self.points.contains(&point) {
            self.points.push(point);
        }
    }

    /// The objective's greatest value, in thousandths of a part.
    fn greatest(&mut self, objective: &[i64]) -> Result<i64, Stop> {
        let best = self.simplex.maximise(objective)?;
        let greatest = 1000 * best.sum(objective)[0] / best.denominator;
        self.meet(best);
        Ok(greatest)
    }

    pub fn lies_within(&mut self, region: &Region) -> Result<bool, Stop> {
        // The latest points are those that the latest regions lacked.
        let has_all = |point| region.has(point);
        if !self.outline.may_lie_within(region.outline) || !self.points.iter().rev().all(has_all) {
            return Ok(false);
        }
        for row in &region.rows {
            let worst = self.simplex.maximise(&row.coefficients)?;
            if !row.holds_at(&worst) {
                self.meet(worst);
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Region {
    /// The rows must have a point within the limits.
    pub fn new(space: &Space, rows: Vec<Inequality>, is_pending: bool) -> Result<Self, Stop> {
        let mut polytope = Self::polytope(space, &rows, is_pending)?;
        let stored = space.dag.nodes().filter(|&node| !space.is_free(node));
        let terms = Vec::from_iter(stored.flat_map(|node| [(black(node), 1), (white(node), -1)]));
        let mut separately = 0;
        for &term in &terms {
            separately += polytope.greatest(&space.at_most([term], 0).coefficients)?;
        }
        let together = polytope.greatest(&space.at_most(terms, 0).coefficients)?;
        let promise = (!is_pending, together, separately);
        Ok(Self {
            promise,
            rows,
            outline: polytope.outline,
            corners: polytope.points,
        })
    }

    fn polytope<'a>(
        space: &'a Space,
        rows: &[Inequality],
        is_pending: bool,
    ) -> Result<Polytope<'a>, Stop> {
        let polytope = Polytope::new(space, space.limits.iter().chain(rows), is_pending)?;
        Ok(polytope.expect("a region has a point"))
    }

    pub fn has(&self, point: &Point) -> bool {
        self.rows.iter().all(|row| row.holds_at(point))
    }

    pub fn lies_within(&self, other: &Self, space: &Space) -> Result<bool, Stop> {
        let has_corners = || self.corners.iter().all(|corner| other.has(corner));
        if !self.outline.may_lie_within(other.outline) || !has_corners() {
            return Ok(false);
        }
        Self::polytope(space, &self.rows, self.outline.is_pending)?.lies_within(other)
    }

    pub fn is_won(&self, space: &Space) -> bool {
        let last = space.last_point();
        !self.outline.is_pending && self.has(&last) && space.limits[0].holds_at(&last)
    }

    /// Work on a node of which the region says nothing stays within it, unless it is the visit.
    pub fn steps(&self, space: &Space) -> Vec<Step> {
        let mut steps = Vec::new();
        for node in space.dag.nodes() {
            let mentions = |row: &Inequality| row.coefficients[black(node)..=white(node)] != [0, 0];
            if self.rows.iter().any(mentions) {
                steps.push(Step {
                    node,
                    visits: false,
                });
            }
        }
        if self.outline.is_pending {
            let node = space.dag.targets()[0];
            steps.push(Step { node, visits: true });
        }
        steps
    }

    pub fn bytes(&self) -> usize {
        let row_bytes = |row: &Inequality| size_of_val(row) + size_of_val(&row.coefficients[..]);
        let point_bytes = |point: &Point| size_of_val(point) + 2 * size_of_val(&point.values[..]);
        let rows: usize = self.rows.iter().map(row_bytes).sum();
        rows + self.corners.iter().map(point_bytes).sum::<usize>()
    }
}
