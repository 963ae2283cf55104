//! No output takes the place of an input, or of another output.
#![cfg(unix)]

use crate::support::*;
use std::collections::BTreeMap;
use std::path::Path;

/// Runs a shell line in `folder`, in which `$P` is the command.
fn shell(line: &str, folder: &Path) -> Run {
    let script = format!("P='{}'; {line}", env!("CARGO_BIN_EXE_pebbling"));
    run_tool("sh", &["-c", &script], folder)
}

fn folder_of_inputs() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    let script = format!(
        "cd '{}'; cp diamond.edges less.v black.bp input.json \"$OLDPWD\"; cd \"$OLDPWD\"; \
         mv diamond.edges g.csv; ln -s g.csv link; ln -s new later; ln -s . here; \
         $P solve g.csv -o best.json --certificate c.cert; cp best.json best.txt",
        examples.display()
    );
    assert_eq!(shell(&script, folder.path()).code, 0);
    folder
}

fn contents(folder: &Path) -> BTreeMap<std::path::PathBuf, Vec<u8>> {
    let paths = std::fs::read_dir(folder)
        .unwrap()
        .map(|it| it.unwrap().path());
    paths
        .map(|path| (path.clone(), std::fs::read(path).unwrap_or_default()))
        .collect()
}

#[test]
fn a_command_that_would_lose_a_file_is_refused_before_it_writes_any() {
    let folder = folder_of_inputs();
    let before = contents(folder.path());
    for line in [
        "solve g.csv -o g.csv",
        "solve g.csv --html ./g.csv",
        "solve g.csv --certificate link",
        "solve link -o here/g.csv",
        "solve - -o g.csv < g.csv",
        "solve g.csv >> g.csv",
        "solve g.csv -o new --html here/new",
        "solve g.csv --certificate new --html later",
        "solve g.csv --html -",
        "solve --start best.json --html best.json",
        "solve --start best.txt -o best.txt",
        "tradeoff --start best.json -o best.json",
        "verify best.json -o best.json",
        "verify best.json --certificate c.cert -o c.cert",
        "compile best.json -k 2 -o best.json",
        "circuit less.v -o less.v",
        "draw g.csv --as dot -o g.csv",
        "generate --graph g.csv -k 2 -o g.csv",
        "check black.bp --save-witness black.bp",
        "audit black.bp --html black.bp",
        "trace black.bp input.json --argument thrifty -o input.json",
        "eval input.json --program black.bp -o black.bp",
        "construct black.bp input.json --at b --values 3=1 -o input.json",
        "synthesize --start black.bp --json -o black.bp",
        "synthesize --height 2 -k 2 -o new --dimacs new",
    ] {
        let refused = shell(&format!("$P {line}"), folder.path());
        let names_cause = ["would overwrite", "same place"].map(|it| refused.err.contains(it));
        assert!(
            refused.code == 2 && names_cause.contains(&true),
            "{line}: {}",
            refused.err
        );
        assert_eq!(contents(folder.path()), before, "{line}");
    }
}

#[test]
fn a_result_may_renew_its_start_and_a_device_takes_any_number() {
    let folder = folder_of_inputs();
    for line in [
        "solve --start best.json -o best.json && $P verify best.json",
        "solve --start best.txt --json -o best.txt && $P verify best.txt",
        "synthesize --start black.bp -o black.bp && $P check black.bp",
        "solve g.csv -o /dev/null --html /dev/null --certificate -",
    ] {
        let answer = shell(&format!("$P {line}"), folder.path());
        assert_eq!(answer.code, 0, "{line}: {}", answer.err);
    }
}
