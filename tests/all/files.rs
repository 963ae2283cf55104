//! Files as other tools really write them.

use crate::support::*;
use pebbling::*;
use serde_json::{Value, json};

/// The graph or the refusal, and all that the reader said, in lower case.
pub fn outcome(source: &Source, options: &ReadOptions) -> (Option<Graph>, String) {
    let graph = Graph::read(source, options);
    let refusal = graph
        .as_ref()
        .err()
        .map(Error::to_string)
        .unwrap_or_default();
    (
        graph.ok(),
        (source.notes().join("\n") + &refusal).to_lowercase(),
    )
}

pub fn edges(graph: &Graph) -> Value {
    let mut edges = Vec::new();
    for parent in 0..graph.node_count() {
        edges.extend(
            graph
                .children(parent)
                .iter()
                .map(|&child| [graph.name(child), graph.name(parent)]),
        );
    }
    edges.sort_unstable();
    json!(edges)
}

/// Whether the graph has all that a recorded row says of it.
fn is_as_recorded(graph: &Graph, row: &Value) -> bool {
    let found = [
        ("edges", edges(graph)),
        ("nodes", json!(graph.node_count())),
        ("targets", json!(graph.targets().len())),
        ("sizes", json(graph)["sizes"].take()),
    ];
    found
        .iter()
        .all(|(key, value)| row[key].is_null() || row[key] == *value)
}

/// The file's own name must not pass for the word that is wanted.
fn nameless(name: &str, contents: impl Into<Vec<u8>>) -> Source {
    Source::new(
        format!("file.{}", name.rsplit('.').next().unwrap()),
        contents,
    )
}

#[test]
fn recorded_files() {
    for row in cases("files") {
        let name = row["file"].as_str().unwrap();
        let contents = std::fs::read(format!("tests/cases/files/{name}")).unwrap();
        let (graph, said) = outcome(&nameless(name, contents), &ReadOptions::default());
        let said = said.replace("file.gexf", "");
        let says = |key: &str| row[key].as_str().map(|word| said.contains(word));
        let is_right = graph.is_some_and(|graph| is_as_recorded(&graph, &row));
        assert!(is_right || says("or_says") == Some(true), "{name}: {said}");
        assert_ne!(says("says"), Some(false), "{name}: {said}");
    }
}

/// Each is read rightly or refused. A warning beside a wrong graph does not do.
#[test]
fn files_that_were_once_misread() {
    for row in cases("misread") {
        let name = row["name"].as_str().unwrap();
        let source = nameless(name, row["text"].as_str().unwrap());
        if let Some(other) = row["same_as"].as_str() {
            assert_same_function(&source, &nameless(name, other));
            continue;
        }
        let mut options = ReadOptions::default();
        match &row["flags"].as_array().unwrap()[..] {
            [] => {}
            [flag, size] if flag == "--size" => options.size = size.as_str().map(String::from),
            flags => panic!("{flags:?}"),
        }
        let is_right = match outcome(&source, &options) {
            (Some(graph), _) => is_as_recorded(&graph, &row),
            (None, said) => row["or_says"]
                .as_str()
                .is_some_and(|word| said.contains(word)),
        };
        assert!(is_right, "{name}");
    }
}

fn assert_same_function(one: &Source, other: &Source) {
    let [one, other] = [one, other].map(|it| Netlist::read(it, &Default::default()).unwrap());
    assert_eq!(one.input_names(), other.input_names());
    for_seeds(500, |random| {
        let ones = random.f64();
        let input = Vec::from_iter(one.input_names().iter().map(|_| random.f64() < ones));
        assert_eq!(one.evaluate(&input), other.evaluate(&input));
    });
}

#[test]
fn no_part_of_an_arrow_becomes_a_name_in_silence() {
    let said = |text: &str| outcome(&Source::new("g.txt", text), &ReadOptions::default());
    for text in [
        "a --> b-\n",
        "a--->b-\n",
        "a -> b-;\n",
        "\"a\" -> b- # c, d\n",
    ] {
        let (graph, said) = said(text);
        assert_eq!((edges(&graph.unwrap()), &*said), (json!([["a", "b-"]]), ""));
    }
    assert_eq!(
        edges(&said("i-- -> (1, 2)").0.unwrap()),
        json!([["i--", "(1, 2)"]])
    );
    for text in [
        "a <-> b",
        "a -.-> b",
        "a ->> b",
        "a -->|x| b",
        "1 -> 2 -> 3",
        "1 <- 2",
        "1 -- 2",
        "1 → 2",
    ] {
        assert_refused(read_graph("g.txt", text), &["line 1", "arrows"]);
    }
    for text in [
        "a -> b, c",
        "a & b --> c",
        "a -> b [label=x]",
        "a -- x --> b",
        "a -> b : x",
    ] {
        assert!(said(text).1.contains("one name"), "{text}");
    }
    assert!(said("link: compile\n").1.contains("task,depends_on"));
    assert!(said("graph LR\nLR b\n").0.is_some());
}

