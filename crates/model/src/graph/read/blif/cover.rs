//! The function of a `.names` table: a sum of products, or the complement of one.

use crate::graph::function::Function;
use crate::graph::wiring::Definition;
use crate::source::{lines, uncommented};
use crate::text::{counted, quoted};

pub(super) fn function(table: &str, operands: usize) -> Definition {
    // The marks are fewer than the table's bytes, so the list never grows.
    let mut cubes = Vec::with_capacity(table.len());
    let mut value = None;
    let mut row = String::new();
    for line in lines(table).map(uncommented) {
        row.extend(line.chars().filter(|c| matches!(c, '0' | '1' | '-')));
        if row.is_empty() || line.ends_with('\\') {
            continue;
        }
        let (cube, own) = row.split_at(row.len() - 1);
        if cube.len() != operands || own == "-" {
            let inputs = counted(operands, "input");
            return Err(format!(
                "its row {} is not {inputs} and a 0 or 1",
                quoted(line)
            ));
        }
        if *value.get_or_insert(own == "1") != (own == "1") {
            return Err("its table has rows for both 0 and 1".to_owned());
        }
        let wanted = |mark: u8| (mark != b'-').then_some(mark == b'1');
        cubes.extend(cube.bytes().map(wanted));
        row.clear();
    }
    if !row.is_empty() {
        return Err("its last row is continued, but nothing follows".to_owned());
    }
    let function = match operands {
        0 => Function::Constant(value.is_some()),
        _ => Function::Cover {
            selectors: Function::operands(operands).into(),
            cubes: cubes.into(),
            is_exclusive: false,
        },
    };
    Ok(function.negated_if(value == Some(false)))
}
