//! Sets, decodes and aligns the write-only registers of analog TV chips. See docs/architecture.md.

mod bus;
mod capture;
mod chip;
mod cli;
mod config;
mod error;
mod figure;
mod files;
mod interrupt;
mod markup;
mod meter;
mod names;
mod paths;
mod preset;
mod procedure;
mod profile;
mod record;
mod sim;
#[cfg(test)]
mod testing;
mod text;
mod toml_file;

fn main() -> std::process::ExitCode {
    cli::main().into()
}
