#![no_main]

#[path = "../../tests/all/readers.rs"]
mod readers;

libfuzzer_sys::fuzz_target!(|file: &[u8]| readers::read_anything(file));
