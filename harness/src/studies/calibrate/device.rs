//! Probes of the file system that holds the log.

use std::io::{self, Seek, Write};
use std::path::Path;
use std::time::Instant;

use smo_results::median;

const FILE_BYTES: usize = 8 << 20;
const SMALL: usize = 512;
const LARGE: usize = 256 << 10;

/// Rates are in bytes a nanosecond.
pub(super) struct Device {
    pub write_ns: f64,
    pub write_rate: f64,
    pub sync_ns: f64,
    pub zero_fill_rate: f64,
}

fn time_ns(act: impl FnOnce() -> io::Result<()>) -> io::Result<f64> {
    let start = Instant::now();
    act()?;
    Ok(start.elapsed().as_nanos() as f64)
}

fn median_of(samples: usize, sample: impl FnMut() -> io::Result<f64>) -> io::Result<f64> {
    Ok(median(&std::iter::repeat_with(sample).take(samples).collect::<io::Result<Vec<_>>>()?))
}

/// Treats a nameless file in `folder` as a log: fills it with zeros, and then writes over them.
pub(super) fn measure(folder: &Path) -> io::Result<Device> {
    let mut file = tempfile::tempfile_in(folder)?;
    let zeros = vec![0; FILE_BYTES];
    let fill_ns =
        median_of(3, || time_ns(|| file.write_all(&zeros).and_then(|()| file.sync_data())))?;
    file.rewind()?;
    let sync_ns = median_of(101, || {
        file.write_all(&zeros[..SMALL])?;
        time_ns(|| file.sync_data())
    })?;
    let write_ns = median_of(1001, || time_ns(|| file.write_all(&zeros[..SMALL])))?;
    let large_ns = median_of(31, || time_ns(|| file.write_all(&zeros[..LARGE])))?;
    Ok(Device {
        write_ns,
        write_rate: LARGE as f64 / large_ns,
        sync_ns,
        zero_fill_rate: FILE_BYTES as f64 / fill_ns,
    })
}
