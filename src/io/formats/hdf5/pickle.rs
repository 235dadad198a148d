//! The lists of names that pandas keeps in attributes, as pickles of protocol 0. Nothing in one is run.

use std::collections::HashMap;

/// A pickle that repeats its items until they take more bytes than this is no list of names.
const MOST: usize = 1 << 22;

/// The strings and numbers in a pickled list or dictionary, in their order. The levels of a tuple are joined with `/`.
pub(super) fn names(pickle: &str) -> Vec<String> {
    evaluated(pickle).unwrap_or_default()
}

/// By the opcodes in Python's `pickletools`. An object is the names that it holds.
fn evaluated(mut rest: &str) -> Option<Vec<String>> {
    let (mut stack, mut marks) = (Vec::<Vec<String>>::new(), Vec::new());
    let (mut memo, mut bytes) = (HashMap::<&str, Vec<String>>::new(), 0);
    loop {
        let opcode = rest.chars().next()?;
        rest = &rest[opcode.len_utf8()..];
        let mut argument = "";
        // A global has two lines, its module and its name.
        for _ in 0..usize::from("VSILFpg".contains(opcode)) + 2 * usize::from(opcode == 'c') {
            (argument, rest) = rest.split_once('\n')?;
        }
        match opcode {
            '.' => return stack.pop(),
            '(' => marks.push(stack.len()),
            'V' => stack.push(vec![unescaped(argument)]),
            'S' | 'I' | 'L' | 'F' => stack.push(vec![argument.trim_matches(['\'', 'L']).into()]),
            'N' | 'c' => stack.push(Vec::new()),
            'p' => _ = memo.insert(argument, stack.last()?.clone()),
            'g' => stack.push(memo.get(argument)?.clone()),
            'l' | 'd' | 't' => {
                let items =
                    stack.split_off(marks.pop().filter(|&mark| mark <= stack.len())?).concat();
                stack.push(if opcode == 't' { vec![items.join("/")] } else { items });
            }
            'a' | 's' => {
                let items =
                    stack.split_off(stack.len().checked_sub(if opcode == 's' { 2 } else { 1 })?);
                stack.last_mut()?.extend(items.concat());
            }
            // What a call makes is known only to Python, so it is one item without a name.
            'R' | 'b' => {
                stack.truncate(stack.len().checked_sub(2)?);
                stack.push(vec![String::new()]);
            }
            _ => return None,
        }
        if "pg".contains(opcode) {
            bytes +=
                stack.last()?.iter().map(|name| name.len() + size_of::<String>()).sum::<usize>();
        }
        if bytes > MOST {
            return None;
        }
    }
}

fn unescaped(text: &str) -> String {
    let mut parts = text.split("\\u");
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |mut text, part| {
        text.extend(
            part.get(..4).and_then(|code| char::from_u32(u32::from_str_radix(code, 16).ok()?)),
        );
        text + part.get(4..).unwrap_or_default()
    })
}
