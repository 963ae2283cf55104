//! The fuzzer's seeds and findings, cut short and with bytes changed.

use crate::readers::read_anything;
use crate::support::*;

#[test]
fn no_reader_panics_on_a_damaged_file() {
    let entries = |folder| {
        std::fs::read_dir(folder)
            .unwrap()
            .map(|entry| entry.unwrap().path())
    };
    for folder in entries("tests/cases/readers".into()) {
        let reader = folder.file_name().unwrap().to_str().unwrap();
        for file in entries(folder.clone()).map(|path| std::fs::read(path).unwrap()) {
            (0..=file.len()).for_each(|length| read_anything(reader, &file[..length]));
            for_seeds(100, |random| {
                let mut damaged = file.clone();
                let (at, from) = (random.usize(..file.len()), random.usize(..file.len()));
                damaged[at] = if random.bool() {
                    file[from]
                } else {
                    random.u8(..)
                };
                read_anything(reader, &damaged);
            });
        }
    }
}
