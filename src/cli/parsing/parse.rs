//! From the words of a command line to a job.
//!
//! A line is first tried against a grammar of just its own chip and verb, which is what keeps start-up quick.
//! The whole grammar is built only to give help or to explain a mistake.

use std::ffi::OsString;
use std::rc::Rc;

use clap::builder::StyledStr;
use clap::error::ErrorKind;
use clap::{ArgMatches, Command, FromArgMatches};

use crate::bus;
use crate::chip::ChipSpec;
use crate::cli::commands::registers;
use crate::cli::parsing::grammar::{self, Tool, Verb};
use crate::cli::parsing::help;
use crate::cli::shared::job::{Context, Job, Script, Work};
use crate::cli::shared::options::Options;
use crate::cli::shared::session::Session;
use crate::error::{Error, Kind, Result};
use crate::profile::Profile;
use crate::text::names;

pub enum Parsed {
    Job(Job),
    Help(StyledStr),
}

/// The places of the words that are neither options nor their values, as far as the common options tell.
fn positionals(words: &[OsString]) -> impl Iterator<Item = usize> {
    let is_option = |word: &OsString| matches!(word.as_encoded_bytes(), [b'-', next, ..] if !next.is_ascii_digit() && *next != b'.');
    let is_value = |index: usize| {
        index > 0
            && Options::WITH_VALUE
                .iter()
                .any(|option| words[index - 1] == **option)
    };
    (0..words.len()).filter(move |index| !is_option(&words[*index]) && !is_value(*index))
}

pub fn parse(
    session: &Session,
    mut words: Vec<OsString>,
    script: Option<&mut Script>,
) -> Result<Parsed> {
    let places: Vec<usize> = positionals(&words).collect();
    let name_at = |place: Option<&usize>| {
        place.map(|place| names::canonical(&words[*place].to_string_lossy()))
    };
    let (first, verb) = (name_at(places.first()), name_at(places.get(1)));
    let profile = match &first {
        Some(name) if !grammar::is_tool(name) => session.catalog.find(name)?,
        _ => None,
    };

    let mut command = None;
    if let Some((profile, verb)) = profile.as_ref().zip(verb) {
        if let Some(options) = (verb == "set" && places.len() > 2)
            .then(|| plain_options(&words, &places, script.as_deref()))
            .flatten()
        {
            let words = places[2..]
                .iter()
                .map(|place| words[*place].to_string_lossy().into_owned())
                .collect();
            return chip_job(profile, options, false, |chip_spec, _| {
                registers::set::Set { words }.prepare(chip_spec)
            });
        }
        if verb == "set" {
            places[2..]
                .iter()
                .for_each(|place| words[*place] = registers::set::shield_minus(&words[*place]));
        }
        let known = profile
            .sequence(&verb)
            .ok()
            .map(grammar::sequence_verb)
            .or_else(|| named(grammar::common_verbs(), &verb));
        command = known.map(|verb| grammar::chip(profile).subcommand(verb));
        (words[places[0]], words[places[1]]) = (profile.name.clone().into(), verb.into());
    } else if let Some(first) = &first {
        command = named(grammar::tools(), first);
        words[places[0]] = profile
            .as_ref()
            .map_or(first, |profile| &profile.name)
            .into();
    }

    let matches = command.and_then(|command| {
        grammar::root()
            .subcommand(command)
            .try_get_matches_from(&words)
            .ok()
    });
    match matches {
        Some(matches) => job(session, &matches, profile, script),
        None => explain(
            session,
            &words,
            first.filter(|name| profile.is_none() && !grammar::is_tool(name)),
            profile,
        ),
    }
}

/// The options of a line that has none but a sound `--bus`. Most `set` lines are such, and need no grammar at all.
fn plain_options(
    words: &[OsString],
    places: &[usize],
    script: Option<&Script>,
) -> Option<Rc<Options>> {
    let outer = script
        .map(|script| script.options.clone())
        .unwrap_or_default();
    let rest: Vec<&OsString> = (0..words.len())
        .filter(|place| !places.contains(place))
        .map(|place| &words[place])
        .collect();
    match rest[..] {
        [] => Some(outer),
        [option, bus] if option == "--bus" => {
            let bus = Some(bus::Spec::parse(bus.to_str()?).ok()?);
            Some(Rc::new(
                Options {
                    bus,
                    ..Options::default()
                }
                .over(&outer),
            ))
        }
        _ => None,
    }
}

