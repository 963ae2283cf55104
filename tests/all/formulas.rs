//! The readers of CNF, PLA and Boolean expressions, and Verilog's arithmetic.

use crate::naive::qasm::bits;
use crate::support::*;
use pebbling::*;

fn read(name: &str, text: &str) -> Result<Netlist> {
    Netlist::read(&Source::new(name, text), &Default::default())
}

/// For each row, the outputs as a number. The first input and output are the lowest bits.
fn table(name: &str, text: &str) -> Vec<u32> {
    let netlist = read(name, text).unwrap();
    let inputs = netlist.input_names().len();
    let number = |bits: Vec<bool>| {
        bits.iter()
            .rev()
            .fold(0, |sum, &bit| sum << 1 | u32::from(bit))
    };
    (0..1 << inputs)
        .map(|row| number(netlist.evaluate(&bits(row, inputs)).unwrap()))
        .collect()
}

#[test]
fn a_cnf_is_true_where_each_clause_has_a_true_literal() {
    for_seeds(100, |random| {
        let variables = random.i32(1..=6);
        let mut clauses: Vec<Vec<i32>> = vec![Vec::new(); random.usize(..6)];
        let mut text = format!("c made up\np cnf {variables} {}\n", clauses.len());
        for clause in &mut clauses {
            for _ in 0..random.usize(..5) {
                clause.push(random.i32(1..=variables) * [1, -1][random.usize(..2)]);
            }
            for literal in clause.iter().chain(&[0]) {
                text += &format!(
                    "{literal}{}",
                    [" ", "\n", " \t", "\nc more\n"][random.usize(..4)]
                );
            }
        }
        let expected = (0..1 << variables).map(|row| {
            let holds = |literal: &i32| (row >> (literal.abs() - 1) & 1 == 1) == (*literal > 0);
            u32::from(clauses.iter().all(|clause| clause.iter().any(holds)))
        });
        assert_eq!(table("-", &text), Vec::from_iter(expected), "{text}");
    });
}

#[test]
fn the_variants_of_cnf_are_read() {
    for text in [
        "p cnf 2 2\n1 2 0\n-1 -2 0\n%\n0\n\n",
        "P CNF  2  2 \r\n+1 2 0 c a note\r\n−1 -2",
        "1 2 0\n-1 -2 0\n",
        "p cnf 2 1\nx1 2 0\n",
        "p cnf 2 1\nx -1 -2 0\n",
    ] {
        assert_eq!(table("f.cnf", text), [0, 1, 1, 0], "{text}");
    }
    assert_eq!(table("f.dimacs", "p cnf 2 1\n2 0\n"), [0, 0, 1, 1]);
}

#[test]
fn a_pla_has_the_function_of_its_type() {
    let rows = "1-0 10\n-10 11\n";
    for (head, expected) in [
        (".i 3\n.o 2\n.p 2\n", [0, 1, 3, 3, 0, 0, 0, 0]),
        (".type fd\n.phase 01\n", [0, 1, 3, 3, 0, 0, 0, 0]),
        (".type esop\n", [0, 1, 3, 2, 0, 0, 0, 0]),
        (".type r\n", [3, 1, 3, 1, 3, 3, 3, 3]),
    ] {
        assert_eq!(
            table("-", &format!("{head}{rows}.e\njunk")),
            expected,
            "{head}"
        );
    }
    for text in [
        "10 10\n01 11\n",
        ".I 2\n.O 2\n1 0 | 4 ~\n01\n11\n",
        "10,1-\n01,11\n01,01",
    ] {
        assert_eq!(table("t.pla", text), [0, 1, 3, 0], "{text}");
    }
    assert_eq!(table("t.pla", ".type esop\n0 1\n1 1\n1 1\n"), [1, 0]);
    let named = read("t.pla", ".ilb b a\n.ob y\n1- 1\n").unwrap();
    assert_eq!(
        (named.input_names(), named.output_names()),
        (vec!["b", "a"], vec!["y"])
    );
}

