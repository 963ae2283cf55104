//! Every reader behind one door, for the fuzzer and for the cases that it finds.

use pebbling::*;

/// A file's first line is its name, whose extension chooses the reader.
pub fn read_anything(file: &[u8]) {
    let (name, contents) = file.split_at(file.iter().position(|&byte| byte == b'\n').map_or(0, |at| at + 1));
    let name = String::from_utf8_lossy(name);
    let source = Source::new(name.trim(), contents);
    match name.trim() {
        "bp" => {
            let Ok(program) = Program::read(&source) else { return };
            assert_eq!(Program::read(&Source::new("again", program.to_string())), Ok(program));
        }
        "strategy" => drop(Strategy::read(&source).map(|strategy| strategy.verify())),
        "input" => drop(Input::read(&source).map(|input| input.value())),
        _ => drop(Graph::read(&source, &ReadOptions::default())),
    }
}
