//! Checks the imports in `src/` against the table of modules in `docs/architecture.md`, and that no
//! files or folders import each other in a cycle. A module and its own descendants may.
#![allow(clippy::unwrap_used, reason = "it is test code")]

use std::collections::{BTreeMap, BTreeSet};
use std::iter::Peekable;
use std::path::Path;

use proc_macro2::token_stream::IntoIter;
use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// A path such as `render::view`, one name to an element.
type Names = Vec<String>;
type Tokens = Peekable<IntoIter>;

#[derive(Default)]
struct Crate {
    files: BTreeSet<Names>,
    /// Each path that is written, with the module that it is written in.
    paths: Vec<(Names, Names)>,
    /// The path that a `use` gives to a name in a module.
    imports: BTreeMap<(Names, String), Names>,
}

impl Crate {
    fn of<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let mut this = Self::default();
        for (path, source) in files {
            let names = path.trim_end_matches(".rs").split('/');
            let module: Names =
                names.filter(|it| !["lib", "main", "mod"].contains(it)).map(Into::into).collect();
            this.scan(source.parse().unwrap(), &module);
            this.files.insert(module);
        }
        this
    }

    fn read(root: &str) -> Self {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(root);
        let (mut pending, mut files) = (vec![root.clone()], Vec::new());
        while let Some(path) = pending.pop() {
            if path.is_file() {
                let name = path.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/");
                files.push((name, std::fs::read_to_string(path).unwrap()));
            } else if !path.ends_with("bin") {
                pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            }
        }
        Self::of(files.iter().map(|(name, source)| (name.as_str(), source.as_str())))
    }

    /// By tokens, so that it sees into macros too.
    fn scan(&mut self, tokens: TokenStream, module: &Names) {
        let (mut tokens, mut previous) = (tokens.into_iter().peekable(), String::new());
        while let Some(token) = tokens.peek().cloned() {
            let TokenTree::Ident(name) = token else {
                if let Some(TokenTree::Group(group)) = tokens.next() {
                    self.scan(group.stream(), module);
                }
                continue;
            };
            for (path, alias) in use_tree(&mut tokens, Names::new()) {
                if previous == "use" {
                    self.imports.insert((module.clone(), alias), path.clone());
                }
                if path.len() > 1 {
                    self.paths.push((module.clone(), path));
                }
            }
            if previous == "mod"
                && let Some(TokenTree::Group(body)) = tokens.next()
            {
                self.scan(body.stream(), &[&module[..], &[name.to_string()]].concat());
            }
            previous = name.to_string();
        }
    }

    /// The file that defines what a path names, whatever re-exports it. `None` for another crate's.
    fn resolve(&self, from: &Names, path: &[String]) -> Option<Names> {
        let mut module = from.clone();
        for (index, name) in path.iter().enumerate() {
            let child = [&module[..], std::slice::from_ref(name)].concat();
            let import = self.imports.get(&(module.clone(), name.clone()));
            match (name.as_str(), import.filter(|it| it[0] != *name)) {
                ("crate", _) => module.clear(),
                ("super", _) => drop(module.pop()),
                ("self", _) => {}
                _ if self.files.contains(&child) => module = child,
                (_, Some(import)) => {
                    return self.resolve(&module, &[import, &path[index + 1..]].concat());
                }
                _ => return (index > 0).then_some(module),
            }
        }
        Some(module)
    }

    /// Each use of one module by another, lifted to the two siblings that hold them, with an example.
    fn dependencies(&self) -> BTreeMap<(String, String), String> {
        let each = self.paths.iter().filter_map(|(from, path)| {
            let to = self.resolve(from, path)?;
            let fork = from.iter().zip(&to).position(|(a, b)| a != b)?;
            let siblings = (from[..=fork].join("::"), to[..=fork].join("::"));
            // An inline module, such as a file's tests, is a part of its file.
            let example = format!("{} uses {}", from.join("::"), path.join("::"));
            self.files.contains(&from[..=fork]).then_some((siblings, example))
        });
        each.collect()
    }

    fn forbidden(&self, allowed: &BTreeMap<&str, Vec<&str>>) -> Vec<String> {
        let is_allowed = |from: &str, to: &str| {
            from.contains("::") || allowed.get(from).is_some_and(|it| it.contains(&to))
        };
        let all = self.dependencies().into_iter();
        all.filter(|((from, to), _)| !is_allowed(from, to)).map(|(_, example)| example).collect()
    }

    /// What is left after removing, again and again, every dependency that cannot be on a cycle.
    fn cycles(&self) -> Vec<String> {
        let mut left = self.dependencies();
        loop {
            let (count, (users, used)): (_, (BTreeSet<_>, BTreeSet<_>)) =
                (left.len(), left.keys().cloned().unzip());
            left.retain(|(from, to), _| used.contains(from) && users.contains(to));
            if left.len() == count {
                return left.into_values().collect();
            }
        }
    }
}

