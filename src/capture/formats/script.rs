//! Shell scripts of `i2cset` and `i2ctransfer`. Only a command that plainly runs once is taken.

use super::i2c_tools::Arguments;
use super::{About, Format};
use crate::capture::addressing::{Convention, Width};
use crate::capture::assembler::Assembler;
use crate::capture::cells::{Damage, after, is};
use crate::text::{LONGEST_LINE, quoted};

/// Room for these saves growing a list for each command.
const USUAL_WORDS: usize = 16;

#[derive(Default)]
pub struct Script {
    /// How many loops, conditions and functions are open.
    depth: usize,
    /// The start of a line that ended in a backslash.
    continued: String,
    /// The word that ends a here-document.
    document_end: Option<String>,
    has_exited: bool,
    /// The first bus that is named, which is the one that is read.
    bus: Option<String>,
    has_warned_of_masks: bool,
}

fn program(word: &str) -> &str {
    &word[word
        .bytes()
        .rposition(|byte| matches!(byte, b'/' | b'(' | b'`'))
        .map_or(0, |last| last + 1)..]
}

fn is_tool(word: &str) -> bool {
    is(program(word), "i2cset") || is(program(word), "i2ctransfer")
}

/// The first command of a line, the operator after it, and the rest. A comment is dropped.
fn first_command(line: &str) -> (&str, &str, &str) {
    let (bytes, mut quote, mut is_escaped) = (line.as_bytes(), None, false);
    for (index, byte) in bytes.iter().enumerate() {
        let before = || bytes[..index].last().unwrap_or(&b' ');
        match (byte, quote) {
            _ if std::mem::take(&mut is_escaped) => {}
            (b'\\', None | Some(b'"')) => is_escaped = true,
            (_, Some(open)) => quote = Some(open).filter(|open| open != byte),
            (b'"' | b'\'', None) => quote = Some(*byte),
            (b'#', None) if before().is_ascii_whitespace() => return (&line[..index], "", ""),
            (b'&', None) if *before() == b'>' || bytes.get(index + 1) == Some(&b'>') => {}
            (b';' | b'&' | b'|', None) => {
                let end = index + 1 + usize::from(bytes.get(index + 1) == Some(byte));
                return (&line[..index], &line[index..end], &line[end..]);
            }
            _ => {}
        }
    }
    (line, "", "")
}

impl Script {
    pub fn new(line: &str) -> Option<Self> {
        let words: Vec<&str> = line
            .split_whitespace()
            .take_while(|word| !word.starts_with('#'))
            .collect();
        let is_argument =
            |word: &str| word.starts_with(|c: char| c.is_ascii_digit() || "-$\"\\".contains(c));
        for pair in words.windows(2) {
            if is_tool(pair[0].trim_start_matches('"')) && is_argument(pair[1]) {
                return Some(Self::default());
            }
        }
        None
    }

