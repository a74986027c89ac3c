//! How fast Prisma compiles and the harness measures, and how both scale.
//!
//! `cargo bench -p prisma-evaluate`. Criterion reports times; peak memory is printed beside them.

use std::hint::black_box;

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use peak_alloc::PeakAlloc;
use prisma_casestudies::STUDIES;
use prisma_compiler::{Fork, Source, check};
use prisma_evaluate::build::{Checked, compile};
use prisma_evaluate::measure::measure;
use prisma_evaluate::study::Study;
use prisma_evaluate::{Profile, Solc};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

criterion_group!(benches, compilers, program_size, workload_size);
criterion_main!(benches);

/// Source to bytecode for all studies: Prisma on one core, solc on all of them.
fn compilers(criterion: &mut Criterion) {
    let studies = studies();
    let mut group = criterion.benchmark_group("compile all studies");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    group.bench_function("prisma", |bencher| {
        bencher.iter(|| {
            studies
                .each_ref()
                .map(|checked| bytecode(&checked.study.prisma.text))
        });
    });
    let baselines = studies.each_ref().map(|checked| checked.baseline.clone());
    for name in ["current", "legacy"] {
        let solc = Solc::new(&Profile::named(name).unwrap())
            .unwrap()
            .uncached();
        group.bench_function(format!("solc, {name}"), |bencher| {
            bencher.iter(|| assert!(solc.compile(&baselines).iter().all(Result::is_ok)));
        });
    }
}

fn program_size(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("program size");
    for times in [1, 10] {
        let program = program(4 * times);
        print_peak(&format!("program size/{times}x"), || bytecode(&program));
        group.bench_function(format!("{times}x"), |bencher| {
            bencher.iter(|| bytecode(&program))
        });
    }
}

/// Transactions per second on one core, with encoding, comparisons and the gas breakdown.
fn workload_size(criterion: &mut Criterion) {
    let profile = Profile::named("current").unwrap();
    let checked = studies();
    let built = compile(&checked, profile.fork, &Solc::new(&profile).unwrap());
    let built: Vec<_> = built.into_iter().map(Result::unwrap).collect();
    let mut group = criterion.benchmark_group("workload size");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for times in [1, 10] {
        let studies = checked.each_ref().map(|Checked { study, .. }| {
            let mut repeated = study.clone();
            repeated.scenarios = vec![study.scenarios.clone(); times].concat();
            repeated
        });
        let run = || {
            let measured = studies
                .iter()
                .zip(&built)
                .map(|(s, v)| measure(s, v, profile.fork));
            measured.flat_map(Result::unwrap).collect::<Vec<_>>()
        };
        let measured = print_peak(&format!("workload size/{times}x"), run);
        let transactions = measured
            .iter()
            .map(|variant| variant.transactions.len() as u64)
            .sum();
        group.throughput(Throughput::Elements(transactions));
        group.bench_function(format!("{times}x"), |bencher| bencher.iter(run));
    }
}

fn studies() -> [Checked; STUDIES.len()] {
    STUDIES.map(|folder| Checked::new(Study::built_in(folder).unwrap(), &[]).unwrap())
}

fn bytecode(text: &str) -> Vec<u8> {
    let source = Source::new("bench.rs", black_box(text));
    check(&source, &|_| None)
        .unwrap()
        .bytecode(Fork::Osaka)
        .unwrap()
}

/// A protocol of so many rounds, each with its own fields, step, loop and function.
fn program(rounds: usize) -> String {
    let each = |template: &str| -> String {
        (0..rounds)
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

fn print_peak<T>(name: &str, work: impl Fn() -> T) -> T {
    HEAP.reset_peak_usage();
    let before = HEAP.current_usage();
    let result = work();
    println!(
        "{name}: peak heap {} KiB",
        HEAP.peak_usage().saturating_sub(before) >> 10
    );
    result
}