#[test]
fn tables_from_pandas_r_and_networkx() {
    let tables = [
        ",0,1\n0,a,c\n1,b,c\n2,c,d\n",
        "\tu\tv\n0\ta\tc\n1\tb\tc\n2\tc\td\n",
        " source target\n0 a c\n1 b c\n2 c d\n",
        " 0 1\n0 a c\n1 b c\n2 c d\n",
        "\"\",\"V1\",\"V2\"\n\"1\",\"a\",\"c\"\n\"2\",\"b\",\"c\"\n\"3\",\"c\",\"d\"\n",
        "\"V1\" \"V2\"\n\"1\" \"a\" \"c\"\n\"4\" \"b\" \"c\"\n\"7\" \"c\" \"d\"\n",
        "from\tto\tw\n1\ta\tc\t1\n2\tb\tc\tNA\n3\tc\td\t2\n",
        "a,c,{'w': 1, 'l': 'x, \"y'}\nb,c,{}\nc,d,{}\n",
        "a\t\tc\nb\tc\n\tc\t\td\n",
        "child\t\tparent\na\t\t\tc\nb\tc\nc\t\td\n",
        "source,target,note\na,c,5\" pipe\n# a comment, \"open\nb,c,\"x\n\n# y\"\nc,d, # done\n",
        "source,target,\"a\nnote\"\na,c,\nb,c,\nc,d,\n",
        "source target\na c 1\nb c 2\nc d 3\n",
    ];
    for table in tables {
        let graph = read_graph("g.txt", table).unwrap_or_else(|error| panic!("{table}: {error}"));
        assert_eq!(
            edges(&graph),
            json!([["a", "c"], ["b", "c"], ["c", "d"]]),
            "{table}"
        );
    }
    let edges_of = |text: &str| edges(&read_graph("g.txt", text).unwrap());
    assert_eq!(
        edges_of("\"from\" \"to\"\n\"1\" 1 3\n\"2\" 2 3\n"),
        json!([["1", "3"], ["2", "3"]])
    );
    assert_eq!(
        edges_of("\"from\" \"to\"\n\"1\" \"5\\\" pipe\" \"b\"\n"),
        json!([["5\" pipe", "b"]])
    );
    assert_eq!(edges_of("\"C:\\\" \"b\"\n"), json!([["C:\\", "b"]]));
    assert_eq!(
        edges_of("('a', 1) ('b', 2)\n"),
        json!([["('a', 1)", "('b', 2)"]])
    );
    assert_eq!(
        edges_of("child,parent\na,Task #1\n"),
        json!([["a", "Task #1"]])
    );
    assert_refused(read_graph("g.csv", "0,a,c\n1,b,c\n"), &["index=False"]);
    assert_refused(read_graph("g.tsv", "a\tb\t1\nb\t\t1\n"), &["line 2"]);
    assert_refused(
        read_graph("g.csv", "child,parent\na,\"b\nb,c\n"),
        &["line 2", "never closed"],
    );
    assert_refused(
        read_graph("g.csv", "child,parent,note\na,b,\"x\ny\"\n\nb\n"),
        &["line 5"],
    );
}

#[test]
fn a_comma_among_rows_parted_by_spaces_gets_a_warning() {
    let said = |text: &str| outcome(&Source::new("g.txt", text), &ReadOptions::default()).1;
    assert!(said("a b\nb c,d\n").contains("cut at `,`"));
    assert_eq!(said("a b\nb \"c,d\"\nb, e\n"), "");
}

#[test]
fn a_format_that_is_not_read_is_named() {
    let files: [(&[u8], &str); 12] = [
        (b"graph TD;\n a-->b;\n", "Mermaid"),
        (b"```mermaid\n%% c\nflowchart\n a[A] ==> b\n```", "Mermaid"),
        (b"@startuml\na --> b\n@enduml\n", "PlantUML"),
        (b"*Vertices 2\n1 \"a\"\n2 \"b\"\n*Arcs\n1 2\n", "Pajek"),
        (b"\x1f\x8b\x08\x00", "gzip"),
        (b"PK\x03\x04\x14\x00", "Excel"),
        (b"0 1 0\n0 0 1\n0 0 0\n", "adjacency matrix"),
        (b",a,b\na,0.0,1.0\nb,0.0,0.0\n", "adjacency matrix"),
        (
            b"a,b,c,d\n0,2,0,0\n0,0,3,0\n0,0,0,1\n0,0,0,0\n",
            "adjacency matrix",
        ),
        (b"\"a\" \"b\"\n\"a\" 0 1\n\"b\" 0 0\n", "adjacency matrix"),
        (b"a 1\nc {}\nc 0\n", "adjacency list"),
        (
            b"%%MatrixMarket matrix coordinate integer general\n2 2 1\n1 2 1\n",
            "Matrix Market",
        ),
    ];
    for (contents, format) in files {
        assert_refused(read_graph("g", contents), &[format]);
    }
}

