//! How fast Prisma compiles and the harness measures, and how both scale.

mod work;

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use prisma_evaluate::{Profile, Solc};
use work::{SIZES, bytecode, program, studies, workload};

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
                .map(|checked| bytecode(&checked.study.prisma.as_ref().unwrap().text))
        });
    });
    let baselines = studies
        .each_ref()
        .map(|checked| checked.baseline().unwrap().clone());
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
    for size in SIZES {
        let program = program(size);
        group.bench_function(format!("{size}x"), |bencher| {
            bencher.iter(|| bytecode(&program))
        });
    }
}

fn workload_size(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("workload size");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for size in SIZES {
        let run = workload(size);
        group.throughput(Throughput::Elements(run() as u64));
        group.bench_function(format!("{size}x"), |bencher| bencher.iter(&run));
    }
}
