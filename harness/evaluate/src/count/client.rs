//! Counting a client in JavaScript or TypeScript, with the modules that it imports.

use std::collections::BTreeSet;
use std::path::Path;

use alloy_json_abi::JsonAbi;
use prisma_report::Size;
use serde::Deserialize;
use serde_json::json;

use super::{Counter, Lexed};
use crate::files::Place;
use crate::tools::node::Worker;
use crate::{Error, Result};

const EXTENSIONS: [&str; 8] = ["js", "jsx", "mjs", "cjs", "ts", "tsx", "mts", "cts"];

#[derive(Deserialize)]
struct Module {
    lexed: Lexed,
    calls: u64,
    imports: Vec<String>,
}

impl Counter {
    /// Its size, and its cross-tier calls.
    pub(super) fn client(
        &self,
        worker: &mut Worker,
        client: &Place,
        abi: &JsonAbi,
    ) -> Result<(Size, u64)> {
        let (functions, events): (Vec<_>, Vec<_>) =
            (abi.functions.keys().collect(), abi.events.keys().collect());
        let (mut size, mut calls) = (Size::default(), 0);
        let mut seen = BTreeSet::from([client.identity()]);
        let mut open = vec![client.clone()];
        while let Some(place) = open.pop() {
            let file = place.read()?;
            let question = json!({
                "language": extension(&place.to_string()).unwrap_or("js"),
                "text": *file.text,
                "functions": functions,
                "events": events,
            });
            let module: Module = (self.ask(worker, &file, &question)?)
                .ok_or_else(|| Error::unusable("its parser is not installed").at(&place))?;
            module.lexed.add_to(&mut size);
            calls += module.calls;
            let imported = (module.imports.iter()).filter_map(|path| own_module(&place, path));
            open.extend(imported.filter(|place| seen.insert(place.identity())));
        }
        Ok((size, calls))
    }
}

fn extension(path: &str) -> Option<&str> {
    (Path::new(path).extension()?.to_str()).filter(|it| EXTENSIONS.contains(it))
}

/// The file that a relative import means, unless it is data, or TypeChain generated it.
fn own_module(importer: &Place, path: &str) -> Option<Place> {
    let is_foreign = |part: &str| part == "node_modules" || part.starts_with("typechain");
    if !path.starts_with('.') || path.split('/').any(is_foreign) {
        return None;
    }
    let names: Vec<String> = match extension(path) {
        // TypeScript imports a module by the name of what it compiles to.
        Some(stated) => {
            let (stem, typed) = (&path[..path.len() - stated.len()], stated.replace('j', "t"));
            [stated, &typed, "tsx"]
                .map(|it| format!("{stem}{it}"))
                .into()
        }
        None => (["", "/index"].iter())
            .flat_map(|index| EXTENSIONS.map(|it| format!("{path}{index}.{it}")))
            .collect(),
    };
    let is_typed = |name: &str| extension(name).is_some_and(|it| it.contains('t'));
    let places = names.iter().map(|name| importer.sibling(name));
    // Beside its source, a compiled module is not the author's work.
    (places.filter(Place::exists))
        .min_by_key(|place| is_typed(&place.to_string()) != is_typed(&importer.to_string()))
}
