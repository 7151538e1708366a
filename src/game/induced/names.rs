//! Users' names as identifiers of the PRISM language.

use rustc_hash::FxHashSet;

/// What PRISM or Storm reserves, in models or in properties.
const KEYWORDS: &str = "A C E F G I P Pmax Pmin R Rmax Rmin S U W X bool ceil clock const csg ctmc ctmdp deadlock double \
    dtmc endinit endinvariant endmodule endobservables endplayer endrewards endsystem false filter floor formula func \
    global init int invariant label log ma max mdp min mod module nondeterministic observable observables of player \
    pomdp popta pow prob probabilistic pta rate rewards round smg stochastic system true";

pub(super) fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(|sign| sign.is_ascii_alphanumeric() || sign == '_')
        && !KEYWORDS.split(' ').any(|keyword| keyword == name)
}

/// Hands out identifiers that differ from each other.
#[derive(Default)]
pub(super) struct Identifiers(FxHashSet<String>);

impl Identifiers {
    pub fn claim(&mut self, name: &str) -> String {
        let mut base: String = name.chars().map(|sign| if sign.is_ascii_alphanumeric() { sign } else { '_' }).collect();
        if base.starts_with(|first: char| first.is_ascii_digit()) {
            base.insert(0, '_');
        }
        if !is_identifier(&base) {
            base.push('_');
        }
        let mut free = base;
        while !self.0.insert(free.clone()) {
            free = format!("{free}_{}", self.0.len());
        }
        free
    }

    /// One for each name. Those that are identifiers already come first, and so stay as they are.
    pub fn all<'a>(&mut self, names: impl Iterator<Item = &'a str>) -> Vec<String> {
        let kept: Vec<(&str, bool)> =
            names.map(|name| (name, is_identifier(name) && self.0.insert(name.into()))).collect();
        kept.into_iter().map(|(name, kept)| if kept { name.into() } else { self.claim(name) }).collect()
    }
}
