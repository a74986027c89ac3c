use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(prisma_evaluate::run(std::env::args_os()) as u8)
}
