//! The `normlint` command.

fn main() -> std::process::ExitCode {
    normlint::handle_interrupts();
    normlint::run(std::env::args_os()).into()
}
