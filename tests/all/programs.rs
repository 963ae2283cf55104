//! The `.bp` and input formats.

use crate::support::*;
use pebbling::*;

const CLEAN: &str =
    "height 2\nk 2\ngoal value\nstart a\na: v2 1->b 2->o\nb: f1(1,2) 1->o\no: output 1\n";

fn read(text: &str) -> Result<Program> {
    Program::read(&Source::new("p.bp", text))
}

#[test]
fn programs_as_people_type_them() {
    let typed = "\u{feff}# mine\r\nK 2\r\n\r\n a :\tV2 2 -> o, 1 ->b # first\r\nb: F1( 1, 2 )  1-> o\r\no: OUTPUT 1\r\nHeight 2\r\nSTART a";
    assert_eq!(program(typed).to_string(), CLEAN);
}

#[test]
fn odd_names_survive_printing() {
    let problem = Problem::on(
        &Graph::from_edges([("a b", "r#1"), ("é", "r#1"), ("(x)", "é")]).unwrap(),
        2,
    )
    .unwrap();
    let mut builder = ProgramBuilder::new(&problem, Goal::Decision).unwrap();
    builder
        .query("s: \"1\"", "r#1", &[1, 2], [(1, "->")])
        .unwrap()
        .query("->", "(x)", &[], [(2, "k")])
        .unwrap();
    let built = builder.accept("k").unwrap().build("s: \"1\"").unwrap();
    assert_eq!(program(&built.to_string()), built);
}

#[test]
fn malformed_programs_name_the_line_and_the_cause() {
    let faults = [
        ("1->b", "1->c", "line 5", "unknown state `c`"),
        ("2->o", "3->o", "line 5", "answer 3 is outside 1..2"),
        ("2->o", "0->o", "line 5", "start at 1"),
        ("f1(1,2)", "f2(1,2)", "line 6", "leaf"),
        ("f1(1,2)", "f1(1)", "line 6", "2 arguments"),
        ("f1(1,2)", "f1(1,3)", "line 6", "argument 3"),
        ("v2", "v1", "line 5", "not a leaf"),
        ("v2", "v4", "line 5", "no node `4`"),
        ("b: f1", "a: f1", "line 6", "twice, first on line 5"),
        ("output 1", "output 1 1->a", "line 7", "no edges"),
        ("output 1", "accept", "line 7", "goal decision"),
        ("start a", "start z", "line 4", "`z`"),
        ("height 2", "height 4000000000", "line 1", "8192 nodes"),
        ("k 2", "k 2\nk 3", "line 3", "line 2"),
        ("1->b", "1 b", "line 5", "`->`"),
    ];
    for (old, new, line, cause) in faults {
        assert_refused(read(&CLEAN.replace(old, new)), &["p.bp", line, cause]);
    }
    assert_refused(read(""), &["no states"]);
}

#[test]
fn unreachable_states_get_a_note() {
    let source = Source::new("p.bp", format!("{CLEAN}lost: v3\n"));
    assert_eq!(Program::read(&source).unwrap().size(), 4);
    assert_eq!(source.notes(), ["p.bp: 1 unreachable state: lost"]);
}

const INPUT: &str = r#"{"height":2,"k":2,"nodes":{"1":[[1,2],[1,1]],"2":1,"3":2}}"#;

#[test]
fn a_table_s_row_is_the_left_child_s_value() {
    let input = Input::read(&Source::new("i.json", INPUT)).unwrap();
    assert_eq!(
        (input.value(), json(&input).to_string()),
        (2, INPUT.to_owned())
    );
}

#[test]
fn malformed_inputs_name_the_cause() {
    let faults = [
        (
            "[1,1]]",
            "[1,0]]",
            "f1(2,2): value 0 is outside 1..2 (values start at 1",
        ),
        ("[1,1]]", "[1]]", "differ in length"),
        ("[[1,2],[1,1]]", "[1,2]", "2 by 2"),
        (",\"3\":2", "", "`3` is missing"),
        ("\"3\":2", "\"2\":2", "given twice"),
        ("\"height\":2", "\"height\":70", "height must be"),
    ];
    for (old, new, cause) in faults {
        assert_refused(
            Input::read(&Source::new("i.json", INPUT.replace(old, new))),
            &["i.json", cause],
        );
    }
}
