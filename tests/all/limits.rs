//! The size limits, deep graphs, and tight address spaces.

#[path = "oversized.rs"]
mod oversized;

use crate::support::*;
use oversized::{NODES, repeated};

/// The exit code and standard error of a shell line in which `$P` is the command.
#[cfg(target_os = "linux")]
fn within_a_gibibyte(line: &str) -> (Option<i32>, String) {
    let script = format!(
        "ulimit -v 1048576; P='{}'; {line}",
        env!("CARGO_BIN_EXE_pebbling")
    );
    let output = std::process::Command::new("sh")
        .args(["-c", &script])
        .output()
        .unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[cfg(target_os = "linux")]
#[test]
fn a_gibibyte_of_address_space_is_enough_to_work_and_to_refuse() {
    assert_eq!(
        within_a_gibibyte("$P study --height 4 -k 4"),
        (Some(0), String::new())
    );
    for refused in [
        "$P generate --height 21 -k 4096",
        "$P study --height 12 -k 64",
        "$P solve /dev/zero",
    ] {
        assert_eq!(within_a_gibibyte(refused).0, Some(2), "{refused}");
    }
}

#[test]
#[ignore = "slow"]
fn files_past_the_limits_are_refused_within_a_gibibyte() {
    for file in oversized::files() {
        let path = tempfile::Builder::new()
            .suffix(file.extension)
            .tempfile()
            .unwrap()
            .into_temp_path();
        std::fs::write(&path, (file.text)()).unwrap();
        let (code, message) =
            within_a_gibibyte(&format!("$P {} '{}'", file.command, path.display()));
        assert!(
            code == Some(2) && message.contains(file.excess) && message.contains("limit"),
            "{message}"
        );
    }
}

#[test]
fn a_trace_keeps_to_the_memory_limit() {
    use pebbling::*;
    let states = repeated(
        "height 4\nk 2\nstart s0\n",
        5000,
        |it| format!("s{it}: v8 1->s{0} 2->s{0}\n", it + 1),
        "",
    );
    let program = program(&(states + "s5000: output 1"));
    let mut options = TraceOptions::default();
    options.force = true;
    for &argument in Argument::ALL {
        let within = |bytes| {
            trace(
                &program,
                argument,
                &options,
                &Budget::default().memory_limit(bytes),
            )
        };
        assert_eq!(within(1 << 30).unwrap().steps.len(), 5001);
        assert_eq!(
            within(8 << 20).unwrap_err().kind(),
            ErrorKind::Limit,
            "{argument}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_path_of_a_million_nodes_is_read_solved_and_refereed() {
    let folder = tempfile::tempdir().unwrap();
    let gates = repeated(
        "INPUT(1000000)\nOUTPUT(0)\n",
        1_000_000,
        |it| format!("{it} = NOT({})\n", it + 1),
        "",
    );
    let chain = repeated("digraph { 0", 999_999, |it| format!(" -> {}", it + 1), "}");
    for (name, text) in [("path.bench", gates), ("path.dot", chain)] {
        let path = folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        let line = format!(
            "$P solve '{}' --json | $P verify - | grep '1 pebble, time 1000000'",
            path.display()
        );
        assert_eq!(within_a_gibibyte(&line), (Some(0), String::new()));
    }
}

#[test]
fn a_graph_at_the_limit_is_read() {
    let gates = repeated("", NODES, |gate| format!("{gate} = vdd\n"), "");
    assert_refused(read_graph("c.bench", gates), &["nothing to pebble"]);
    let path = repeated("", NODES - 1, |node| format!("{node} {}\n", node + 1), "");
    assert_eq!(read_graph("g.edges", path).unwrap().node_count(), NODES);
}

#[test]
fn subcircuits_cannot_multiply_without_bound() {
    let doubling = |levels: usize, last: &str| {
        let model =
            |it: usize| format!(".model m{it}\n") + &format!(".subckt m{}\n", it + 1).repeat(2);
        read_graph(
            "c.blif",
            repeated("", levels, model, &format!(".model m{levels}\n{last}")),
        )
    };
    assert_refused(doubling(40, ""), &["used more often than the limit"]);
    assert_refused(
        doubling(12, &format!(".inputs {}", "x".repeat(1 << 20))),
        &["written out", "256 MiB"],
    );
}

/// A chain of so many gates, nodes or states in each format, with the command that reads it.
fn chains(length: usize) -> Vec<(&'static str, &'static str, String)> {
    let chain = |head: &str, item: fn(usize, usize) -> String, tail: &str| {
        repeated(head, length, |it| item(it + 1, it + 2), tail)
    };
    let last = length + 1;
    let declared = |item: fn(usize) -> String| repeated("", last, |it| item(it + 1), "");
    let gml = "graph [ directed 1\n".to_owned() + &declared(|it| format!("node [ id {it} ]\n"));
    let xml = "<graphml><graph>".to_owned() + &declared(|it| format!("<node id='{it}'/>"));
    let json = "{\"nodes\":[".to_owned() + &declared(|it| format!("{{\"id\":{it}}},"));
    let json = json + "{\"id\":0}],\"links\":[";
    let aiger = format!("aag {last} 1 0 1 {length}\n2\n{}\n", 2 * last);
    let module = format!("module m(input n1, output n{last});\n");
    let moves = "{\"graph\":{\"children\":{\"a\":[]}},\"rules\":{\"game\":\"black\"},\"moves\":[";
    let twice =
        |_, _| "{\"op\":\"place\",\"node\":\"a\"},{\"op\":\"remove\",\"node\":\"a\"},".into();
    vec![
        (
            "circuit",
            "cnf",
            chain("", |a, b| format!("{a} -{b} 0\n"), ""),
        ),
        (
            "circuit",
            "pla",
            chain(
                "",
                |a, _| format!("{a:040b} {:020b}\n", a * 7 % 999_999),
                "",
            ),
        ),
        ("circuit", "expr", chain("x", |a, _| format!(" | x{a}"), "")),
        (
            "circuit",
            "aag",
            chain(&aiger, |a, b| format!("{} {} 2\n", 2 * b, 2 * a), ""),
        ),
        (
            "circuit",
            "v",
            chain(
                &module,
                |a, b| format!("assign n{b} = ~n{a};\n"),
                "endmodule",
            ),
        ),
        (
            "circuit",
            "bench",
            chain(
                &format!("INPUT(1)\nOUTPUT({last})\n"),
                |a, b| format!("{b} = NOT({a})\n"),
                "",
            ),
        ),
        (
            "circuit",
            "blif",
            chain(
                &format!(".inputs 1\n.outputs {last}\n"),
                |a, b| format!(".names {a} {b}\n0 1\n"),
                "",
            ),
        ),
        (
            "circuit",
            "bristol",
            chain(
                &format!("{length} {last}\n1 1\n1 1\n\n"),
                |a, _| format!("1 1 {} {a} INV\n", a - 1),
                "",
            ),
        ),
        ("solve", "edges", chain("", |a, b| format!("{a} {b}\n"), "")),
        (
            "solve",
            "csv",
            chain("task,needs\n1,\n", |a, b| format!("{b},{a}\n"), ""),
        ),
        (
            "solve",
            "dot",
            chain("digraph {", |a, b| format!("{a} -> {b};"), "}"),
        ),
        (
            "solve",
            "gml",
            chain(
                &gml,
                |a, b| format!("edge [ source {a} target {b} ]\n"),
                "]",
            ),
        ),
        (
            "solve",
            "graphml",
            chain(
                &xml,
                |a, b| format!("<edge source='{a}' target='{b}'/>"),
                "</graph></graphml>",
            ),
        ),
        (
            "solve",
            "json",
            chain(
                &json,
                |a, b| format!("{{\"source\":{a},\"target\":{b}}},"),
                "{\"source\":0,\"target\":1}]}",
            ),
        ),
        (
            "solve",
            "kth",
            chain(&format!("{last}\n"), |a, b| format!("{b} : {a} 0\n"), ""),
        ),
        (
            "solve",
            "dimacs",
            chain(
                &format!("p edge {last} {length}\n"),
                |a, b| format!("e {a} {b}\n"),
                "",
            ),
        ),
        (
            "verify",
            "json",
            chain(moves, twice, "{\"op\":\"place\",\"node\":\"a\"}]}"),
        ),
        (
            "check",
            "bp",
            chain(
                "height 1\nk 1\nstart 1\n",
                |a, b| format!("{a}: v1 1->{b}\n"),
                &format!("{last}: output 1"),
            ),
        ),
    ]
}

#[test]
fn every_reader_keeps_to_the_memory_limit() {
    let folder = tempfile::tempdir().unwrap();
    for (length, code) in [(20, 0), (100_000, 3)] {
        for (command, extension, text) in chains(length) {
            let path = folder.path().join(format!("chain.{extension}"));
            std::fs::write(&path, text).unwrap();
            let line = format!(
                "{command} {} --memory-limit 16M --time-limit 1",
                path.display()
            );
            let answer = run(&line, "");
            let names_file = answer.err.contains(&format!("error: {}", path.display()));
            let is_refused = names_file && answer.err.contains("the memory limit was reached");
            assert!(
                answer.code == code && is_refused == (code == 3),
                "{line}: {}",
                answer.err
            );
        }
    }
    assert_eq!(run("solve tree:20 --memory-limit 16M", "").code, 3);
}

#[test]
fn a_graph_that_leaves_no_room_for_a_strategy_is_refused() {
    let edges: String = (0..100_000)
        .map(|it| format!("{it} {}\n", it + 1))
        .collect();
    let solve = |limit: &str| {
        let line = format!("solve - --format edges --time-limit 1 --memory-limit {limit}");
        run(&line, &edges)
    };
    // The graph is read within this, so the message is the answer, and no error of the reader.
    let refused = solve("42M");
    assert_eq!(refused.code, 3, "{}", refused.err);
    assert!(refused.out.starts_with("the memory limit was reached"));
    assert_eq!(solve("56M").code, 0);
}

#[cfg(target_os = "linux")]
#[test]
fn a_formula_that_does_not_fit_the_address_space_is_refused() {
    let clause = |it: usize| format!("{} -{} {} 0\n", 1 + it % 997, 1 + it % 991, 1 + it % 983);
    let path = tempfile::Builder::new().suffix(".cnf").tempfile().unwrap();
    std::fs::write(&path, repeated("", 2_000_000, clause, "")).unwrap();
    let (code, message) = within_a_gibibyte(&format!("$P circuit '{}'", path.path().display()));
    assert!(code == Some(3) && message.contains("memory"), "{message}");
}