fn netlist(cells: &str, configure: impl FnOnce(&mut ReadOptions)) -> (Value, String) {
    let mut options = ReadOptions::default();
    configure(&mut options);
    let text =
        format!(".model m\n.inputs clk a b\n.outputs y\n.names a b u\n11 1\n{cells}\n.end\n");
    let (graph, said) = outcome(&Source::new("m.blif", text), &options);
    (graph.map_or(Value::Null, |graph| json(&graph)), said)
}

#[test]
fn cells_with_usual_names_need_no_warning() {
    let cells = [
        ".gate NAND2_X1 ZN=y A1=u A2=a",
        ".gate sky130_fd_sc_hd__mux2_1 X=y A0=u A1=a S=b",
        ".subckt $_XOR_ A=u B=a Y=y",
        ".subckt $and Y[0]=y A[0]=u B[0]=a",
    ];
    for cell in cells {
        assert_eq!(
            netlist(cell, |_| ()),
            (
                json!({"children": {"u": [], "y": ["u"]}, "targets": ["y"]}),
                String::new()
            )
        );
    }
}

#[test]
fn a_flip_flop_needs_its_data_and_controls_but_not_its_clock() {
    let controls = ".names a b e\n01 1\n.names clk a c\n11 1\n";
    for cell in [
        "$_DFFE_PP_ C=c D=u E=e Q=y",
        "FDRE C=c CE=e D=u Q=y R=a",
        "sky130_fd_sc_hd__edfxtp_1 CLK=c D=u DE=e Q=y",
    ] {
        let (graph, said) = netlist(&format!("{controls}.subckt {cell}"), |_| ());
        let mut targets: Vec<&str> = graph["targets"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it.as_str().unwrap())
            .collect();
        targets.sort_unstable();
        assert!(
            targets == ["e", "u"] && !said.contains("--"),
            "{cell}: {said}"
        );
    }
}

#[test]
fn a_guessed_role_is_told_and_can_be_named() {
    assert!(
        netlist(".gate odd p=u q2=y", |_| ())
            .1
            .contains("`output_pins`")
    );
    assert!(
        netlist(".gate reg D=u Q=y", |_| ())
            .1
            .contains("`flip_flops`")
    );
    assert!(
        netlist(".gate hold CLK=clk I=u O=y", |_| ())
            .1
            .contains("`flip_flops`")
    );
    assert!(
        netlist(".subckt nand A=u B=a Y=y", |_| ())
            .1
            .contains("not in this file")
    );
    let (graph, said) = netlist(".gate odd r=y p=u", |options| {
        options.output_pins = vec!["other.p,odd.r".into()]
    });
    assert!(
        graph["children"]["y"] == json!(["u"]) && said.is_empty(),
        "{said}"
    );
    let (graph, said) = netlist(".gate hold CLK=clk I=u O=y", |options| {
        options.flip_flops = vec!["hold".into()]
    });
    assert!(
        graph["targets"] == json!(["u"]) && !said.contains("--"),
        "{said}"
    );
}

#[test]
fn a_wrapped_list_must_be_closed() {
    assert_refused(
        read_graph("g.kth", "3\n2 : 1\n1\n3 : 2\n"),
        &["line 3", "closing 0"],
    );
    assert_refused(read_graph("g.kth", "3\n3 : 1 0\n2 0\n"), &["line 3"]);
}

#[test]
fn an_input_may_write_whole_numbers_with_a_point() {
    let read = |text: &str| Input::read(&Source::new("input.json", text));
    let plain =
        read(r#"{"height": 2, "k": 2, "nodes": {"1": [[1, 2], [2, 1]], "2": 2, "3": 1}}"#).unwrap();
    assert_eq!(
        read(
            r#"{"height": 2.0, "k": 2.0, "nodes": {"1": [[1.0, 2], [2e0, 1]], "2": 2.0, "3": 1}}"#
        ),
        Ok(plain)
    );
    assert_refused(
        read(r#"{"height": 1, "k": 2, "nodes": {"1": 1.5}}"#),
        &["1.5", "line 1"],
    );
    assert_refused(
        read(r#"{"height": 1, "k": 2.5, "nodes": {"1": 1}}"#),
        &["2.5", "line 1"],
    );
    assert_refused(
        read(r#"{"height": "1", "k": 2, "nodes": {"1": 1}}"#),
        &["number", "line 1"],
    );
}
