//! Names for addresses in flash, from an ELF file.

use std::path::Path;

use addr2line::Loader;

/// Why a file gives no names.
#[derive(Debug, thiserror::Error)]
#[error("cannot read symbols from {path}: {cause}")]
pub struct SymbolError {
    path: String,
    cause: String,
}

/// The symbol table and debug information of a program.
pub struct Symbols {
    /// Each function's address and name, in order.
    functions: Vec<(u32, String)>,
    debug: Loader,
}

impl Symbols {
    /// Reads an ELF file.
    pub fn load(path: &Path) -> Result<Self, SymbolError> {
        Self::read(path)
            .map_err(|cause| SymbolError { path: path.display().to_string(), cause: cause.to_string() })
    }

    fn read(path: &Path) -> Result<Self, Box<dyn std::error::Error>> {
        use object::{Object, ObjectSection, ObjectSymbol};

        let bytes = std::fs::read(path)?;
        let file = object::File::parse(&*bytes)?;
        let text = file.section_by_name(".text").map(|section| section.index());
        let mut functions: Vec<_> = file
            .symbols()
            .filter(|symbol| symbol.section_index() == text && (symbol.size() > 0 || symbol.address() == 0))
            .filter_map(|symbol| Some((symbol.address() as u32, short_name(symbol.name().ok()?))))
            .collect();
        functions.sort();
        Ok(Self { functions, debug: Loader::new(path)? })
    }

    /// The function of the machine code that holds this byte address.
    pub fn function(&self, address: u32) -> &str {
        let after = self.functions.partition_point(|(start, _)| *start <= address);
        self.functions[..after].last().map_or("?", |(_, name)| name)
    }

    /// The source functions at this address, the innermost first. It is never empty. Rust's own library is
    /// left out, so that its time counts for the code that used it.
    pub(crate) fn source_functions(&self, address: u32) -> Vec<String> {
        let mut nest = Vec::new();
        if let Ok(mut frames) = self.debug.find_frames(address.into()) {
            while let Ok(Some(frame)) = frames.next() {
                let Some(symbol) = frame.function.as_ref().and_then(|function| function.raw_name().ok())
                else {
                    continue;
                };
                let name = short_name(&symbol);
                if !is_library(&symbol, frame.location.and_then(|location| location.file))
                    && !nest.contains(&name)
                {
                    nest.push(name);
                }
            }
        }
        if nest.is_empty() {
            nest.push(self.function(address).to_owned());
        }
        nest
    }
}

/// The compiler gives some instructions no file, and then the function's mangled name must tell.
fn is_library(symbol: &str, file: Option<&str>) -> bool {
    match file {
        Some(file) => ["/library/", "/registry/"].iter().any(|place| file.contains(place)),
        None => symbol
            .split('_')
            .skip(1)
            .take(2)
            .any(|part| part.starts_with("4core") || part.starts_with("ZN4core")),
    }
}

/// Demangles a name, and keeps only the type and the function: `Radio::poll`.
fn short_name(symbol: &str) -> String {
    let full = format!("{:#}", rustc_demangle::demangle(symbol));
    let mut plain = String::new();
    // For each open `<`, whether what it holds is left out: type arguments and `as Trait` are.
    let mut skipping = Vec::new();
    for character in full.replace("->", "").chars() {
        match character {
            '<' => skipping.push(!plain.is_empty() || skipping.contains(&true)),
            '>' => drop(skipping.pop()),
            ' ' => skipping.last_mut().into_iter().for_each(|skip| *skip = true),
            '(' | ')' | '[' | ']' | ',' | ';' => {}
            _ if !skipping.contains(&true) => plain.push(character),
            _ => {}
        }
    }
    let parts: Vec<_> = plain.split("::").filter(|part| !part.is_empty() && !part.starts_with('{')).collect();
    parts[parts.len().saturating_sub(2)..].join("::")
}

#[cfg(test)]
mod tests {
    use super::short_name;

    #[test]
    fn names_lose_their_paths_and_type_arguments() {
        assert_eq!(short_name("<na5tr1::Radio<na5tr1::Wiring<A, B>>>::poll"), "Radio::poll");
        assert_eq!(short_name("<dk::RadioSpi as hal::SpiDevice<u8>>::write::{closure#0}"), "RadioSpi::write");
        assert_eq!(short_name("protocol::link::framing::encode::<(u8, Record)>"), "framing::encode");
        assert_eq!(short_name("__vector_5"), "__vector_5");
    }
}
