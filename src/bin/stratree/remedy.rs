//! The library's remedies in the command's words.

use std::sync::OnceLock;

use stratree::View;
use stratree::read::{DecimalMark, Remedy, Setting};

/// The flags of the subcommand that runs.
static FLAGS: OnceLock<Vec<String>> = OnceLock::new();

fn flags_of(command: &clap::Command) -> impl Iterator<Item = String> {
    command.get_arguments().filter_map(|argument| Some(format!("--{}", argument.get_long()?)))
}

/// From now on, [`word`] names only flags that `command` has.
pub fn restrict_to(command: &clap::Command) {
    FLAGS.get_or_init(|| flags_of(command).collect());
}

fn flag(setting: Setting) -> Option<&'static str> {
    Some(match setting {
        Setting::ActionColumn => "--action-column",
        Setting::Adversary => "--adversary",
        Setting::Categorical => "--categorical",
        Setting::ConfigFile => "--config",
        Setting::Controllable => "--controllable",
        Setting::DecimalMark => "--decimal-mark",
        Setting::Delimiter => "--delimiter",
        Setting::Header => "--header",
        Setting::Ignore => "--ignore",
        Setting::LabelsFile => "--labels",
        Setting::Player => "--player",
        Setting::RewardsFile => "--rewards",
        Setting::StatesFile => "--states",
        Setting::Best => "--best",
        Setting::Encoding => "--encoding",
        Setting::Unpack => "--unpack",
        Setting::ValueColumn => "--value-column",
        _ => return None,
    })
}

/// A flag with a name from a file, as a shell takes them.
fn with_name(flag: &str, name: &str) -> String {
    let joint = if name.starts_with('-') { '=' } else { ' ' };
    let is_plain = !name.is_empty() && name.chars().all(|sign| sign.is_alphanumeric() || "_-.".contains(sign));
    if is_plain { format!("{flag}{joint}{name}") } else { format!("{flag}{joint}'{}'", name.replace('\'', r"'\''")) }
}

/// A clause such as `use --no-header`, unless the running subcommand lacks that flag.
pub fn word(remedy: &Remedy) -> Option<String> {
    let (verb, arguments): (&str, String) = match remedy {
        Remedy::Support => ("use", "--support".into()),
        Remedy::Header(true) => ("use", "--header".into()),
        Remedy::Header(false) => ("use", "--no-header".into()),
        Remedy::DecimalMark(DecimalMark::Point) => ("use", "--decimal-mark point".into()),
        Remedy::DecimalMark(DecimalMark::Comma) => ("use", "--decimal-mark comma".into()),
        Remedy::Categorical(column) => ("use", with_name("--categorical", column)),
        Remedy::Ignore(column) => ("use", with_name("--ignore", column)),
        Remedy::ActionColumn(column) => ("use", with_name("--action-column", column)),
        Remedy::Best(best) => ("use", format!("--best {best}")),
        Remedy::Unpack(column) => ("use", with_name("--unpack", column)),
        Remedy::ValueColumn(column) => ("use", with_name("--value-column", column)),
        Remedy::View(View::Policy) => ("use", "--view policy".into()),
        Remedy::Choose(setting, _) => ("use", flag(*setting)?.into()),
        Remedy::Unset(Setting::Header) => ("use neither", "--header nor --no-header".into()),
        Remedy::Unset(setting) => ("leave out", flag(*setting)?.into()),
        Remedy::RaiseStateLimit(_) => ("raise it with", "--max-states".into()),
        Remedy::ReadStrategy => return Some("use `stratree fit`".into()),
        Remedy::ReadModel => return Some("use `stratree solve`".into()),
        Remedy::ReadTree => return Some("use `stratree show`".into()),
        Remedy::Verify => return Some("use `stratree check`".into()),
        _ => return None,
    };
    let flag = arguments.split([' ', '=']).next()?;
    FLAGS.get()?.iter().any(|known| known == flag).then(|| format!("{verb} {arguments}"))
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_setting_has_a_flag_that_exists() {
        let command = crate::Cli::command();
        let flags: Vec<String> = command.get_subcommands().flat_map(flags_of).collect();
        for &setting in Setting::ALL {
            assert!(flags.iter().any(|known| Some(known.as_str()) == flag(setting)), "{setting}");
        }
    }
}