    /// Follows the shell's blocks, and returns the words from the program's name on.
    fn enter<'a, 'b>(&mut self, mut words: &'a [&'b str]) -> &'a [&'b str] {
        while let [first, rest @ ..] = words {
            match *first {
                "for" | "while" | "until" | "select" | "if" | "case" | "{" => self.depth += 1,
                "done" | "fi" | "esac" | "}" => self.depth = self.depth.saturating_sub(1),
                "do" | "then" | "else" | "elif" | "!" | "sudo" | "doas" | "$" | "+"
                | "function" => {}
                _ if first.ends_with("(){") => self.depth += 1,
                _ if first.ends_with("()")
                    || rest
                        .first()
                        .is_some_and(|next| ["()", "(){", "{"].contains(next)) => {}
                _ => break,
            }
            words = rest;
        }
        words
    }

    /// Says whether it is a command that `&&` may be expected to go on from.
    fn command(
        &mut self,
        text: &str,
        is_conditional: bool,
        bus: &mut Assembler,
    ) -> Result<bool, Damage> {
        // Most lines have no quotes, and splitting those at spaces is much faster.
        let has_quotes = text
            .bytes()
            .any(|byte| matches!(byte, b'"' | b'\'' | b'\\'));
        let unquoted = if has_quotes { shlex::split(text) } else { None };
        let words: Vec<&str> = match &unquoted {
            Some(words) => words.iter().map(String::as_str).collect(),
            None => {
                let mut words = Vec::with_capacity(USUAL_WORDS);
                words.extend(text.split_ascii_whitespace());
                words
            }
        };
        if let Some(at) = words
            .iter()
            .position(|word| word.starts_with("<<") && !word.starts_with("<<<"))
        {
            let end = words[at..]
                .iter()
                .map(|word| word.trim_start_matches(['<', '-']))
                .find(|word| !word.is_empty());
            self.document_end = end
                .filter(|end| end.starts_with(char::is_alphabetic))
                .map(str::to_owned);
        }
        let [name, arguments @ ..] = self.enter(&words) else {
            return Ok(false);
        };
        let is_plain = self.depth == 0 && !is_conditional && !self.has_exited;
        if !is_tool(name) {
            self.has_exited |= is_plain && *name == "exit";
            let is_known = [
                "echo",
                "printf",
                "which",
                "command",
                "type",
                "i2cget",
                "i2cdetect",
                "i2cdump",
            ]
            .contains(&program(name));
            let mentions_tool = || {
                words
                    .iter()
                    .flat_map(|word| word.split([' ', '=']))
                    .any(is_tool)
            };
            let may_send = || {
                name.starts_with('$')
                    || after(name, "i2c").is_some_and(|_| !name.contains('='))
                    || arguments.first() == Some(&"-y")
            };
            return match is_known || !(mentions_tool() || may_send()) {
                true => Ok(["sleep", "echo"].contains(name)),
                false => Err("this is not a plain i2cset or i2ctransfer command"),
            };
        }
        if !is_plain {
            return Err(
                "it is in a loop, a condition or a function, or after an exit, and may not \
                 run just once",
            );
        }
        let is_redirection = |word: &&str| {
            word.trim_start_matches(['1', '2', '&'])
                .starts_with(['>', '<'])
        };
        let arguments = &arguments[..arguments
            .iter()
            .position(is_redirection)
            .unwrap_or(arguments.len())];
        if arguments
            .iter()
            .any(|word| word.bytes().any(|byte| byte == b'$' || byte == b'`'))
        {
            return Err("it has a variable, whose value is not guessed");
        }
        self.send(
            is(program(name), "i2cset"),
            &Arguments::new(arguments)?,
            bus,
        )
        .map(|()| true)
    }

    fn send(
        &mut self,
        is_i2cset: bool,
        arguments: &Arguments,
        bus: &mut Assembler,
    ) -> Result<(), Damage> {
        if self
            .bus
            .as_ref()
            .is_some_and(|first| first != arguments.bus)
        {
            return Err("only one bus is read, and this is not the script's first");
        }
        if is_i2cset {
            arguments.i2cset(bus)
        } else {
            arguments.i2ctransfer(bus)
        }?;
        self.bus.get_or_insert_with(|| arguments.bus.to_owned());
        if arguments.mask.is_some() && !std::mem::replace(&mut self.has_warned_of_masks, true) {
            bus.sink.warn(
                "i2cset -m reads the other bits back, which a write-only chip \
                           cannot give; only the masked bits are applied",
            );
        }
        Ok(())
    }
}

impl Format for Script {
    fn about(&self) -> About {
        let advice =
            "write the commands out with plain numbers, or give what `sh -x` prints of the script";
        About {
            advice,
            ..About::new("a script of i2c-tools", Convention::Fixed(Width::Seven))
        }
    }

    fn line(&mut self, line: &str, bus: &mut Assembler) -> Result<(), Damage> {
        if let Some(end) = &self.document_end {
            self.document_end = Some(end.clone()).filter(|end| end != line.trim());
            return Ok(());
        }
        let mut whole = std::mem::take(&mut self.continued);
        if let Some(start) = line.strip_suffix('\\').filter(|start| !start.contains('#')) {
            if whole.len() > LONGEST_LINE {
                return Err("the command is continued past 1 MiB");
            }
            self.continued = whole + start;
            return Ok(());
        }
        let mut rest = if whole.is_empty() {
            line
        } else {
            whole.push_str(line);
            &whole
        };
        let mut is_conditional = false;
        while !rest.is_empty() {
            let (command, operator, next) = first_command(rest);
            let goes_on = self
                .command(command, is_conditional, bus)
                .unwrap_or_else(|why| {
                    bus.damage(&format!("{why}: {}", quoted(command.trim())));
                    false
                });
            (rest, is_conditional) = (next, operator == "||" || (operator == "&&" && !goes_on));
        }
        Ok(())
    }

    fn finish(&mut self, bus: &mut Assembler) {
        if !self.continued.is_empty() {
            bus.damage("the script ends inside a command");
        }
    }
}
