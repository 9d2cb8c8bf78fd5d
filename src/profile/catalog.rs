//! Finds profiles by name: the built-in ones, then those in the user's folders.

use std::cell::RefCell;
use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use serde_json::Value;

use super::{Pinout, Profile, TestPlan, merge};
use crate::error::{Error, Kind, Result, gathered};
use crate::text::toml_file::{Problem, TomlFile, typed};
use crate::text::{names, quoted};

const FORMAT: u64 = 1;
/// How many profiles one may extend through.
const DEEPEST: usize = 16;

struct Builtin {
    name: &'static str,
    aliases: &'static [&'static str],
    /// Only a base for other profiles.
    shared: bool,
    map: &'static str,
    /// `null` if it has none.
    pinout: &'static str,
    test_plan: &'static str,
}

static BUILTINS: &[Builtin] = include!(concat!(env!("OUT_DIR"), "/builtins.rs"));

impl Builtin {
    fn called(name: &str) -> Option<&'static Self> {
        BUILTINS.iter().find(|builtin| {
            [builtin.name]
                .iter()
                .chain(builtin.aliases)
                .any(|known| names::same(known, name))
        })
    }

    fn broken(&self, cause: impl std::fmt::Debug) -> Error {
        Kind::File.error(format!(
            "the built-in profile {} is broken: {cause:#?}",
            self.name
        ))
    }

    fn profile(&self) -> Result<Profile> {
        let written = serde_json::from_str(self.map).map_err(|cause| self.broken(cause))?;
        let mut profile = Profile::new(self.name, written, Some(self.test_plan))
            .map_err(|problems| self.broken(problems))?;
        profile.unparsed_pinout = self.pinout;
        Ok(profile)
    }

    fn value(&self) -> Result<Value> {
        let parse = |json| serde_json::from_str(json).map_err(|cause| self.broken(cause));
        let mut value = parse(self.map)?;
        merge::overlay(&mut value, parse(self.test_plan)?);
        value["pinout"] = parse(self.pinout)?;
        Ok(value)
    }
}

/// A chip that the tool knows of, or a profile file that it cannot use.
pub struct Listed {
    pub name: String,
    /// `None` for a built-in profile.
    pub path: Option<PathBuf>,
    pub profile: Result<Rc<Profile>>,
}

pub struct Catalog {
    folders: Vec<PathBuf>,
    is_command: fn(&str) -> bool,
    is_verb: fn(&str) -> bool,
    loaded: RefCell<Vec<Rc<Profile>>>,
}

impl Catalog {
    /// A chip may not be named like a command, nor a sequence like a verb.
    pub fn new(
        folders: Vec<PathBuf>,
        is_command: fn(&str) -> bool,
        is_verb: fn(&str) -> bool,
    ) -> Self {
        Self {
            folders,
            is_command,
            is_verb,
            loaded: RefCell::default(),
        }
    }

    /// A catalog of the built-in chips alone.
    pub fn builtin() -> Self {
        Self::new(Vec::new(), |_| false, |_| false)
    }

    /// `None` means that nothing has this name.
    pub fn find(&self, name: &str) -> Result<Option<Rc<Profile>>> {
        if let Some(profile) = self
            .loaded
            .borrow()
            .iter()
            .find(|profile| names::same(&profile.name, name))
        {
            return Ok(Some(profile.clone()));
        }
        let profile = match Builtin::called(name) {
            Some(builtin) if builtin.shared => return Err(self.variants_of(builtin.name)),
            Some(builtin) if !names::same(builtin.name, name) => return self.find(builtin.name),
            Some(builtin) => builtin.profile()?,
            None => match user_files(&self.folders)
                .into_iter()
                .find(|(stem, _)| names::same(stem, name))
            {
                Some((stem, path)) => self.read(&path)?.ok_or_else(|| self.variants_of(&stem))?,
                None => {
                    return Ok(self
                        .usable()
                        .into_iter()
                        .find(|profile| profile.is_called(name)));
                }
            },
        };
        let profile = Rc::new(profile);
        self.loaded.borrow_mut().push(profile.clone());
        Ok(Some(profile))
    }

    pub fn chip(&self, name: &str) -> Result<Rc<Profile>> {
        self.find(name)?.ok_or_else(|| {
            let known = self.usable();
            Kind::Usage.error(names::unknown(
                "chip",
                name,
                known.iter().map(|profile| profile.name.as_str()),
                "tvchip chips",
            ))
        })
    }

    /// Every chip, the built-in ones first. A broken profile is listed with what is wrong with it.
    pub fn list(&self) -> Vec<Listed> {
        let mut listed = Vec::new();
        for builtin in BUILTINS.iter().filter(|builtin| !builtin.shared) {
            listed.push(Listed {
                name: builtin.name.to_owned(),
                path: None,
                profile: self.chip(builtin.name),
            });
        }
        for (name, path) in user_files(&self.folders) {
            let profile = if Builtin::called(&name).is_some() {
                Err(Kind::File.error(format!(
                    "{}: {name} is built in; \
                     rename the file, and start it with `extends = \"{name}\"`",
                    path.display()
                )))
            } else {
                match self.read(&path) {
                    Ok(Some(profile)) => Ok(Rc::new(profile)),
                    Ok(None) => continue,
                    Err(error) => Err(error),
                }
            };
            listed.push(Listed {
                name,
                path: Some(path),
                profile,
            });
        }
        listed
    }

    pub fn usable(&self) -> Vec<Rc<Profile>> {
        self.list()
            .into_iter()
            .filter_map(|listed| listed.profile.ok())
            .collect()
    }

