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
