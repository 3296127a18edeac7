//! The `normlint` command.

fn main() -> std::process::ExitCode {
    normlint::run(std::env::args_os()).into()
}
