//! The work that the benchmarks measure.

use std::hint::black_box;

use prisma_casestudies::STUDIES;
use prisma_compiler::{Fork, Source, check};
use prisma_evaluate::{Checked, Profile, Solc, Study, compile, measure};

/// The sizes at which scaling is measured.
pub const SIZES: [usize; 2] = [1, 10];

pub fn studies() -> [Checked; STUDIES.len()] {
    STUDIES.map(|folder| Checked::new(Study::built_in(folder).unwrap(), &[]).unwrap())
}

pub fn bytecode(text: &str) -> Vec<u8> {
    let source = Source::new("bench.rs", black_box(text));
    check(&source, &|_| None)
        .unwrap()
        .bytecode(Fork::Osaka)
        .unwrap()
}

/// A protocol of four rounds for each `size`, each with its own fields, step, loop and function.
pub fn program(size: usize) -> String {
    let each = |template: &str| -> String {
        (0..4 * size)
            .map(|round| template.replace('$', &round.to_string()))
            .collect()
    };
    let fields = each("#[cross] total$: u64, #[co] bids$: Map<Address, u64>,\n");
    let protocol = each(
        "while self.total$ < goal {
            let bid: u64 = await_cl(\"bid$\", |a| a != host, || 1);
            self.record$(bid);
        }\n",
    );
    let functions = each(
        "fn record$(&mut self, bid: u64) {
            require(bid > self.bids$[sender()] + $, \"low\");
            self.bids$[sender()] = bid;
            self.total$ += bid;
        }\n",
    );
    format!(
        "#[prisma::dapp] pub mod rounds {{
            pub struct Rounds {{ {fields} }}
            #[co] impl Rounds {{
                fn init(&mut self, host: Address, goal: u64) {{ {protocol} }}
                {functions}
            }}
        }}"
    )
}

/// Runs every study's scenarios `size` times over, on one core, with encoding, comparisons and the
/// gas breakdown. It gives the number of transactions.
pub fn workload(size: usize) -> impl Fn() -> usize {
    let profile = Profile::named("current").unwrap();
    let checked = studies();
    let built = compile(&checked, profile.fork, &Solc::new(&profile).unwrap());
    let built: Vec<_> = built.into_iter().map(Result::unwrap).collect();
    let studies = checked.map(|Checked { mut study, .. }| {
        study.scenarios = vec![study.scenarios; size].concat();
        study
    });
    move || {
        // All results are held at once, as in a real run.
        let measured: Vec<_> = studies
            .iter()
            .zip(&built)
            .flat_map(|(study, variants)| measure(study, variants, profile.fork).unwrap())
            .collect();
        measured
            .iter()
            .map(|variant| variant.transactions.len())
            .sum()
    }
}
