//! The source keeps the layout of docs/layout.md.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

const CRATES: [&str; 5] = ["joulepace", "joulepace-io", "joulepace-study", "joulepace-cli", "joulepace-py"];

/// A module of the library imports only from those in the groups before its own.
const LAYERS: [&[&str]; 9] = [
    &["message", "threads"],
    &["numeric"],
    &["error"],
    &["model"],
    &["fit", "replay", "shape"],
    &["solve"],
    &["check", "plan"],
    &["compare", "curve"],
    &["periodic"],
];

/// A path from a crate's root.
type Module = Vec<String>;

/// Each module's code, without comments.
fn modules(name: &str) -> BTreeMap<Module, String> {
    let mut found = BTreeMap::new();
    let mut folders = vec![(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name).join("src"), vec![])];
    while let Some((folder, parent)) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let stem = path.file_stem().unwrap().to_str().unwrap().to_owned();
            let is_parent = ["mod", "lib"].contains(&stem.as_str());
            let module: Module = parent.iter().cloned().chain((!is_parent).then_some(stem)).collect();
            if path.is_dir() {
                folders.push((path, module));
            } else if path.extension().is_some_and(|ending| ending == "rs") {
                let text = fs::read_to_string(path).unwrap();
                let code = text.lines().take_while(|line| *line != "mod tests {");
                found.insert(
                    module,
                    code.map(|line| line.split("//").next().unwrap().to_owned() + "\n").collect(),
                );
            }
        }
    }
    found
}

/// Every path in `code`, with the braces of `use` multiplied out.
fn paths(code: &str) -> Vec<Module> {
    let (mut found, mut open, mut word) = (Vec::new(), Vec::<String>::new(), String::new());
    for letter in code.chars() {
        if letter.is_alphanumeric() || letter == '_' || letter == ':' {
            word.push(letter);
            continue;
        }
        let path = open.last().cloned().unwrap_or_default() + &std::mem::take(&mut word);
        match letter {
            '{' if path.ends_with("::") => open.push(path),
            _ if path.contains("::") && !path.ends_with("::") => {
                found.push(path.split("::").map(String::from).collect())
            }
            _ => {}
        }
        if letter == '}' {
            open.pop();
        }
    }
    found
}

/// The module that `path` leads to from `here`, through any re-exports.
fn resolve(all: &BTreeMap<Module, String>, here: &[String], path: &[String]) -> Module {
    let Some((first, rest)) = path.split_first() else { return here.to_vec() };
    let child = [here, std::slice::from_ref(first)].concat();
    match first.as_str() {
        "crate" => resolve(all, &[], rest),
        "super" => resolve(all, &here[..here.len().saturating_sub(1)], rest),
        _ if all.contains_key(&child) => resolve(all, &child, rest),
        _ => {
            let is_child = |name: &String| all.contains_key(&[here, std::slice::from_ref(name)].concat());
            let export =
                paths(&all[here]).into_iter().find(|path| path.last() == Some(first) && is_child(&path[0]));
            export.map_or(here.to_vec(), |path| resolve(all, here, &path))
        }
    }
}

/// Each pair of siblings of which the first, or a module within it, uses the second.
fn imports(name: &str) -> BTreeSet<(Module, Module)> {
    let (all, mut pairs) = (modules(name), BTreeSet::new());
    for (user, code) in &all {
        for path in paths(code).iter().filter(|path| ["crate", "super"].contains(&path[0].as_str())) {
            let used = resolve(&all, user, path);
            if let Some(fork) = user.iter().zip(&used).position(|(a, b)| a != b) {
                pairs.insert((user[..=fork].to_vec(), used[..=fork].to_vec()));
            }
        }
    }
    pairs
}

#[test]
fn no_modules_form_a_circle() {
    for name in CRATES {
        let mut left = imports(name);
        assert!(!left.is_empty(), "found no imports in {name}");
        // An import is in no circle if nothing leads to it, or it leads to nothing.
        while let Some(loose) = (left.iter()).find(|(from, to)| {
            left.iter().all(|other| other.1 != *from) || left.iter().all(|other| other.0 != *to)
        }) {
            left.remove(&loose.clone());
        }
        assert!(left.is_empty(), "{name} has a circle among {left:?}");
    }
}

#[test]
fn the_library_keeps_its_layers() {
    let layer =
        |module: &Module| LAYERS.iter().position(|names| names.contains(&module[0].as_str())).unwrap();
    let between_layers: Vec<_> =
        imports("joulepace").into_iter().filter(|(from, _)| from.len() == 1).collect();
    assert!(between_layers.contains(&(vec!["solve".into()], vec!["shape".into()])));
    for (from, to) in between_layers {
        assert!(layer(&to) < layer(&from), "{from:?} may not use {to:?}");
        assert!(from[0] != "solve" || to[0] != "replay", "the solvers and the replay share no code");
    }
}

#[test]
fn shapes_know_no_watts() {
    let shapes: Vec<_> = modules("joulepace")
        .into_iter()
        .filter(|(module, _)| module.starts_with(&["shape".into()]))
        .collect();
    assert!(shapes.len() > 3);
    for (module, code) in shapes {
        assert!(
            ["PowerModel", "Machine", "Ledger", "Problem"].iter().all(|name| !code.contains(name)),
            "{module:?}"
        );
    }
}

#[test]
fn no_two_types_of_a_crate_share_a_name() {
    for name in CRATES {
        let mut homes = BTreeMap::new();
        for (module, code) in modules(name) {
            let words: Vec<&str> = code.split(|letter: char| !letter.is_alphanumeric()).collect();
            for pair in words.windows(2).filter(|pair| ["struct", "enum", "trait"].contains(&pair[0])) {
                let twin = homes.insert(pair[1].to_owned(), module.clone()).filter(|_| !pair[1].is_empty());
                assert_eq!(twin, None, "{name} has another {} in {module:?}", pair[1]);
            }
        }
    }
}