#[test]
fn an_expression_has_python_s_precedence_and_its_variables_in_order() {
    for (text, bracketed) in [
        ("a | b ^ c & ~d", "a | (b ^ (c & (~d)))"),
        ("a ∨ b ⊕ c ∧ ¬d", "a | (b ^ (c & (~d)))"),
        ("a or b AND c | d", "a | (b & (c | d))"),
        ("a || b && !c xor d", "a | (b & (~c ^ d))"),
        ("not a | b and c", "~(a | b) & c"),
        ("a -> b => c", "~a | (~b | c)"),
        ("a <-> b -> c", "~(a ^ (~b | c))"),
        ("a <=> b ↔ c", "a ^ b ^ c"),
        ("a & True | 0", "a"),
    ] {
        assert_eq!(table("f.expr", text), table("f.expr", bracketed), "{text}");
    }
    assert_eq!(
        table("f.expr", "z & ~f | x[0] & 0"),
        [0, 1, 0, 0, 0, 1, 0, 0]
    );
    let found = run("circuit --json --expression z&~f|x[0]^z", "").json();
    assert_eq!(found["inputs"], serde_json::json!(["z", "f", "x[0]"]));
}

#[test]
fn bad_formulas_name_the_place_and_the_cause() {
    for (name, text, parts) in [
        (
            "f.cnf",
            "p cnf 2 2\n1 2\n-1 0\n",
            ["line 1", "promises 2 clauses"],
        ),
        (
            "f.cnf",
            "p cnf 2 1\n1 -3 0\n",
            ["line 2", "past the 2 variables"],
        ),
        ("f.cnf", "p wcnf 2 1\n", ["line 1", "p cnf VARIABLES"]),
        ("f.cnf", "p cnf 2 1\ne 1 0\n", ["line 2", "a literal"]),
        ("f.cnf", "p cnf 99999999999 1\n", ["line 1", "limit"]),
        ("f.cnf", "99999999999 0\n", ["line 1", "limit"]),
        (
            "t.pla",
            ".i 2\n.o 1\n101 1\n",
            ["line 3", "more than 2 inputs"],
        ),
        (
            "t.pla",
            ".i 2\n.o 1\n1 1\n10 1\n",
            ["line 4", "the row before"],
        ),
        ("t.pla", ".p 2\n10 1\n", ["t.pla", "promises 2 rows"]),
        ("t.pla", "1x 1\n", ["line 1", "0, 1 or -"]),
        ("t.pla", ".mv 3 2 4\n", ["line 1", "tables of bits"]),
        ("t.pla", ".ilb a a\n10 1\n", ["t.pla", "twice"]),
        ("t.pla", ".i 99999\n.o 99999\n", ["t.pla", "limit"]),
        ("f.expr", "a + b", ["line 1", "OR as |"]),
        ("f.expr", "a != b", ["line 1", "equality"]),
        ("f.expr", "(a & b", ["line 1", "`)`"]),
        ("f.expr", "a b", ["line 1", "an operator"]),
        ("f.expr", &"~(".repeat(5000), ["line 1", "limit"]),
    ] {
        assert_refused(read(name, text), &parts);
    }
    assert_eq!(run("circuit examples/less.v --expression a", "").code, 2);
}

#[test]
fn verilog_compares_adds_and_subtracts() {
    let module = |sign: &str, value: &str| {
        let ports = format!("input {sign} [2:0] a, input {sign} [1:0] b, output [3:0] y");
        table(
            "m.v",
            &format!("module m({ports}); assign y = {value}; endmodule"),
        )
    };
    for (sign, shift) in [("", 0), ("signed", 1)] {
        let number = |bits: i32, width: u32| bits - ((shift * (bits >> (width - 1))) << width);
        let expected = |function: fn(i32, i32) -> i32| {
            Vec::from_iter(
                (0..32).map(|row| function(number(row % 8, 3), number(row / 8, 2)) as u32 % 16),
            )
        };
        assert_eq!(module(sign, "a + b"), expected(|a, b| a + b));
        assert_eq!(module(sign, "-a - b + 3"), expected(|a, b| 3 - a - b));
        assert_eq!(module(sign, "a < b"), expected(|a, b| (a < b).into()));
        assert_eq!(module(sign, "a <= b"), expected(|a, b| (a <= b).into()));
        assert_eq!(
            module(sign, "a > b + 1"),
            expected(|a, b| (a > b + 1).into())
        );
        assert_eq!(
            module(sign, "a >= 2 == b < 1"),
            expected(|a, b| ((a >= 2) == (b < 1)).into())
        );
        assert_eq!(module(sign, "a != b"), expected(|a, b| (a != b).into()));
    }
}
