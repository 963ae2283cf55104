//! The simplex method and the projection alone, against plain ways to the same answers.

use super::inequality::{Inequality, Point};
use super::projection::Projection;
use super::simplex::{Multipliers, Simplex};
use super::space::{Space, Step, black, white};
use crate::question::instance::Instance;
use pebbling_model::budget::Budget;
use pebbling_model::game::{Ending, Game, Pebbles, Rules};
use pebbling_model::internal::*;
use pebbling_testing::seeded::{for_seeds, tight_dag};
use std::cell::Cell;

fn sum(system: &[Inequality], multipliers: &Multipliers) -> Inequality {
    let mut sum = Inequality::new(system[0].coefficients.len(), [], 0);
    for &(place, multiplier) in multipliers {
        assert!(multiplier > 0);
        let row = &system[place];
        for (total, coefficient) in sum.coefficients.iter_mut().zip(&row.coefficients) {
            *total += multiplier * coefficient;
        }
        sum.bound += multiplier * row.bound;
        sum.is_strict |= row.is_strict;
    }
    sum
}

/// A point and a sum of rows that meet prove each other best, so no second solver is needed. The small
/// numbers make most vertices degenerate.
#[test]
fn each_answer_of_the_simplex_method_comes_with_its_proof() {
    let contradictions = Cell::new(0);
    for_seeds(2000, |random| {
        let width = random.usize(1..=5);
        let mut system = vec![Inequality::new(width, (0..width).map(|it| (it, 1)), 4)];
        for _ in 0..random.usize(..8) {
            let terms = Vec::from_iter((0..width).map(|it| (it, random.i64(-2..=2))));
            let mut row = Inequality::new(width, terms, random.i64(-1..=3));
            row.is_strict = random.bool();
            system.push(row);
        }
        let budget = Budget::default();
        let mut simplex = Simplex::new(&system, &Vec::from_iter(0..width), &budget);
        if let Some(multipliers) = simplex.contradiction().unwrap() {
            let sum = sum(&system, &multipliers);
            assert!(sum.coefficients.iter().all(|&it| it >= 0));
            assert!(sum.bound < 0 || sum.bound == 0 && sum.is_strict);
            return contradictions.set(contradictions.get() + 1);
        }
        for _ in 0..3 {
            let objective = Vec::from_iter((0..width).map(|_| random.i64(-2..=2)));
            let best = simplex.maximise(&objective).unwrap();
            assert!(best.values.iter().all(|&(_, value)| value >= [0, 0]));
            assert!(system.iter().all(|row| row.holds_at(&best)));
            let (factor, multipliers) = simplex.proof();
            let sum = sum(&system, &multipliers);
            assert!((0..width).all(|it| sum.coefficients[it] >= factor * objective[it]));
            let [value, infinitesimals] = best.sum(&objective);
            assert_eq!(sum.bound * best.denominator, factor * value);
            assert_eq!(sum.is_strict, infinitesimals < 0);
        }
    });
    assert!((200..1800).contains(&contradictions.get()));
}

/// Whether some point of the system has at least this one's black and at most its white.
fn is_dominated(point: &Point, system: &[Inequality], space: &Space) -> bool {
    let mut system = system.to_vec();
    for node in space.dag.nodes() {
        system.push(space.at_most(
            [(black(node), -point.denominator)],
            -point.value(black(node))[0],
        ));
        system.push(space.at_most(
            [(white(node), point.denominator)],
            point.value(white(node))[0],
        ));
    }
    let mut simplex = Simplex::new(&system, &Vec::from_iter(0..=space.earlier()), &space.budget);
    simplex.contradiction().unwrap().is_none()
}

#[test]
fn a_region_has_just_the_points_that_its_step_dominates_and_rounding_loses_none() {
    let counts = [Cell::new(0), Cell::new(0)];
    for_seeds(60, |random| {
        let rules = Rules::new(Game::Fractional)
            .with_ending(Ending::Keep)
            .with_slide(random.bool());
        let dag = Instance::new(&tight_dag(7, random), Rules::new(Game::Black)).dag;
        let bound = Pebbles::from_units(random.usize(7..=11), 3);
        let space = Space::new(&dag, rules, bound, i64::MAX, &Budget::default());
        let coarse = Space::new(&dag, rules, bound, 1, &Budget::default());
        let stored = Vec::from_iter(dag.nodes().filter(|&node| !space.is_free(node)));
        let mut rows = Vec::from_iter(stored.iter().map(|&it| space.at_most([(black(it), 1)], 0)));
        for _ in 0..10 {
            let node = stored[random.usize(..stored.len())];
            let system = space.after(
                &rows,
                Step {
                    node,
                    visits: random.u8(..4) == 0,
                },
            );
            let mut simplex = Simplex::new(&system, &space.columns(&system), &space.budget);
            if simplex.contradiction().unwrap().is_some() {
                continue;
            }
            rows = Projection::new(&space, system.clone())
                .region(false)
                .unwrap();
            let rounded = Projection::new(&coarse, system.clone())
                .region(false)
                .unwrap();
            assert!(rounded.iter().all(|row| row.complexity() <= 1));
            for _ in 0..40 {
                let mut values = Vec::new();
                for column in stored.iter().flat_map(|&it| [black(it), white(it)]) {
                    let amount = random.i64(-8 * space.whole..=6 * space.whole);
                    values.push((column, [amount.clamp(0, 4 * space.whole), 0]));
                }
                let point = Point {
                    values,
                    denominator: 4,
                };
                let has = |rows: &[Inequality]| rows.iter().all(|row| row.holds_at(&point));
                if has(&space.limits) {
                    assert_eq!(has(&rows), is_dominated(&point, &system, &space));
                    assert!(has(&rounded) || !has(&rows));
                    let count = &counts[usize::from(has(&rows))];
                    count.set(count.get() + 1);
                }
            }
        }
    });
    assert!(counts.iter().all(|count| count.get() > 200), "{counts:?}");
}
