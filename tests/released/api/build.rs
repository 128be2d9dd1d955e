//! Turns each line of `items/*.txt` into Rust that compiles only if the item is still as released.
//!
//! A line is `PATH = KIND{GENERICS} REST`. The generics may be absent, and `use_of` has the kinds.

use std::path::Path;
use std::{env, fs};

struct Item<'a> {
    path: &'a str,
    kind: &'a str,
    generics: &'a str,
    rest: &'a str,
}

impl<'a> Item<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let (path, line) = line.split_once(" = ")?;
        let (kind, line) = line.split_at(line.find([' ', '{']).unwrap_or(line.len()));
        let (generics, rest) = match line.strip_prefix('{') {
            Some(line) => line.split_once('}')?,
            None => ("", line),
        };
        Some(Self { path, kind, generics, rest: rest.trim() })
    }

    /// The path of the type or trait that the item belongs to, and its name there.
    fn owner_and_name(&self) -> (&'a str, &'a str) {
        self.path.rsplit_once("::").unwrap_or(("", self.path))
    }

    /// A variant's path without the enum's lifetimes, which are not allowed there.
    fn variant(&self) -> String {
        let (owner, name) = self.owner_and_name();
        format!("{}::{name}", owner.split_once("::<").map_or(owner, |(bare, _)| bare))
    }
}

/// The names in a list such as `(port: &str, baud: u32)`.
fn parameter_names(list: &str) -> String {
    let names = list.split([' ', '(']).filter_map(|word| word.strip_suffix(':'));
    names.collect::<Vec<_>>().join(", ")
}

fn use_of(item: &Item, all: &[Item]) -> String {
    let Item { path, kind, generics, rest } = *item;
    let (owner, name) = item.owner_and_name();
    let members = |kind: &str, form: fn(&str, &Item) -> String| -> String {
        let members = all.iter().filter(|member| member.kind == kind && member.owner_and_name().0 == path);
        members.map(|member| form(member.owner_and_name().1, member)).collect()
    };
    let method =
        |name: &str, method: &Item| format!("fn {name}<{}>{} {{ loop {{}} }} ", method.generics, method.rest);
    let has_traits = || {
        let traits = if rest.is_empty() { "Sized" } else { rest };
        format!("fn has_traits<{generics}>(it: {path}) -> impl {traits} {{ it }}")
    };

    match kind {
        // A module, a re-exported crate, or a trait that others cannot implement.
        "use" => format!("use {path} as _;"),
        "alias" => format!("fn same<{generics}>(it: *mut {path}) -> *mut {rest} {{ it }}"),
        "const" => format!("const fn value<{generics}>() -> {rest} {{ {path} }}"),
        "fn" | "const-fn" => {
            format!(
                "{} call<{generics}>{rest} {{ {path}({}) }}",
                kind.replace('-', " "),
                parameter_names(rest)
            )
        }

        // A type that may grow, or one more implementation. The rest lists its traits.
        "type" | "impl" => has_traits(),
        // Exhaustive types: a field or a variant that is not listed is an error.
        "struct" => {
            let fields = members("field", |name, _| format!("{name}: _, "));
            format!("fn whole<{generics}>(it: &{path}) {{ let {path} {{ {fields}}} = it; }} {}", has_traits())
        }
        "enum" => {
            let arms = members("variant", |_, variant| format!("{} {{ .. }} => {{}} ", variant.variant()));
            format!("fn whole<{generics}>(it: &{path}) {{ match *it {{ {arms}}} }} {}", has_traits())
        }
        "field" => format!("fn field<{generics}>(it: &{owner}) -> *const {rest} {{ &raw const it.{name} }}"),
        "variant" => {
            let variant = item.variant();
            match rest.strip_prefix('{').and_then(|fields| fields.strip_suffix('}')) {
                Some(fields) => {
                    let names = parameter_names(fields);
                    format!("fn make<{generics}>({fields}) -> {owner} {{ {variant} {{ {names} }} }}")
                }
                None if rest.is_empty() => format!("fn make<{generics}>() -> {owner} {{ {variant} }}"),
                None => format!("fn make<{generics}>() -> fn{rest} -> {owner} {{ {variant} }}"),
            }
        }

        "trait" => {
            let constants = members("required-const", |name, it| format!("const {name}: {} = 0; ", it.rest));
            let (required, provided) = (members("required", method), members("provided", method));
            format!(
                "impl<{generics}> {path} for Minimal {{ {constants}{required}}} \
                 impl<{generics}> {path} for Complete {{ {constants}{required}{provided}}}"
            )
        }
        "required" | "provided" | "required-const" => {
            assert!(all.iter().any(|it| it.kind == "trait" && it.path == owner), "{path} is of no trait");
            String::new()
        }
        "dyn" => format!("fn object(it: &dyn {path}) {{}}"),
        _ => panic!("{path} has the unknown kind `{kind}`"),
    }
}

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=items");
    let mut uses = String::new();
    for file in fs::read_dir("items")? {
        let list = fs::read_to_string(file?.path())?;
        let parse = |line| Item::parse(line).unwrap_or_else(|| panic!("not an item: {line}"));
        let items: Vec<_> = list.lines().map(parse).collect();
        for item in &items {
            uses += &format!("const _: () = {{ {} }};\n", use_of(item, &items));
        }
    }
    fs::write(Path::new(&env::var_os("OUT_DIR").expect("cargo sets it")).join("uses.rs"), uses)
}
