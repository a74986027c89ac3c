//! How peak memory scales. This is a program of its own because counting slows every allocation,
//! which would distort the times of `speed`.

mod work;

use peak_alloc::PeakAlloc;
use work::{SIZES, bytecode, program, workload};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

fn main() {
    for size in SIZES {
        let program = program(size);
        print_peak(&format!("program size/{size}x"), || bytecode(&program));
    }
    for size in SIZES {
        print_peak(&format!("workload size/{size}x"), workload(size));
    }
}

fn print_peak<T>(name: &str, work: impl Fn() -> T) {
    HEAP.reset_peak_usage();
    let before = HEAP.current_usage();
    std::hint::black_box(work());
    let peak = HEAP.peak_usage().saturating_sub(before);
    println!("{name}: peak heap {} KiB", peak >> 10);
}
