//! Identifiers made from users' names: valid, distinct, and as close to the name as they can be.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::export::{ExportError, Target};

const MAX_LENGTH: usize = 48;

/// The words that a target does not allow as a field, a parameter or a module.
fn reserved(target: Target) -> &'static str {
    match target {
        // With those of C++, which may include the header, and the usual lower-case macros.
        Target::C | Target::CHeader => {
            "alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t \
             class co_await co_return co_yield compl complex concept const const_cast consteval constexpr constinit \
             continue decltype default delete do double dynamic_cast else enum errno explicit export extern false \
             float for friend goto i386 if imaginary inline int int32_t int64_t linux long mutable namespace new \
             noexcept noreturn not not_eq nullptr operator or or_eq private protected public register \
             reinterpret_cast requires restrict return short signed sizeof static static_assert static_cast stderr \
             stdin stdout struct switch template this thread_local throw true try typedef typeid typename typeof \
             typeof_unqual union unix unsigned using virtual void volatile wchar_t while xor xor_eq"
        }
        Target::Rust => {
            "Self abstract as async await become box break const continue crate do dyn else enum extern false final \
             fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct \
             super trait true try type typeof unsafe unsized use virtual where while yield"
        }
        Target::Python => {
            "False None True and as assert async await break class continue def del elif else except finally for \
             from global if import in is lambda nonlocal not or pass raise return try while with yield"
        }
        Target::Verilog => {
            "always and assign automatic begin bit bool buf bufif0 bufif1 case casex casez cell cmos config deassign \
             default defparam design disable edge else end endcase endconfig endfunction endgenerate endmodule \
             endprimitive endspecify endtable endtask event for force forever fork function generate genvar highz0 \
             highz1 if ifnone incdir include initial inout input instance int integer join large liblist library \
             localparam logic macromodule medium module nand negedge nmos nor noshowcancelled not notif0 notif1 or \
             output parameter pmos posedge primitive pull0 pull1 pulldown pullup pulsestyle_ondetect \
             pulsestyle_onevent rcmos real realtime reg release repeat rnmos rpmos rtran rtranif0 rtranif1 scalared \
             showcancelled signed small specify specparam strong0 strong1 supply0 supply1 table task time tran \
             tranif0 tranif1 tri tri0 tri1 triand trior trireg unsigned use uwire vectored wait wand weak0 weak1 \
             while wire wor wreal xnor xor"
        }
        Target::Dot | Target::Html => "",
    }
}

/// Checks the name of a whole export, which is used as it is.
pub(super) fn check(name: &str, target: Target) -> Result<(), ExportError> {
    let is_word = name.chars().all(|character| character.is_ascii_alphanumeric() || character == '_');
    let problem = if !is_word || !name.starts_with(|first: char| first.is_ascii_alphabetic()) {
        "use an ASCII letter followed by letters, digits and underscores"
    } else if reserved(target).split(' ').any(|word| word == name) {
        "it is a reserved word there"
    } else {
        return Ok(());
    };
    Err(ExportError::Name { name: name.into(), target, problem: problem.into() })
}

/// The ASCII letters and digits of a name, with one underscore for each gap. It may be empty.
fn words(name: &str) -> String {
    let mut spelled = String::new();
    let mut previous = ' ';
    for (at, character) in name.char_indices() {
        // -1 and 1 are common actions, and deserve better than a number to tell them apart.
        if character == '-' && !previous.is_alphanumeric() && name[at + 1..].starts_with(|c: char| c.is_ascii_digit()) {
            spelled.push_str(" minus");
        }
        spelled.push(if character.is_ascii_alphanumeric() { character } else { ' ' });
        previous = character;
    }
    let mut joined = spelled.split_whitespace().collect::<Vec<&str>>().join("_");
    joined.truncate(MAX_LENGTH);
    joined.trim_end_matches('_').into()
}

/// A field, parameter or port for each name. None starts with an underscore.
pub(super) fn fields(names: &[&str], target: Target) -> Vec<String> {
    // Verilog ports get a prefix, so no keyword is in their way.
    let keywords: FxHashSet<&str> = reserved(target).split(' ').filter(|_| target != Target::Verilog).collect();
    let wish = |name: &&str| {
        let mut wish = words(name);
        // In C, a name in capitals may be somebody's macro.
        if matches!(target, Target::C | Target::CHeader) && !wish.contains(|c: char| c.is_ascii_lowercase()) {
            wish.make_ascii_lowercase();
        }
        if !wish.starts_with(|first: char| first.is_ascii_alphabetic()) {
            wish.insert(0, 'v');
        }
        if keywords.contains(wish.as_str()) {
            wish.push('_');
        }
        let unchanged = wish == *name;
        (wish, unchanged)
    };
    distinct(names.iter().map(wish).collect(), &[])
}

/// A constant `GROUP_NAME` for each pair of an identifier and a name, none of them in `taken`.
pub(super) fn constants(names: &[(&str, &str)], taken: &[&str]) -> Vec<String> {
    let wish = |&(group, name): &(&str, &str)| {
        let words = words(name);
        let shown = if words.is_empty() { "unnamed" } else { &words };
        (format!("{}_{shown}", group.trim_end_matches('_')).to_ascii_uppercase(), words == name)
    };
    distinct(names.iter().map(wish).collect(), taken)
}

/// Grants each wish once, first to the names that needed no change, and numbers the others.
fn distinct(wishes: Vec<(String, bool)>, taken: &[&str]) -> Vec<String> {
    let mut taken: FxHashSet<String> = taken.iter().map(|&word| word.into()).collect();
    let mut granted: Vec<bool> = wishes.iter().map(|(wish, first)| *first && taken.insert(wish.clone())).collect();
    for ((wish, _), granted) in wishes.iter().zip(&mut granted) {
        *granted = *granted || taken.insert(wish.clone());
    }
    let mut last: FxHashMap<String, usize> = FxHashMap::default();
    let settle = |((wish, _), granted): ((String, bool), bool)| {
        if granted {
            return wish;
        }
        let number = last.entry(wish.clone()).or_insert(1);
        loop {
            *number += 1;
            let numbered = format!("{}_{number}", wish.trim_end_matches('_'));
            if taken.insert(numbered.clone()) {
                return numbered;
            }
        }
    };
    wishes.into_iter().zip(granted).map(settle).collect()
}
