//! What people and other tools get: the terminal, reports, stored results and exports.

pub(crate) mod console;
pub(crate) mod ibd;
pub(crate) mod interval_log;
pub(crate) mod recovery;
pub(crate) mod report;
pub(crate) mod stored;
pub(crate) mod sysbench;
mod table_report;
pub(crate) mod tablespace;
pub(crate) mod trace;
pub(crate) mod verdicts;
