//! Families, edge lists and netlists.

use crate::support::*;
use pebbling::*;
use serde_json::json;

#[test]
fn families_are_numbered_from_the_top() {
    let children = |description| json(&family(description))["children"].clone();
    assert_eq!(
        children("tree:2:3"),
        json!({"1": ["2", "3", "4"], "2": [], "3": [], "4": []})
    );
    assert_eq!(children("path:3"), json!({"1": ["2"], "2": ["3"], "3": []}));
    assert_eq!(
        children("pyramid:3"),
        json!({"1": ["2", "3"], "2": ["4", "5"], "3": ["5", "6"], "4": [], "5": [], "6": []})
    );
    assert_eq!(
        children("ladder:3"),
        json!({"1": ["2", "6"], "2": ["3", "5"], "3": ["4"], "4": ["5"], "5": ["6"], "6": []})
    );
    assert_eq!(
        children("grid:2:3"),
        json!({"1": ["2", "4"], "2": ["3", "5"], "3": ["6"], "4": ["5"], "5": ["6"], "6": []})
    );
    assert_eq!(children("grid:2:1"), children("ladder:1"));
    let butterfly = children("butterfly:3");
    assert_eq!(
        [&butterfly["2"], &butterfly["7"], &butterfly["9"]],
        [&json!(["6", "8"]), &json!(["11", "12"]), &json!([])]
    );
}

#[test]
fn impossible_families_are_refused() {
    for description in [
        "tree:70",
        "tree:4000000000:4000000000",
        "butterfly:999",
        "pyramid:99999",
        "ladder:2000000",
        "grid:4000000000:4000000000",
        "path:99999999999",
    ] {
        assert_refused(Graph::family(description), &[description, "limit"]);
    }
    assert_refused(Graph::family("tree:0"), &["at least 1"]);
    assert_refused(Graph::family("three:3"), &["tree:H"]);
}

