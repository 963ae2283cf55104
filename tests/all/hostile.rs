//! Damaged files, deep graphs and tight address spaces.

#[path = "readers.rs"]
mod readers;

use crate::support::*;

/// `tests/cases/readers` holds the fuzzer's seeds and the cases that it has found.
#[test]
fn no_reader_panics_on_a_damaged_file() {
    for entry in std::fs::read_dir("tests/cases/readers").unwrap() {
        let file = std::fs::read(entry.unwrap().path()).unwrap();
        (0..=file.len()).for_each(|length| readers::read_anything(&file[..length]));
        for_seeds(200, |random| {
            let mut damaged = file.clone();
            let (at, from) = (random.usize(..file.len()), random.usize(..file.len()));
            damaged[at] = if random.bool() { file[from] } else { random.u8(..) };
            readers::read_anything(&damaged);
        });
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_gibibyte_of_address_space_is_enough() {
    let capped = |line: &str| {
        let script = format!("ulimit -v 1048576; P={}; {line}", env!("CARGO_BIN_EXE_pebbling"));
        std::process::Command::new("sh").args(["-c", &script]).output().unwrap().status.code()
    };
    assert_eq!(capped("$P study --height 4 -k 4"), Some(0));
    for refused in [
        "echo 'p edge 1000000000 1' | $P solve -",
        "$P generate --height 21 -k 4096",
        "$P study --height 12 -k 64",
        "$P solve /dev/zero",
    ] {
        assert_eq!(capped(refused), Some(2), "{refused}");
    }
}
