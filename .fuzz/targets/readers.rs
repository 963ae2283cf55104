//! Fuzzes the reader that the variable `READER` names.

#![no_main]

#[path = "../../tests/all/readers.rs"]
mod readers;

use std::sync::LazyLock;

static READER: LazyLock<String> =
    LazyLock::new(|| std::env::var("READER").expect("READER is not set"));

libfuzzer_sys::fuzz_target!(|file: &[u8]| readers::read_anything(&READER, file));