fn named(commands: Vec<Command>, name: &str) -> Option<Command> {
    commands
        .into_iter()
        .find(|command| command.get_name() == name)
}

fn usage(error: clap::Error) -> Error {
    Kind::Usage.error(
        error
            .render()
            .to_string()
            .trim_start_matches("error: ")
            .trim_end(),
    )
}

fn job(
    session: &Session,
    matches: &ArgMatches,
    profile: Option<Rc<Profile>>,
    script: Option<&mut Script>,
) -> Result<Parsed> {
    let own = Options::from_arg_matches(matches).map_err(usage)?;
    let has_own_address = own.addr.is_some();
    let options = Rc::new(match &script {
        Some(script) => own.over(&script.options),
        None => own,
    });
    let Some((profile, (_, chip_matches))) = profile.zip(matches.subcommand()) else {
        let work = Tool::from_arg_matches(matches)
            .map_err(usage)?
            .prepare(Context {
                session,
                options: &options,
                script,
            })?;
        return Ok(Parsed::Job(Job {
            options,
            chip_spec: None,
            remark: None,
            work,
        }));
    };
    chip_job(
        &profile.clone(),
        options,
        has_own_address,
        |chip_spec, options| match chip_matches
            .subcommand()
            .and_then(|(name, matches)| Some((profile.sequence(name).ok()?, matches)))
        {
            Some((sequence, matches)) => registers::sequence::Overrides::from_arg_matches(matches)
                .map_err(usage)?
                .prepare(sequence.clone(), chip_spec),
            None => Verb::from_arg_matches(chip_matches)
                .map_err(usage)?
                .prepare(
                    chip_spec,
                    Context {
                        session,
                        options,
                        script,
                    },
                ),
        },
    )
}

/// `has_own_address` is false for an address that a script's every line inherits, which is remarked on by none.
fn chip_job(
    profile: &Rc<Profile>,
    options: Rc<Options>,
    has_own_address: bool,
    prepare: impl FnOnce(ChipSpec, &Rc<Options>) -> Result<Work>,
) -> Result<Parsed> {
    let mut chip_spec = ChipSpec::usual(profile.clone());
    chip_spec.bit_order = options.bit_order.unwrap_or(chip_spec.bit_order);
    let mut remark = None;
    if let Some(text) = &options.addr {
        let (address, how) = profile
            .address(text)
            .map_err(|why| Kind::Usage.error(why).at("--addr"))?;
        (chip_spec.address, remark) = (Some(address), has_own_address.then_some(how));
    }
    let work = prepare(chip_spec.clone(), &options)?;
    Ok(Parsed::Job(Job {
        options,
        chip_spec: Some(chip_spec),
        remark,
        work,
    }))
}

/// The help that was asked for, or what is wrong with the line.
fn explain(
    session: &Session,
    words: &[OsString],
    unknown_name: Option<String>,
    chip: Option<Rc<Profile>>,
) -> Result<Parsed> {
    let chips = chip.map_or_else(|| session.catalog.usable(), |chip| vec![chip]);
    let mut whole = help::whole_grammar(&chips);
    let error = match whole.try_get_matches_from_mut(words) {
        Err(error) => error,
        Ok(_) => {
            return Err(Kind::Usage
                .error("the options could not be told from the command; put them after it"));
        }
    };
    match (error.kind(), unknown_name) {
        (ErrorKind::DisplayHelp | ErrorKind::DisplayVersion, _) => Ok(Parsed::Help(error.render())),
        (ErrorKind::InvalidSubcommand, Some(verb)) if grammar::is_verb(&verb) => {
            let chips = names::list(chips.iter().map(|chip| &chip.name), "or");
            Err(Kind::Usage.error(format!(
                "{verb} needs a chip in front of it: tvchip CHIP {verb} ..., where CHIP is {chips}"
            )))
        }
        (ErrorKind::InvalidSubcommand, Some(name)) => {
            let known = whole.get_subcommands().map(Command::get_name);
            Err(Kind::Usage.error(names::unknown(
                "chip or command",
                &name,
                known,
                "tvchip --help",
            )))
        }
        _ => Err(usage(error)),
    }
}
