//! Prints a table of our trees beside their peers. Each round times every map once, so that the
//! machine's drift hits all alike, and the table gives the medians.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use clap::Parser;
use smo_benches::{Column, Contender, Size, ours, peers};
use smo_store::{Arena, LayoutKind};

/// Millions of operations a second in the three columns, then bytes a row ascending and random.
type Figures = [f64; 5];

#[derive(Parser)]
#[command(about)]
struct Flags {
    /// Keys, and operations in each column
    #[arg(long, default_value = "2M", value_parser = smo_text::parse_count)]
    keys: u64,
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: u16,
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// Compare our layouts and protocols with each other, in place of the crates
    #[arg(long)]
    ours: bool,
    /// Also time this program. It is given the keys and the threads, and prints one row's five figures
    #[arg(long, value_name = "PROGRAM")]
    outside: Option<PathBuf>,
}

fn measure(contender: &Contender, size: Size) -> Figures {
    let (keys, rate) = (size.keys as f64, |map: &dyn smo_benches::Map, column| {
        size.keys as f64 / map.time(column, size).as_secs_f64() / 1e6
    });
    let map = (contender.create)(size);
    let (ascending, ascending_bytes) = (rate(&*map, Column::Ascending), map.bytes() as f64 / keys);
    drop(map);
    let map = (contender.create)(size);
    [
        ascending,
        rate(&*map, Column::Random),
        rate(&*map, Column::Lookup),
        ascending_bytes,
        map.bytes() as f64 / keys,
    ]
}

fn measure_outside(program: &Path, size: Size) -> Result<Figures, String> {
    let output =
        Command::new(program).args([size.keys.to_string(), size.threads.to_string()]).output();
    let output = output.map_err(|error| format!("cannot run {}: {error}", program.display()))?;
    let figures: Vec<f64> =
        String::from_utf8_lossy(&output.stdout).split_whitespace().flat_map(str::parse).collect();
    figures.try_into().map_err(|_| {
        format!("{} must print five numbers, as in one row of the table", program.display())
    })
}

fn median(rounds: &[Figures]) -> Figures {
    std::array::from_fn(|column| {
        smo_results::median(&rounds.iter().map(|figures| figures[column]).collect::<Vec<_>>())
    })
}

fn run(flags: &Flags) -> Result<(), String> {
    let (size, arena) = (Size::new(flags.keys.max(1), flags.threads.into()), Arena::default());
    let mut contenders = vec![ours(&arena, "olc", LayoutKind::Dense, 4096)];
    if flags.ours {
        contenders.push(ours(&arena, "olc", LayoutKind::InnoDb, 4096));
        contenders.push(ours(&arena, "olc", LayoutKind::Dense, 16384));
        contenders.extend(
            ["olc", "classic", "polar", "blink"]
                .map(|name| ours(&arena, name, LayoutKind::InnoDb, 16384)),
        );
    } else {
        contenders.extend(peers());
    }
    let mut rows: Vec<_> =
        contenders.iter().map(|contender| (contender.name.clone(), Vec::new())).collect();
    rows.extend(flags.outside.iter().map(|program| (program.display().to_string(), Vec::new())));
    for _ in 0..flags.rounds {
        for (position, (_, rounds)) in rows.iter_mut().enumerate() {
            rounds.push(match (contenders.get(position), &flags.outside) {
                (Some(contender), _) => measure(contender, size),
                (None, program) => {
                    measure_outside(program.as_ref().expect("the row is that program's"), size)?
                }
            });
        }
    }

    println!(
        "Mops/s with {} keys and {} thread(s), and the first row's ratio to each\n",
        size.keys, size.threads
    );
    println!(
        "| Map | Ascending insert | Random insert | Lookup | Bytes a row |\n|---|---|---|---|---|"
    );
    let first = median(&rows[0].1);
    for (name, rounds) in &rows {
        let figures = median(rounds);
        let cells = [0, 1, 2].map(|column| {
            format!("{:.2} ({:.2}×)", figures[column], first[column] / figures[column])
        });
        println!("| {name} | {} | {:.1} / {:.1} |", cells.join(" | "), figures[3], figures[4]);
    }
    Ok(())
}

fn main() -> ExitCode {
    run(&Flags::parse()).map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::from(2)
        },
        |()| ExitCode::SUCCESS,
    )
}
