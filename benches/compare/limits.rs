//! The longest that it takes to refuse a file that is past a size limit.

#[path = "../../tests/all/oversized.rs"]
mod oversized;

use crate::measure::*;
use std::process::Command;

pub fn refusals() {
    heading(&["too many", "command", "file", "refused in"]);
    let mut rows = Vec::new();
    for oversized::Oversized {
        excess,
        command,
        extension,
        text,
    } in oversized::files()
    {
        let text = text();
        let (file, size) = (scratch(extension, &text), text.len() >> 20);
        let capped = r#"ulimit -v 1048576; exec "$@" 2>&1"#;
        let run = measure(
            Command::new("sh")
                .args(["-c", capped, "sh", env!("CARGO_BIN_EXE_pebbling"), command])
                .arg(&file),
        );
        assert!(run.output.contains("limit"), "{}", run.output);
        rows.push((
            run.seconds,
            format!("| {excess} | {command} | `{extension}`, {size} MiB | {run} |"),
        ));
    }
    let (_, slowest) = rows.iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    println!("{slowest}");
}
