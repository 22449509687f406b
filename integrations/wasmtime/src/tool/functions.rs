//! The functions of a module: their names, and which one holds an offset.

use std::collections::HashMap;

use wasmparser::{ExternalKind, KnownCustom, Name, NameSectionReader, Parser, Payload, TypeRef};
use wasmtime::Result;

pub struct Functions {
    imported: u32,
    /// Where each body ends, in order.
    ends: Vec<usize>,
    names: HashMap<u32, String>,
}

impl Functions {
    pub fn read(wasm: &[u8]) -> Result<Self> {
        let mut functions = Self { imported: 0, ends: Vec::new(), names: HashMap::new() };
        for payload in Parser::new(0).parse_all(wasm) {
            match payload? {
                Payload::ImportSection(imports) => {
                    for import in imports.into_imports() {
                        functions.imported += u32::from(matches!(import?.ty, TypeRef::Func(_)));
                    }
                }
                Payload::ExportSection(exports) => {
                    for export in exports {
                        let export = export?;
                        if export.kind == ExternalKind::Func {
                            functions.names.entry(export.index).or_insert(export.name.into());
                        }
                    }
                }
                Payload::CodeSectionEntry(body) => functions.ends.push(body.range().end),
                Payload::CustomSection(section) => {
                    if let KnownCustom::Name(names) = section.as_known() {
                        functions.add_names(names);
                    }
                }
                _ => {}
            }
        }
        Ok(functions)
    }

    /// A module with a broken name section is still valid, so this takes what it can.
    fn add_names(&mut self, section: NameSectionReader<'_>) {
        for subsection in section.into_iter().map_while(Result::ok) {
            let Name::Function(names) = subsection else { continue };
            for naming in names.into_iter().map_while(Result::ok) {
                let mut name = String::new();
                if wasmtime_environ::demangle_function_name(&mut name, naming.name).is_ok() {
                    self.names.insert(naming.index, name);
                }
            }
        }
    }

    /// The index of the function whose body holds `offset`.
    pub fn index_at(&self, offset: u32) -> u32 {
        self.imported + self.ends.partition_point(|&end| end <= offset as usize) as u32
    }

    pub fn name(&self, index: u32) -> String {
        self.names.get(&index).cloned().unwrap_or_else(|| format!("function[{index}]"))
    }
}
