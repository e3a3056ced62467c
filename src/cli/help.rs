//! The commands and flags as the parser knows them, with their help.

use crate::Command;
use clap::Arg;
use clap_complete::Shell;

const CONVENTIONS: &str =
    "Lists are a,b,c or 0..7 or start:stop:step. Decimals are exact. tau is in units of 2 r+; a pulse has radii and times in M.
Exit codes: 0 done, 1 disagreement, 2 bad input, 3 accuracy not reached.";

/// The commands by their job.
const JOBS: [(&str, &str); 5] = [
    ("Modes", "modes prove eigenfunctions excitation mixing spheroidal"),
    ("Signals in time", "evolve reconstruct amplitudes cut verify"),
    ("The spacetime", "describe potential geometry"),
    ("Scattering and sources", "greybody emission radial flux"),
    ("Your own results", "check audit fit"),
];
/// The flags by their job. The others say what to compute.
const FLAG_GROUPS: [(&str, &str); 4] = [
    (
        "The spacetime",
        "kappa charge spin lambda metric metric-g metric-r metric-file dimension horizonless wall reflectivity parameter gauge cauchy-c",
    ),
    ("The field", "field field-mass field-charge ell azimuthal parity spin-weight potential extra-potential"),
    ("Initial data", "initial velocity initial-file psi psi-dot direction psi-file null-data null-origin"),
    ("Output", "digits unit mass format output plot out threads"),
];
/// The command that computes nothing.
pub(super) const COMPLETIONS: &str = "completions";

/// What a command does, and examples of it.
fn description(command: Command) -> (&'static str, &'static [&'static str]) {
    match command {
        Command::Modes => (
            "Quasinormal frequencies, with none skipped",
            &[
                "--spin 0.69 -l 2 -m 2 --mass 62 --overtones 0..2",
                "--field scalar -l 0..2 --kappa 0:0.9:0.1 --format csv",
                "--kappa 0.9 --family near-axis --digits 30",
                "--metric \"1 - 2*M*r^2/(r^3 + g)\" --parameter g=0:1:0.5 --field scalar --overtones 0,1 --format latex",
                "--lambda 0.02 --family all --overtones 0..2",
            ],
        ),
        Command::Eigenfunctions => (
            "The modes' eigenfunctions, equal to 1 at the horizon",
            &["--overtones 0..2 --sigma 0:1:0.02 --plot phi.svg"],
        ),
        Command::Amplitudes => {
            ("The modes' amplitudes for given initial data", &["--kappa 0.5 --initial \"sigma^2\" --sigma 0"])
        }
        Command::Cut => {
            ("The density on the branch cut for given initial data", &["--kappa 0.5 --s -0.17,-0.013"])
        }
        Command::Reconstruct => (
            "The waveform from the frequency domain: modes and branch cut, or the line integral",
            &["--kappa 0.5 --tau 0:100:1 --sigma 0"],
        ),
        Command::Evolve => (
            "The waveform by evolution in time",
            &[
                "--kappa 0.5 --tau 0:1000:0.5 --output waveform.csv",
                "--psi \"exp(-(r-16)^2/4)\" --direction ingoing --radius 30",
            ],
        ),
        Command::Verify => (
            "Solve by both methods and compare waveforms, tails and modes",
            &["--psi \"exp(-(rstar-10)^2/4)\" --radius 50,inf", "--kappa 0.9 --gauge cauchy --out leaver"],
        ),
        Command::Excitation => ("Leaver's excitation factors", &["-l 2..4 --overtones 0..3 --parity even"]),
        Command::Geometry => (
            "The hyperboloidal slices and their conformal metric",
            &["--kappa 0.9 --gauge cauchy --sigma 0:1:0.25"],
        ),
        Command::Mixing => (
            "In Kerr, the modes' spheroidal harmonics along the spherical ones",
            &["--spin 0.69 -l 2 -m 2 --overtones 0 --harmonics 2..6"],
        ),
        Command::Describe => (
            "The horizon, temperature, photon sphere and shadow of a hole",
            &["--metric \"1 - 2*r^2/(r^2 + g^2)^(3/2)\" --parameter g=0:0.7:0.1"],
        ),
        Command::Potential => {
            ("The potential of a field", &["--field scalar -l 0..2 --radius 2:20:0.1 --plot potential.svg"])
        }
        Command::Radial => (
            "The radial solutions 'in' and 'up' at any frequency, or their amplitudes",
            &["--spin 0.9 -l 2 -m 2 --omega 0.3 --radius 2.5,10,200", "--omega 0.4-0.1j"],
        ),
        Command::Greybody => (
            "The share of a wave that is absorbed",
            &["--field scalar -l 0..2 --plot greybody.svg", "--spin 0.99 --omega 0.8 --verify"],
        ),
        Command::Emission => (
            "Hawking's emission: its spectrum with the cross section, or its power",
            &["--field dirac --digits 8", "--field scalar --omega 0.05:0.5:0.05"],
        ),
        Command::Flux => (
            "The energy that a circular orbit in Kerr radiates",
            &["--spin 0.9 --orbit 6", "--spin 0.9 --orbit 6 -l 2 -m 1,2 --verify"],
        ),
        Command::Spheroidal => {
            ("Spheroidal harmonics of modes, or at any frequency", &["--spin 0.69 -l 2 -m 2 --theta 0:3:0.5"])
        }
        Command::Fit => (
            "The frequencies and amplitudes in your own time series, or the mass and spin of its hole",
            &[
                "ringdown.dat --count 2 --time 0:80",
                "ringdown.dat --field gravitational -l 2 --fixed",
                "ringdown.dat --remnant -l 2 -m 2",
            ],
        ),
        Command::Prove => (
            "Discs that provably hold exactly one mode each, or the proved number of modes in a rectangle",
            &[
                "--field scalar -l 0 --overtones 0..2 --digits 28",
                "--spin 0.9 --overtones 0",
                "--region 0.3:0.4,-0.15:0",
            ],
        ),
        Command::Check => (
            "Audit a table of frequencies, row by row",
            &["frequencies.csv", "frequencies.csv --columns n,re_omega,im_omega --unit M"],
        ),
        Command::Audit => (
            "Audit time series from your own code: true error, order, and the cause of a mismatch",
            &["coarse.dat fine.dat --psi \"exp(-(rstar-10)^2/4)\" --rstar 30 --plot audit.svg"],
        ),
    }
}

/// A forgotten name must not turn the next flag into a file.
fn file_name(text: &str) -> Result<String, String> {
    match text.starts_with("--") || text == "-h" {
        true => Err(format!("that is a flag; for a file of this name write ./{text}")),
        false => Ok(text.to_owned()),
    }
}

fn group(flag: &str) -> &'static str {
    let own = FLAG_GROUPS.iter().find(|group| group.1.split(' ').any(|name| name == flag));
    own.map_or("What to compute", |group| group.0)
}

