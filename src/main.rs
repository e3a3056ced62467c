//! The command `hyperqnm`.

fn main() -> std::process::ExitCode {
    hyperqnm::command_line(std::env::args_os().collect()).into()
}
