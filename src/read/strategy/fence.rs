//! A file that was pasted with the Markdown fence around it.

use super::ReadReport;
use crate::read::ReadError;
use crate::read::input::Input;

/// The greatest number of lines of prose above the fence.
const MAX_PROSE: usize = 30;
const MAX_BYTES: usize = 1 << 30;

fn is_fence(line: &[u8]) -> bool {
    let line = line.trim_ascii();
    let marks = line.iter().take_while(|&&byte| byte == line[0]).count();
    let language = line[marks..].trim_ascii();
    marks >= 3
        && matches!(line[0], b'`' | b'~')
        && language.iter().all(|b| b.is_ascii_alphanumeric() || b"-_.{}".contains(b))
}

/// The lines with their breaks. CRLF ends one line, and the next is its LF.
fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'))
}

fn is_filled(line: &&[u8]) -> bool {
    !line.trim_ascii().is_empty()
}

fn is_fenced(head: &[u8]) -> bool {
    let mut filled = lines(head).filter(is_filled);
    let mut quotes: usize = 0;
    let opening = filled.by_ref().take(MAX_PROSE).enumerate().find(|(_, line)| {
        // A quoted cell may hold anything.
        quotes += line.iter().filter(|&&byte| byte == b'"').count();
        quotes.is_multiple_of(2) && is_fence(line)
    });
    // Tildes also underline titles.
    opening.is_some_and(|(at, line)| at == 0 || line.contains(&b'`') || filled.any(is_fence))
}

/// Blanks all but the fenced block, if the file has one, so that the lines keep their numbers.
pub(super) fn strip<'a>(mut input: Input<'a>, report: &mut ReadReport) -> Result<Input<'a>, ReadError> {
    if !is_fenced(input.peek(1 << 16)?) {
        return Ok(input);
    }
    input.edited(MAX_BYTES, |bytes| {
        let all: Vec<&[u8]> = lines(bytes).collect();
        let blocks: Vec<&[&[u8]]> = all.split(|line| is_fence(line)).collect();
        let filled = |block: &[&[u8]]| block.iter().copied().filter(is_filled).count();
        let kept = match blocks[..] {
            // Only the closing fence was copied.
            [_, after] if filled(after) == 0 => 0,
            [_, _] | [_, _, _] => 1,
            _ => return Err(ReadError::ambiguous("the file has several Markdown blocks; keep one in each file")),
        };
        report.skip(filled(&all) - filled(blocks[kept]), "Markdown fences, and lines outside them");
        let above = all[..kept * (blocks[0].len() + 1)].concat();
        // The blank keeps the breaks of two lines from joining as CRLF.
        let blanked = above.into_iter().map(|byte| if matches!(byte, b'\n' | b'\r') { byte } else { b' ' });
        Ok(blanked.chain(blocks[kept].concat()).collect())
    })
}