/// Every command under its job.
fn overview() -> String {
    let line = |command: Command| format!("  {:<16}{}\n", command.name(), description(command).0);
    let job = |(title, names): (&str, &str)| {
        format!("{title}:\n{}\n", names.split(' ').flat_map(str::parse).map(line).collect::<String>())
    };
    JOBS.map(job).concat()
}

pub(super) fn interface() -> clap::Command {
    let example = |command: Command, flags: &str| format!("  hyperqnm {} {flags}\n", command.name());
    let subcommand = |command: Command| {
        let arguments = command.flags().map(|flag| {
            match (
                flag.name,
                Arg::new(flag.name).value_name(flag.value).help(flag.help).help_heading(group(flag.name)),
            ) {
                ("table", argument) => argument.required(true),
                ("file", argument) => argument.required(true).num_args(1..),
                ("ell", argument) => argument.long("ell").short('l').allow_hyphen_values(true),
                ("azimuthal", argument) => argument.long("azimuthal").short('m').allow_hyphen_values(true),
                (name, argument) if flag.value.is_empty() => {
                    argument.long(name).action(clap::ArgAction::Set).num_args(0).default_missing_value("true")
                }
                (name @ ("output" | "plot" | "out"), argument) => {
                    argument.long(name).allow_hyphen_values(true).value_parser(file_name)
                }
                ("parameter", argument) => argument.long("parameter").action(clap::ArgAction::Append),
                (name, argument) => argument.long(name).allow_hyphen_values(true),
            }
        });
        let (about, examples) = description(command);
        let examples: String = examples.iter().map(|flags| example(command, flags)).collect();
        clap::Command::new(command.name())
            .about(about)
            .args(arguments)
            .args_override_self(true)
            .after_help(format!("Examples:\n{examples}\n{CONVENTIONS}"))
    };
    let examples: String = [Command::Modes, Command::Verify, Command::Evolve]
        .map(|command| example(command, description(command).1[0]))
        .concat();
    clap::Command::new("hyperqnm")
        .bin_name("hyperqnm")
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .version(env!("CARGO_PKG_VERSION"))
        .propagate_version(true)
        .arg_required_else_help(true)
        .subcommand_required(true)
        .subcommands(Command::all().map(subcommand))
        .subcommand(
            clap::Command::new(COMPLETIONS)
                .about("Print the completions for a shell")
                .arg(Arg::new("shell").required(true).value_parser(clap::value_parser!(Shell)))
                .after_help("Example:\n  source <(hyperqnm completions bash)"),
        )
        .help_template(format!(
            "{{about}}\n\nUsage: hyperqnm <COMMAND> [FLAGS]\n\n{}'hyperqnm <COMMAND> --help' gives its flags and examples, \
             and 'hyperqnm {COMPLETIONS} <SHELL>' the shell's completions.{{after-help}}",
            overview()
        ))
        .after_help(format!("Examples:\n{examples}\n{CONVENTIONS}"))
}
