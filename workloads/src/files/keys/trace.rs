//! Traces of operations: index-microbench's `INSERT 42`, and `INSERT usertable user42 [ … ]` as
//! YCSB's `basic` binding prints it.

use smo_text::format::{plural, quoted};

use super::cell::{self, Key};
use super::collector::Collector;
use super::records::{Record, Records};
use crate::error::Problem;

const INSERT: &str = "insert";
const VERBS: [&str; 5] = [INSERT, "read", "update", "scan", "delete"];

struct Operation<'a> {
    is_insert: bool,
    key: &'a str,
}

impl<'a> Operation<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let mut words = line.split_whitespace();
        let verb = words.next()?;
        let verb = VERBS.into_iter().find(|known| known.eq_ignore_ascii_case(verb))?;
        let first = words.next()?;
        let after_table = words.next().filter(|_| first.starts_with(char::is_alphabetic));
        let ycsb_key = after_table.unwrap_or(first).strip_prefix("user");
        Some(Self { is_insert: verb == INSERT, key: ycsb_key.unwrap_or(first) })
    }

    fn key(&self) -> Result<Key, String> {
        cell::parse(self.key).map_err(|fault| fault.describe(self.key))
    }
}

/// Whether the line is a verb and a key.
pub(super) fn is_operation(line: &str) -> bool {
    Operation::parse(line).is_some_and(|operation| operation.key().is_ok())
}

/// Whether a file that starts with these records is a trace.
pub(super) fn recognises(sample: &[Record]) -> bool {
    let lines = sample.iter().filter(|record| !is_ycsb_report(&record.text));
    let operations = lines.clone().filter(|record| is_operation(&record.text));
    2 * operations.count() > lines.count()
}

/// The properties that YCSB prints before its operations, and the figures after them.
fn is_ycsb_report(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with(['*', '[']) || (line.starts_with('"') && line.contains("\"=\""))
}

/// Takes the keys of the inserts in `sample`, and then of those in the `rest` of the file.
pub(super) fn read(
    sample: &[Record],
    mut rest: Records,
    keys: &mut Collector,
    warnings: &mut Vec<String>,
) -> Result<(), Problem> {
    let is_heading = |record: &&Record| Operation::parse(&record.text).is_none();
    let (heading, body) = sample.split_at(sample.iter().take_while(is_heading).count());
    if let Some(Record { line, .. }) = heading.iter().rfind(|it| !is_ycsb_report(&it.text)) {
        warnings.push(format!("the key file's lines up to {line} were taken for a heading"));
    }
    let mut inserts = 0;
    let mut others = 0;
    let mut take = |Record { line, text }: &Record| {
        match Operation::parse(text) {
            Some(insert) if insert.is_insert => {
                let pushed = insert.key().and_then(|key| keys.push(key));
                pushed.map_err(|problem| Problem::on_line(*line, problem))?;
                inserts += 1;
            }
            Some(_) => others += 1,
            None if is_ycsb_report(text) => {}
            None => {
                let problem = "is no operation such as `INSERT 42`; mend or remove the line";
                return Err(Problem::on_line(*line, format!("{} {problem}", quoted(text))));
            }
        }
        Ok(())
    };
    body.iter().try_for_each(&mut take)?;
    let mut record = Record::default();
    while rest.read(&mut record)? {
        take(&record)?;
    }
    if inserts == 0 {
        return Err(Problem::new(
            "this trace has no INSERT, and --keys only inserts; give the trace of the load, or \
             give its YCSB file to --workload",
        ));
    }
    if others > 0 {
        let others = plural(others, "other operation");
        warnings.push(format!("--keys runs only a trace's inserts, and left out {others}"));
    }
    Ok(())
}
