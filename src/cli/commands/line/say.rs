//! `say` and `pause`: lines of a script that speak to the operator.

use clap::Args;

use crate::cli::shared::job::Work;
use crate::error::{Result, usage};
use crate::text::figure;

#[derive(Args)]
pub struct Text {
    /// What to show to the operator
    #[arg(value_name = "TEXT")]
    words: Vec<String>,
}

impl Text {
    pub fn say(self) -> Result<Work> {
        Work::plain(move |session| {
            session.console.say(&self.words.join(" "));
            Ok(())
        })
    }

    pub fn pause(self) -> Result<Work> {
        let text = self.words.join(" ");
        if figure::duration(&text).is_ok() {
            return Err(usage(format!(
                "pause waits for the Enter key; to wait for a time, write `wait {text}`"
            )));
        }
        Work::plain(move |session| {
            if session.options.dry_run {
                session.console.say(&text);
                return Ok(());
            }
            session.console.pause_for_enter(&text)
        })
    }
}

/// The rest of such a line is plain text, in which `Don't` opens no quote and `VR #2` starts no comment.
pub fn plain_text(rest: &str) -> String {
    if rest.starts_with(['"', '\''])
        && let Some(words) = shlex::split(rest)
    {
        return words.join(" ");
    }
    let padded = format!(" {rest} ").replace('\t', " ");
    let before_comment = padded.split(" # ").next().unwrap_or("");
    before_comment.trim().to_owned()
}