    /// Reads a profile file and checks all of it. `None` is a base for others, which is checked only as part of them.
    pub fn read(&self, path: &Path) -> Result<Option<Profile>> {
        let file = TomlFile::read(path)?;
        let mut value = self.with_ancestors(&file, path, 0)?;
        if value["shared"] == true {
            return Ok(None);
        }
        let name = stem(path).unwrap_or_else(|| "profile".to_owned());
        let test_plan = Value::Object(merge::take_test_plan(&mut value));
        let pinout = merge::take_pinout(&mut value).unwrap_or_default();
        let problems = match self.build(&name, &value, &pinout, &test_plan) {
            Ok(profile) => return Ok(Some(profile)),
            Err(problems) => problems,
        };
        let messages: Vec<_> = problems
            .iter()
            .map(|problem| file.describe(problem))
            .collect();
        gathered(Kind::File, &messages)?;
        Ok(None)
    }

    fn build(
        &self,
        name: &str,
        map: &Value,
        pinout: &Value,
        test_plan: &Value,
    ) -> Result<Profile, Vec<Problem>> {
        let written = typed(map).map_err(|problem| vec![problem])?;
        let profile = Profile::new(name, written, None)?;
        if !pinout.is_null() {
            let pinout = Pinout::new(pinout, profile.wiring).map_err(|problem| vec![problem])?;
            profile.pinout.get_or_init(|| Some(pinout));
        }
        let written = typed(test_plan).map_err(|problem| vec![problem])?;
        let test_plan = TestPlan::new(written, &profile)?;
        profile.test_plan.get_or_init(|| test_plan);
        let clashes = self.name_clashes(&profile);
        if clashes.is_empty() {
            Ok(profile)
        } else {
            Err(clashes)
        }
    }

    fn name_clashes(&self, profile: &Profile) -> Vec<Problem> {
        let mut clashes = Vec::new();
        if !names::is_plain(&profile.name) || (self.is_command)(&profile.name) {
            let rule = "a chip's name is letters, digits and `-`, starts with a letter, and is not one of tvchip's commands";
            clashes.push(Problem::new(
                &[],
                format!("the file's name is the chip's name, and {rule}; rename the file"),
            ));
        }
        let is_taken = |alias: &&String| {
            (self.is_command)(alias)
                || Builtin::called(alias).is_some_and(|other| other.name != profile.name)
        };
        clashes.extend(
            profile
                .aliases
                .iter()
                .filter(is_taken)
                .map(|alias| Problem::new(&["aliases"], format!("{alias} is taken"))),
        );
        for sequence in profile
            .sequences
            .iter()
            .filter(|sequence| (self.is_verb)(&sequence.name))
        {
            clashes.push(Problem::new(
                &["sequences", &sequence.name],
                "every chip has a verb of this name; choose another",
            ));
        }
        clashes
    }

    fn with_ancestors(&self, file: &TomlFile, path: &Path, depth: usize) -> Result<Value> {
        let refuse =
            |key, message: String| Kind::File.error(file.describe(&Problem::new(&[key], message)));
        file.require_format(FORMAT)?;
        if file.value.get("format").is_none() {
            return Err(refuse(
                "format",
                format!("it is missing; start the file with `format = {FORMAT}`"),
            ));
        }
        if file.value.get("lineage").is_some() {
            return Err(refuse("lineage", "unknown key; use `extends`".to_owned()));
        }
        let Some(extends) = file.value.get("extends") else {
            return Ok(file.value.clone());
        };
        let name = extends
            .as_str()
            .ok_or_else(|| refuse("extends", "give a chip's name in quotes".to_owned()))?;
        if let Some(builtin) = Builtin::called(name) {
            return Ok(merge::extend(
                builtin.value()?,
                builtin.name,
                file.value.clone(),
            ));
        }
        if depth == DEEPEST {
            return Err(refuse(
                "extends",
                format!("the profiles extend each other in a circle, or more than {DEEPEST} deep"),
            ));
        }
        let beside = path.parent().map(|folder| Path::new(".").join(folder));
        let files = user_files(&[beside.into_iter().collect(), self.folders.clone()].concat());
        let Some((parent, path)) = files.iter().find(|(stem, _)| names::same(stem, name)) else {
            let known = BUILTINS
                .iter()
                .map(|builtin| builtin.name)
                .chain(files.iter().map(|(stem, _)| stem.as_str()));
            return Err(refuse(
                "extends",
                names::unknown("profile", name, known, "tvchip chips"),
            ));
        };
        Ok(merge::extend(
            self.with_ancestors(&TomlFile::read(path)?, path, depth + 1)?,
            parent,
            file.value.clone(),
        ))
    }

    fn variants_of(&self, base: &str) -> Error {
        let variants = self
            .usable()
            .into_iter()
            .filter(|profile| profile.lineage.last().is_some_and(|parent| parent == base));
        let variants = names::list(variants.map(|profile| profile.name.clone()), "or");
        Kind::Usage.error(format!(
            "{} stands for chips that differ; say which one is fitted: {variants}",
            quoted(base)
        ))
    }
}

fn stem(path: &Path) -> Option<String> {
    path.extension()
        .filter(|extension| extension.eq_ignore_ascii_case("toml"))?;
    Some(names::canonical(&path.file_stem()?.to_string_lossy()))
}

/// The profile files by chip name. Where two have one name, the earlier folder wins.
fn user_files(folders: &[PathBuf]) -> Vec<(String, PathBuf)> {
    let in_folder = |folder| {
        fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path())
    };
    let named = folders
        .iter()
        .flat_map(in_folder)
        .filter(|path| path.is_file())
        .filter_map(|path| Some((stem(&path)?, path)));
    let mut files: Vec<_> = named.filter(|(stem, _)| !stem.starts_with('.')).collect();
    files.sort_by(|a, b| a.0.cmp(&b.0));
    files.dedup_by(|a, b| a.0 == b.0);
    files
}
