//! No modules of one folder import each other in a circle, directly or through their own submodules.
//!
//! A path counts for the two modules, side by side in some folder, that hold its user and its
//! target. A module may use its ancestors, since the files of a folder share the types of its root.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

const CRATES: [&str; 5] = ["src", "emu/src", "jit/src", "compilers/src", "fuzz/src"];

/// The names that lead from the root of a crate to a module.
type Module = Vec<String>;

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let mut found = Vec::new();
    for root in CRATES {
        let mut texts = BTreeMap::new();
        read_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join(root), &Module::new(), &mut texts);
        found.extend(circles(&texts).into_iter().map(|circle| format!("{root}: {circle}")));
    }
    assert!(found.is_empty(), "these imports lie on a circle:\n{}", found.join("\n"));
}

#[test]
fn a_circle_is_found_however_its_paths_are_written() {
    let circles_with = |last: &str| {
        let files = [
            ("a", "mod inner; pub struct Shared;"),
            ("a/inner", "use super::Shared; use crate::{b::{self, Thing}, Root};"),
            ("b", "fn f() { super::c::g() }"),
            ("c", last),
        ];
        let module = |name: &str| name.split('/').map(String::from).collect();
        circles(&files.into_iter().map(|(name, text)| (module(name), text.into())).collect())
    };
    assert_eq!(
        circles_with("use crate::a::*;"),
        ["a -> b (in a::inner)", "b -> c (in b)", "c -> a (in c)"]
    );
    assert!(circles_with("// crate::a\n#[cfg(test)]\nmod tests { use crate::a; }").is_empty());
}

fn read_folder(folder: &Path, parent: &Module, texts: &mut BTreeMap<Module, String>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let mut module = parent.clone();
        if !["mod", "lib", "main"].contains(&name) {
            module.push(name.into());
        }
        if path.is_dir() {
            read_folder(&path, &module, texts);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            *texts.entry(module).or_default() += &fs::read_to_string(path).unwrap();
        }
    }
}

/// Describes each import that lies on a circle.
fn circles(texts: &BTreeMap<Module, String>) -> Vec<String> {
    let mut imports: BTreeMap<(Module, Module), &Module> = BTreeMap::new();
    for (user, text) in texts {
        for path in paths(user, text) {
            let parting = user.iter().zip(&path).position(|(own, other)| own != other);
            if let Some(depth) = parting.filter(|&depth| texts.contains_key(&path[..=depth])) {
                imports.insert((user[..=depth].to_vec(), path[..=depth].to_vec()), user);
            }
        }
    }
    let leads_back = |(from, to): &(Module, Module)| {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![to]);
        while let Some(module) = pending.pop() {
            let onward = imports.keys().filter(|(user, _)| user == module).map(|(_, used)| used);
            pending.extend(onward.filter(|used| reached.insert(*used)));
        }
        reached.contains(from)
    };
    let describe = |((from, to), user): (&(Module, Module), &&Module)| {
        format!("{} -> {} (in {})", from.join("::"), to.join("::"), user.join("::"))
    };
    imports.iter().filter(|(import, _)| leads_back(import)).map(describe).collect()
}

/// Finds the paths that start with `crate` or `super`, outside comments and the closing tests.
fn paths(user: &Module, text: &str) -> Vec<Module> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
    let code: Vec<_> = code.lines().filter_map(|line| line.split("//").next()).collect();
    let code = code.join(" ");
    let starts = code.match_indices("crate::").chain(code.match_indices("super::"));
    let mut found = Vec::new();
    for (start, _) in starts.filter(|(start, _)| !code[..*start].ends_with([':', '_'])) {
        read_tree(&mut &code[start..], user.clone(), &mut found);
    }
    found
}

/// Reads a path that may branch within braces, and adds each of its ends to `found`.
fn read_tree(text: &mut &str, mut path: Module, found: &mut Vec<Module>) {
    loop {
        if text.starts_with('{') {
            while let Some(rest) = text.strip_prefix(['{', ',']) {
                *text = rest.trim_start();
                read_tree(text, path.clone(), found);
                *text = text.trim_start_matches(|sign| sign != ',' && sign != '}');
            }
            *text = text.strip_prefix('}').unwrap_or(text);
            return;
        }
        let rest = text.trim_start_matches(|sign: char| sign.is_alphanumeric() || sign == '_');
        match &text[..text.len() - rest.len()] {
            "crate" => path.clear(),
            "super" => _ = path.pop(),
            name => path.push(name.into()),
        }
        *text = rest.strip_prefix("::").unwrap_or(rest);
        if !rest.starts_with("::") {
            return found.push(path);
        }
    }
}
