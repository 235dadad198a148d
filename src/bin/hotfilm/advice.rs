//! The library names an option in backticks. Here it becomes what this command takes.

use std::sync::OnceLock;

use clap::Command;

/// The options of `analyze` that are no keys of a campaign.
const NO_KEYS: [&str; 2] = ["plot", "out"];

struct Options {
    flags: Vec<String>,
    /// Those that this command takes from a campaign file.
    keys: Vec<String>,
}

static OPTIONS: OnceLock<Options> = OnceLock::new();

/// Notes the options of the subcommand of `cli` with this `name`.
pub fn prepare(cli: &Command, name: &str) {
    let flags = |name: &str| -> Vec<String> {
        let arguments = cli.find_subcommand(name).into_iter().flat_map(Command::get_arguments);
        arguments.filter_map(|own| own.get_long()).map(String::from).collect()
    };
    let mut keys = if name == "batch" { flags("analyze") } else { Vec::new() };
    keys.retain(|key| !NO_KEYS.contains(&key.as_str()));
    OPTIONS.get_or_init(|| Options { flags: flags(name), keys });
}

/// `message` with a flag for each option that it names, or with where to give them in a campaign.
pub fn with_flags(message: String) -> String {
    let Some(options) = OPTIONS.get().filter(|_| message.contains('`')) else { return message };
    let marked = |flag: &String| format!("`{}`", flag.replace('-', "_"));
    let flagged = |text: String, flag| text.replace(&marked(flag), &format!("--{flag}"));
    let message = options.flags.iter().fold(message, flagged);
    let names_a_key = options.keys.iter().any(|key| message.contains(&marked(key)));
    if names_a_key { message + " (under [detection] in the campaign)" } else { message }
}
