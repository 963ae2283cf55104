//! What in a DOT file changes the graph, and what gets a warning. `graphviz` has generated files.

use crate::files::{edges, outcome};
use crate::support::*;
use pebbling::*;
use serde_json::json;

#[test]
fn dot_attributes_that_change_the_graph() {
    let layout = "digraph { edge [dir=back]; { edge [style=invis]; top -> middle; a -> b [style=bold] } b -> { c -> d } }";
    let (graph, said) = outcome(&Source::new("g.dot", layout), &ReadOptions::default());
    assert_eq!(
        edges(&graph.unwrap()),
        json!([["a", "b"], ["b", "c"], ["b", "d"], ["c", "d"]])
    );
    assert!(
        said.contains("1 edge and 2 nodes") && said.contains("`reverse`"),
        "{said}"
    );
    let named = read_graph("g.dot", "digraph { 0 [name=1]; 1 [name=3]; 0 -> 1 }").unwrap();
    assert_eq!(edges(&named), json!([["1", "3"]]));
    let pasted = read_graph(
        "g.dot",
        "digraph\u{a0}G\u{a0}{\u{a0}a\u{a0}->\u{a0}b\u{a0}}",
    )
    .unwrap();
    assert_eq!(edges(&pasted), json!([["a", "b"]]));
}

#[test]
fn dot_that_graphviz_refuses_or_splits_gets_a_refusal_or_a_warning() {
    let options = ReadOptions::default().size("bytes");
    let read = |body: &str| {
        let text = format!("digraph {{ node [bytes=7]\n{body} }}");
        outcome(&Source::new("g.dot", text), &options)
    };
    for (body, cause) in [
        ("a [bytes 4]", "`[bytes 4]` are not all"),
        ("a [bytes=4096-512]", "are not all"),
        ("a [bytes=]", "are not all"),
        ("a [bytes=4] [KiB]", "are not all"),
        ("a -> b [style=bold, invis]", "are not all"),
        ("a + b", "found `+`"),
        ("a [bytes=\"4\" + 5]", "after `+`"),
        ("a -> b = c", "found `=`"),
        ("a = b -> c", "found `->`"),
    ] {
        let (graph, said) = read(body);
        assert!(
            graph.is_none() && said.contains("line 2") && said.contains(cause),
            "{body}: {said}"
        );
    }
    for (body, sizes, warning) in [
        ("a [bytes=4KiB]", json!({"a": "4096"}), "`4kib`"),
        ("a [bytes=1e+3]", json!({"a": "1000"}), "`1e+3`"),
        ("a [bytes=5e-1]", json!({"a": "1/2"}), "`5e-1`"),
        ("2a -> b.c", json!({"2a": "7", "b.c": "7"}), "`2a`"),
        ("a-1", json!({"a": "7", "-1": "7"}), "hyphen"),
        ("a;;", json!({"a": "7"}), "`;`"),
        ("a [label=two words]", json!({"a": "7"}), "skipped"),
        ("{a} [bytes=1]", json!({"a": "7"}), "do not apply"),
    ] {
        let (graph, said) = read(body);
        assert_eq!(json(&graph)["sizes"], sizes, "{body}");
        assert!(
            said.contains("line 2") && said.contains(warning),
            "{body}: {said}"
        );
    }
}

/// The edges are those that Graphviz draws.
#[test]
fn a_dot_edge_that_is_written_twice_may_be_one() {
    for (text, is_drawn) in [
        ("digraph { a -> b; a -> b [style=invis]", true),
        ("strict digraph { a -> b; a -> b [style=invis]", false),
        ("strict digraph { a -> b [style=invis]; a -> b", false),
        ("strict digraph { a -> b; edge [style=invis]; a -> b", true),
        (
            "digraph { a -> b [key=0, style=invis]; a -> b [key=0]",
            false,
        ),
        (
            "digraph { a -> b [key=0, style=invis]; a -> b [key=1]",
            true,
        ),
        (
            "digraph { subgraph s { edge [style=invis] } subgraph s { a -> b }",
            false,
        ),
        ("strict graph { a -- b; b -- a", true),
    ] {
        let source = Source::new("g.dot", format!("{text} c }}"));
        let graph = Graph::read(&source, &ReadOptions::default().directed(true)).unwrap();
        assert_eq!(graph.edge_count(), usize::from(is_drawn), "{text}");
    }
}

#[test]
fn a_drawing_reads_back_as_the_same_problem() {
    let names = [
        "a\\b",
        "ends in \\",
        "two\r\nlines",
        "",
        " \"q\" ",
        "50%",
        "node",
        "\u{feff}",
        "\0",
    ];
    let awkward = Graph::from_edges(names.iter().zip(&names[1..]))
        .unwrap()
        .with_targets([names[4], names[0]])
        .unwrap();
    for graph in [
        awkward,
        family("tests/cases/files/inner-output.bench"),
        family("butterfly:3"),
    ] {
        let drawing = draw(&graph, Medium::Dot, &DrawOptions::default()).unwrap();
        assert_eq!(read_graph("g.dot", drawing.text).unwrap(), graph);
    }
    let part = run("draw tree:5 --max-nodes 7 --as dot -o -", "").out;
    assert!(run("solve -", &part).err.contains("a picture of a part"));
}
