//! The searches for programs, with counted effort, where no bound would end them.

use super::*;
use pebbling_checker::check::Property::*;

fn class(height: u32, k: u32, goal: Goal, required: &[Property]) -> Class {
    Class::new(&Problem::tree(height, k).unwrap(), goal, required).unwrap()
}

#[test]
fn constructions_give_the_recorded_sizes() {
    let budget = Budget::default().threads(1);
    let (read_once, thrifty) = (
        [Deterministic, SyntacticReadOnce],
        [Thrifty, SyntacticReadOnce],
    );
    for (class, most) in [
        (class(4, 2, Goal::Value, &read_once), 73),
        (class(6, 2, Goal::Value, &read_once), 443),
        (class(6, 3, Goal::Decision, &read_once), 3462),
        (class(6, 2, Goal::Value, &[Deterministic]), 418),
        (class(4, 3, Goal::Decision, &thrifty), 170),
        (class(3, 4, Goal::Decision, &[]), 110),
        (class(2, 8, Goal::Decision, &[]), 72),
        (class(3, 8, Goal::Decision, &[Deterministic]), 609),
    ] {
        let mut programs = Programs::new(&class, None, 0, &budget).unwrap();
        programs.reorder(8 * FIRST_EFFORT, &budget).unwrap();
        programs.reroute(&budget).unwrap();
        assert!(
            programs.best.size() <= most,
            "{} for {}",
            programs.best.size(),
            class.problem
        );
    }
}

/// `Programs` drops a construction that fails its check, so there a fault would only cost states.
#[test]
fn gadgets_are_in_their_class_and_within_their_count() {
    let budget = Budget::default();
    let mut random = fastrand::Rng::with_seed(0);
    for _ in 0..150 {
        let mut tree = pebbling_model::graph::GraphBuilder::default();
        let mut children = vec![0];
        for node in 1..random.usize(2..12) {
            let parent = random
                .choice(Vec::from_iter((0..node).filter(|&it| children[it] < 3)))
                .unwrap();
            children[parent] += 1;
            children.push(0);
            tree.edge(&format!("n{node}"), &format!("n{parent}"))
                .unwrap();
        }
        let problem = Problem::on(&tree.build().unwrap(), random.u32(2..=3)).unwrap();
        let properties = [Deterministic, Thrifty, SyntacticReadOnce, NodeIndependent];
        let required: Vec<_> = properties
            .into_iter()
            .filter(|_| random.u8(..3) == 0)
            .collect();
        let class = Class::new(&problem, *random.choice(Goal::ALL).unwrap(), &required).unwrap();
        let gadgets = Gadgets::new(&class, None).unwrap();
        let program = gadgets.program();
        assert!(program.size() as f64 <= gadgets.states(), "{program}");
        let fault = class.fault(&program, &budget).unwrap();
        assert_eq!(
            fault.map(|fault| fault.reason),
            None,
            "{required:?}\n{program}"
        );
    }
}

/// The sizes are those of the construction of Cook et al., with the best number of parts.
#[test]
fn remainders_save_a_factor_that_grows_with_k() {
    let size = |height, k, required: &[Property]| {
        let class = class(height, k, Goal::Decision, required);
        let gadgets = Gadgets::new(&class, None).unwrap();
        let program = gadgets.program();
        assert!(program.size() as f64 <= gadgets.states());
        if k < 10 {
            let fault = class.fault(&program, &Budget::default()).unwrap();
            assert_eq!(fault.map(|fault| fault.reason), None);
        }
        program.size()
    };
    for k in [7, 8, 9, 16, 25, 64] {
        let subtree = k * k + k + 1;
        let published = (2..7).map(|width| {
            let (parts, sets) = (u32::div_ceil(k, width), 1 << width);
            subtree * (parts + sets - 1) + parts * k * (sets - 1) + 2
        });
        assert!(size(3, k, &[Deterministic]) <= published.min().unwrap() as usize);
    }
    // The second look at a subtree only decides, so it saves the factor again.
    assert!(size(4, 16, &[Deterministic]) <= 9 * 4897 + 384 + 2 * 3387 + 2);
    for restriction in [Thrifty, SemanticReadOnce, NullPathFree] {
        assert!(size(3, 8, &[Deterministic, restriction]) > 609);
    }
}

#[test]
fn a_walk_alone_removes_wasted_queries() {
    let budget = Budget::default();
    let problem = Problem::tree(3, 2).unwrap();
    let black = RowFirst::new(&problem).unwrap().program().unwrap();
    let class = Class::new(&problem, Goal::Value, &[]).unwrap();
    // Three queries whose answers are not used.
    let mut wasteful = draft::Draft::of(&black);
    for variable in 0..3 {
        let edges = [0, 1].map(|answer| pebbling_model::program::Edge::new(answer, wasteful.start));
        wasteful.start = wasteful.push(
            pebbling_model::program::Label::Query(variable),
            edges.to_vec(),
        );
    }
    let wasteful = wasteful.program(&class);
    assert_eq!(wasteful.size(), 30);
    let mut walk = shrink::Shrinker::new(&class, &wasteful, 0).unwrap();
    walk.walk(FIRST_EFFORT, &budget).unwrap();
    assert_eq!(walk.best().size(), 27);
    assert!(class.fault(&walk.best(), &budget).unwrap().is_none());
}
