//! The value of `--cpus`, written as `taskset -c` takes it.

use std::ops::RangeInclusive;
use std::str::FromStr;

use smo_text::require;

use crate::error::Result;
use crate::run::host;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct CpuList(Vec<(RangeInclusive<usize>, usize)>);

impl FromStr for CpuList {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = |text: &str| text.trim().parse::<usize>().ok();
        let stretch = |text: &str| {
            let (range, step) = text.split_once(':').unwrap_or((text, "1"));
            let (first, last) = range.split_once('-').unwrap_or((range, range));
            let range = number(first)?..=number(last)?;
            let step = number(step)?;
            (!range.is_empty() && step > 0).then_some((range, step))
        };
        let stretches: Option<Vec<_>> = text.split(',').map(stretch).collect();
        stretches.map(Self).ok_or("give CPU numbers and rising ranges, such as 0-7,16 or 0-14:2")
    }
}

impl CpuList {
    /// The CPUs in the order given, if the process may use each, and none is named twice.
    pub(super) fn allowed(&self) -> Result<Vec<usize>> {
        let mut allowed = host::cpus().to_vec();
        allowed.sort_unstable();
        let mut cpus = Vec::new();
        for cpu in self.0.iter().flat_map(|(range, step)| range.clone().step_by(*step)) {
            require!(
                allowed.contains(&cpu),
                "--cpus names CPU {cpu}, which this process may not use; choose among {}",
                written(&allowed)
            );
            require!(!cpus.contains(&cpu), "--cpus names CPU {cpu} twice; name each once");
            cpus.push(cpu);
        }
        Ok(cpus)
    }
}

/// Ascending numbers, as `0-3,8`.
fn written(cpus: &[usize]) -> String {
    let stretch = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    cpus.chunk_by(|a, b| a + 1 == *b).map(stretch).collect::<Vec<_>>().join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_are_read_and_written() {
        assert_eq!("3, 0-6:2".parse(), Ok(CpuList(vec![(3..=3, 1), (0..=6, 2)])));
        for bad in ["", "a", "3-1", "1,", "0-4:0", "-1"] {
            assert!(bad.parse::<CpuList>().is_err(), "{bad}");
        }
        assert_eq!(written(&[0, 1, 2, 5, 7, 8]), "0-2,5,7-8");
    }
}
