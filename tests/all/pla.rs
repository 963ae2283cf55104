//! PLA files that could be taken for another function.

use crate::support::*;
use pebbling::*;

fn read(name: &str, text: &str) -> Result<Netlist> {
    Netlist::read(&Source::new(name, text), &ReadOptions::default())
}

fn stored(name: &str) -> Result<Netlist> {
    let source = Source::open(format!("tests/cases/other-question/{name}"))?;
    Netlist::read(&source, &ReadOptions::default())
}

#[test]
fn the_extension_esop_says_the_type_unless_the_file_does() {
    let on_both = |netlist: Result<Netlist>| netlist.unwrap().evaluate(&[true, true]).unwrap();
    assert_eq!(on_both(stored("no-type.esop")), [false]);
    assert_eq!(on_both(read("t.esop", ".type f\n1- 1\n-1 1\n")), [true]);
}

#[test]
fn rows_of_0_and_of_1_that_agree_are_read() {
    let netlist = read("t.pla", ".type fr\n1- 10\n01 01\n00 0-\n").unwrap();
    assert_eq!(netlist.evaluate(&[false, true]).unwrap(), [false, true]);
}

#[test]
fn rows_that_contradict_each_other_or_the_sizes_are_refused() {
    assert_refused(
        stored("fr-conflict.pla"),
        &["line 5", "1 on line 4", "`y0`"],
    );
    assert_refused(
        stored("misaligned.pla"),
        &["line 3", "2 inputs and 2 outputs"],
    );
    for (text, parts) in [
        (".type fdr\n0- 1-\n1- 10\n-1 -1\n", ["line 3", "`y1`"]),
        (".i 3\n.o 1\n1 1\n0 0\n", ["line 4", "gaps"]),
        (".i 2\n.o 2\n1 111\n", ["line 3", "gaps"]),
        (".type f\n.type esop\n1 1\n", ["line 2", "contradicts"]),
        (".i 1\n.i 2\n11 1\n", ["line 2", "contradicts"]),
        ("10 1\n.e\n01 1\n", ["line 3", "after its `.e`"]),
        (
            ".i 3\n.o 1\n.ilb a b\n101 1\n",
            ["line 3", "2 names, for 3"],
        ),
    ] {
        assert_refused(read("t.pla", text), &parts);
    }
}

#[test]
fn an_output_may_have_the_name_of_an_input() {
    let netlist = stored("same-names.pla").unwrap();
    assert_eq!(netlist.output_names(), ["a'", "b'"]);
    assert_eq!(netlist.evaluate(&[true, true]).unwrap(), [false, true]);
    let crowded = read("t.pla", ".ilb y0 y0'\n10 1\n").unwrap();
    assert_eq!(crowded.output_names(), ["y0''"]);
}

#[test]
fn names_may_go_on_over_lines() {
    for head in [
        ".i 3\n.o 2\n.ilb a\nb\n  c\n.ob y\nz\n",
        ".i 3\n.o 2\n.ilb a b \\\n c\n.ob y\\\nz\n",
        ".i 3\n.o 2\n.ilb\na b c\n.ob\ny z\n",
        ".ilb a b\nc\n.ob y\nz\n",
    ] {
        let netlist = read("t.pla", &format!("{head}1-0 01\n")).expect(head);
        assert_eq!(netlist.input_names(), ["a", "b", "c"]);
        assert_eq!(netlist.output_names(), ["y", "z"]);
        assert_eq!(
            netlist.evaluate(&[true, true, false]).unwrap(),
            [false, true]
        );
    }
}