#[test]
fn edge_lists_as_people_save_them() {
    let clean = read_graph("g.edges", "é b\nc b\nb d\n").unwrap();
    let utf16 = |order: fn(u16) -> [u8; 2], text: &str| {
        text.encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    let mut variants = vec![
        b"\xe9 b\nc b\nb d".to_vec(),
        utf16(u16::to_le_bytes, "\u{feff}é b\r\nc b\r\nb d\r\n"),
        utf16(u16::to_be_bytes, "#\né b\nc b\nb d\n"),
    ];
    let texts = [
        "\u{feff}é b\r\n\r\nc b\r\nb d",
        "é b\rc b\rb d\r",
        "# a comment\n  é\tb  # another\nc \u{a0} b\nb d\nb d\n",
        "é -> b\nc->b\nb -> d\n",
        "child,parent\né,b\nc, b\n\"b\",\"d\"\n,\n",
        "sep=;\nSource;Target;Weight\né;b;1,5\nc;b;2\nb;d;3\n",
        "My graph\n\nweight,parent,child\n1,b,é\n1,b,c\n1,d,b\n",
        "child,parent\né,b\n\u{feff}child,parent\nc,b\nb,d\n",
        "é b 0.5\nc b 2\nb d 1e3\n",
        "é b {}\nc b {'weight': 2, 'x': 'y'}\nb d {}\n",
    ];
    variants.extend(texts.map(|text| text.as_bytes().to_vec()));
    for variant in variants {
        assert_eq!(
            read_graph("g.txt", variant.clone()).unwrap(),
            clean,
            "{}",
            String::from_utf8_lossy(&variant)
        );
    }
}

#[test]
fn each_kind_of_line_end_counts_once_in_each_encoding() {
    for end in ["\n", "\r\n", "\r"] {
        let text = ["#", "𝛾 b", "", "b c", "alone"].join(end);
        let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_refused(read_graph("g.edges", wide), &["line 5"]);
        assert_refused(read_graph("g.edges", text), &["line 5"]);
    }
}

/// A detector of encodings takes these for Big5, Windows-1250 and ISO-8859-4.
#[test]
fn short_western_text_is_read_as_windows_1252() {
    for (bytes, name) in [
        (&b"\xb5s b"[..], "µs"),
        (b"\xa3 b", "£"),
        (b"na\xefve b", "naïve"),
    ] {
        assert_eq!(read_graph("g.edges", bytes).unwrap().name(0), name);
    }
}

#[test]
fn text_that_is_cut_short_in_a_character_is_refused() {
    assert_refused(read_graph("g.edges", b"\xff\xfea\0 \0b"), &["not valid"]);
    assert_refused(
        read_graph("g.edges", b"\xef\xbb\xbfa b\xc3"),
        &["not valid"],
    );
}

#[test]
fn a_graph_does_not_depend_on_how_different_nodes_edges_are_mixed() {
    assert_eq!(
        read_graph("g.edges", "x a\nx b\ny a\ny b\n"),
        read_graph("g.edges", "x a\nx b\ny b\ny a\n")
    );
}

#[test]
fn names_may_hold_separators() {
    let graph = read_graph("g.edges", "\"a, b\" (1,2)\n(1,2) x#y\n").unwrap();
    assert_eq!(
        [0, 1, 2].map(|node| graph.name(node)),
        ["a, b", "(1,2)", "x#y"]
    );
}

#[test]
fn a_spreadsheet_keeps_to_its_separator() {
    let graph = read_graph("g.csv", "child,parent\nx,a&amp;b\na&amp;b,c\td\n").unwrap();
    assert_eq!(
        [0, 1, 2].map(|node| graph.name(node)),
        ["x", "a&amp;b", "c\td"]
    );
    let source = Source::new("g.csv", "1,3.0\n3,4.0\n");
    Graph::read(&source, &ReadOptions::default()).unwrap();
    assert!(source.notes()[0].contains("`3.0` and `3`"));
}

#[test]
fn a_header_never_becomes_an_edge_unnoticed() {
    assert_refused(
        read_graph("g.csv", "kind,eltern\na,b\nb,c\n"),
        &["line 1", "header = true"],
    );
    assert_refused(
        read_graph("g.edges", "u v\n1 2\n2 3\n"),
        &["line 1", "header = true"],
    );
    let source = Source::new("g.edges", "kind eltern\na b\nb c\n");
    let mut options = ReadOptions::default();
    assert_eq!(Graph::read(&source, &options).unwrap().node_count(), 5);
    assert!(source.notes()[0].contains("header = true"));
    options.header = Some(true);
    assert_eq!(Graph::read(&source, &options).unwrap().node_count(), 3);
    assert_eq!(
        read_graph("g.edges", "source target\ntarget end\n")
            .unwrap()
            .edge_count(),
        2
    );
    let doubtful = [
        "child,parent\n",
        "col1 col2\na b\nb c\n",
        "0,1\na,b\nb,c\n",
        "0,1\n5,6\n6,7\n",
        "source,target\nsource,a\n",
        "My graph\nsource target\na b\n",
        "kind,eltern\na,b\nkind,eltern\nb,c\n",
    ];
    for (text, is_doubtful) in doubtful
        .map(|text| (text, true))
        .into_iter()
        .chain([("1 2\n3 4\n", false), ("a b\n", false)])
    {
        let source = Source::new("g.csv", text);
        Graph::read(&source, &ReadOptions::default()).unwrap();
        assert_eq!(
            source.notes().concat().contains("header = true"),
            is_doubtful,
            "{text}"
        );
    }
}

#[test]
fn bad_edge_lists_name_the_place() {
    assert_refused(
        read_graph("g.edges", "x a\na b\nb c\nc a\n"),
        &["g.edges", "a -> b -> c -> a"],
    );
    assert_refused(read_graph("g.edges", "a a\n"), &["a -> a"]);
    assert_refused(read_graph("g.edges", "a b\nb\n"), &["line 2", "`b`"]);
    assert_refused(
        read_graph("g.edges", "a b\nb c d\n"),
        &["line 2", "`b c d`"],
    );
    assert_refused(read_graph("g.edges", "a b\n\"b c\n"), &["line 2", "quote"]);
    assert_refused(read_graph("g.edges", "# nothing\n"), &["no nodes"]);
}

const NETLIST: &str = "INPUT(a)\ninput( b )\nOUTPUT(a)\nOUTPUT(z)\nz = BUFF(y)\ny = and(x, x, zero, n)\nn = NOT(b)\n\
    zero = gnd\nx = LUT 0x8 (a, q)\nq = DFF(x)\n";

#[test]
fn netlists_have_gates_for_nodes() {
    let read = |pebble_inputs, fold_wires| {
        let mut options = ReadOptions::default();
        (options.pebble_inputs, options.fold_wires) = (pebble_inputs, fold_wires);
        json(&Graph::read(&Source::new("-", NETLIST), &options).unwrap())
    };
    assert_eq!(
        read(false, false),
        json!({"children": {"z": ["y"], "y": ["x", "n"], "n": [], "x": []}, "targets": ["z", "x"]})
    );
    assert_eq!(
        read(false, true),
        json!({"children": {"y": ["x"], "x": []}, "targets": ["y", "x"]})
    );
    let children = json!({"a": [], "b": [], "y": ["x", "b"], "x": ["a", "q"], "q": []});
    assert_eq!(
        read(true, true),
        json!({"children": children, "targets": ["a", "y", "x"]})
    );
}

#[test]
fn bad_netlists_name_the_place() {
    assert_refused(
        read_graph("c.bench", "OUTPUT(y)\ny = AND(a, b)\nINPUT(a)\n"),
        &["line 2", "`b`", "never defined"],
    );
    assert_refused(
        read_graph("c.bench", "INPUT(a)\ny = NOT(a)\ny = NOT(a)\n"),
        &["line 3", "line 2"],
    );
    assert_refused(
        read_graph("c.bench", "y = NOT(z)\nz = NOT(y)\n"),
        &["cycle", "y -> z"],
    );
    assert_refused(
        read_graph("c.bench", "INPUT(a)\ny = AND(a, \n"),
        &["line 2"],
    );
    assert_refused(
        read_graph("c.bench", "INPUT(a)\nOUTPUT(z)\ny = NOT(a)\n"),
        &["line 2", "`z`", "never defined"],
    );
    assert_refused(
        read_graph("c.bench", "INPUT(a)\nOUTPUT(a)\n"),
        &["nothing to pebble"],
    );
}
