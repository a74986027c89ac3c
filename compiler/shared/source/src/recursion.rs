//! Room for the compiler's recursion.

/// Enough for the deepest program within the limits, in a build without optimisation. Only the
/// pages that are used take memory.
pub const STACK_BYTES: usize = 256 << 20;

/// Runs `work` on a stack that does not depend on the caller's.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, work);
        let outcome = thread.expect("the system can start a thread").join();
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