/// Reads `a::b`, `a as c` or `a::{b, c::d}`, and gives each full path with the name that it gets.
fn use_tree(tokens: &mut Tokens, mut path: Names) -> Vec<(Names, String)> {
    let is = |text: &'static str| {
        move |token: &TokenTree| !matches!(token, TokenTree::Group(_)) && token.to_string() == text
    };
    while let Some(name) = tokens.next_if(|it| matches!(it, TokenTree::Ident(_))) {
        path.push(name.to_string());
        if tokens.next_if(is(":")).and_then(|_| tokens.next_if(is(":"))).is_none() {
            let alias =
                tokens.next_if(is("as")).and_then(|_| tokens.peek()).unwrap_or(&name).to_string();
            return vec![(path, alias)];
        }
    }
    let braces = tokens
        .next_if(|it| matches!(it, TokenTree::Group(it) if it.delimiter() == Delimiter::Brace));
    let Some(TokenTree::Group(list)) = braces else { return vec![(path, String::new())] };
    let (mut list, mut all) = (list.stream().into_iter().peekable(), Vec::new());
    while list.peek().is_some() {
        all.extend(use_tree(&mut list, path.clone()));
        list.find(is(","));
    }
    all
}

/// From the rows ``| `module` | its job | `a`, `b` |``.
fn documented_layers() -> BTreeMap<&'static str, Vec<&'static str>> {
    let quoted = |cell: &'static str| cell.split('`').skip(1).step_by(2);
    let table = include_str!("../docs/architecture.md").split("| Module |").nth(1).unwrap();
    let rows = table.lines().skip(2).take_while(|line| line.starts_with('|')).flat_map(|row| {
        let cells: Vec<_> = row.split('|').collect();
        let uses: Vec<_> = quoted(cells[3]).chain(["config", "text", "mipmap"]).collect();
        quoted(cells[1]).map(move |module| (module, uses.clone()))
    });
    rows.collect()
}

#[test]
fn each_module_uses_only_those_that_the_architecture_allows() {
    let library = Crate::read("src");
    assert!(library.dependencies().contains_key(&("render".into(), "gpu".into())));
    assert_eq!(library.forbidden(&documented_layers()), [""; 0]);
}

#[test]
fn no_files_or_folders_import_each_other_in_a_cycle() {
    for root in ["src", "src/bin/vergence"] {
        assert_eq!(Crate::read(root).cycles(), [""; 0]);
    }
}

#[test]
fn a_forbidden_use_is_found_through_a_re_export_a_list_or_a_macro() {
    let sources = [
        ("use crate::App;", "gpu::device uses crate::App"),
        ("use super::{super::{text, app::App as A}};", "gpu::device uses super::super::app::App"),
        ("fn f() { vec![crate::app::App::new()]; }", "gpu::device uses crate::app::App::new"),
    ];
    for (source, expected) in sources {
        let files = [
            ("lib.rs", "pub use app::App;"),
            ("text.rs", ""),
            ("app/mod.rs", "use crate::gpu; pub struct App;"),
            ("gpu/mod.rs", ""),
            ("gpu/device.rs", source),
        ];
        assert_eq!(Crate::of(files).forbidden(&documented_layers()), [expected]);
    }
}

#[test]
fn a_cycle_is_found_between_siblings_and_not_between_a_parent_and_its_child() {
    let cycles = |b| {
        let parent = ("m/mod.rs", "use a::A; use b::B; struct Parent;");
        Crate::of([parent, ("m/a.rs", "use super::{B, Parent};"), ("m/b.rs", b)]).cycles()
    };
    assert_eq!(cycles("use super::Parent;"), [""; 0]);
    assert_eq!(cycles("use super::A;"), ["m::a uses super::B", "m::b uses super::A"]);
}
