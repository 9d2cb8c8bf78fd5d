//! Embeds `profiles/` as JSON in sections, so that a command parses only what it needs and no TOML at all.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};
use serde_json::{Map, Value};

#[path = "src/profile/merge.rs"]
mod merge;

fn read(path: &Path) -> Result<Value> {
    let parse = || anyhow::Ok(toml::from_str(&fs::read_to_string(path)?)?);
    parse().with_context(|| path.display().to_string())
}

/// A profile with its checks, and with what it extends.
fn whole(name: &str) -> Result<Value> {
    let mut profile = read(&Path::new("profiles").join(format!("{name}.toml")))?;
    let checks = Path::new("profiles/checks").join(format!("{name}.toml"));
    if checks.exists() {
        merge::overlay(&mut profile, read(&checks)?);
    }
    Ok(match profile["extends"].as_str().map(str::to_owned) {
        Some(parent) => merge::extend(whole(&parent)?, &parent, profile),
        None => profile,
    })
}

/// Links Rust's unwinder into the binary where the toolchain has it so. Loading it takes a tenth of a command's time.
fn link_unwinder_statically() {
    let is_native_gnu = env::var("TARGET")
        .is_ok_and(|target| target.ends_with("linux-gnu") && env::var("HOST") == Ok(target));
    let answer = Command::new("cc")
        .arg("-print-file-name=libgcc_eh.a")
        .output()
        .map(|output| output.stdout)
        .unwrap_or_default();
    if is_native_gnu && answer.starts_with(b"/") {
        println!("cargo::rustc-link-lib=static:-bundle,+whole-archive=gcc_eh");
    }
}

fn main() -> Result<()> {
    link_unwinder_statically();
    println!("cargo::rerun-if-changed=profiles");
    let mut names = Vec::new();
    for entry in fs::read_dir("profiles")? {
        names.extend(
            entry?
                .file_name()
                .to_string_lossy()
                .strip_suffix(".toml")
                .map(str::to_owned),
        );
    }
    names.sort();

    let mut source = String::from("&[\n");
    for name in names {
        let mut map = whole(&name)?;
        let aliases = map.get("aliases").map_or("[]".to_owned(), Value::to_string);
        let shared = map["shared"] == true;
        let test_plan: Map<_, _> = merge::take_test_plan(&mut map);
        let pinout = merge::take_pinout(&mut map).unwrap_or_default().to_string();
        let (map, test_plan) = (map.to_string(), Value::Object(test_plan).to_string());
        writeln!(
            source,
            "Builtin {{ name: {name:?}, aliases: &{aliases}, shared: {shared}, map: {map:?}, pinout: {pinout:?}, test_plan: {test_plan:?} }},"
        )?;
    }
    fs::write(
        Path::new(&env::var("OUT_DIR")?).join("builtins.rs"),
        source + "]",
    )?;
    Ok(())
}
