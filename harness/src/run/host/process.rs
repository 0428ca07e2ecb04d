//! How this process was started.

/// This process's command line, as a shell would take it.
pub(crate) fn command_line() -> String {
    let word = |arg: std::ffi::OsString| {
        let arg = arg.to_string_lossy();
        let plain = |c: char| c.is_ascii_alphanumeric() || "-_./:=,".contains(c);
        let quoted =
            shlex::try_quote(&arg).ok().filter(|_| arg.is_empty() || !arg.chars().all(plain));
        quoted.unwrap_or_else(|| arg.clone()).into_owned()
    };
    let args = std::env::args_os().skip(1);
    std::iter::once(program_name().into()).chain(args).map(word).collect::<Vec<_>>().join(" ")
}

/// What this process was started as: `bench`, or a program that links to this library.
pub(crate) fn program_name() -> String {
    let program = std::path::PathBuf::from(std::env::args_os().next().unwrap_or_default());
    program.file_stem().unwrap_or("bench".as_ref()).to_string_lossy().into_owned()
}
