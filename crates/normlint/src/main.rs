//! The `normlint` command.

mod heap;

fn main() -> std::process::ExitCode {
    heap::prepare();
    normlint::run_as_program().into()
}
