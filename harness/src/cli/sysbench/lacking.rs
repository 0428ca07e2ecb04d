//! sysbench's flags that `bench` does not take, each with what we lack.

/// A name that ends in `*` stands for all that start with the rest. The first match counts.
const LACKING: &[(&[&str], &str)] = &[
    (
        &["mysql-*", "pgsql-*", "db-*", "reconnect", "create-table-options"],
        "bench runs its own trees, and talks to no database server; leave it out",
    ),
    (
        &[
            "point-selects",
            "simple-ranges",
            "sum-ranges",
            "order-ranges",
            "distinct-ranges",
            "range-selects",
            "index-updates",
            "non-index-updates",
            "delete-inserts",
            "random-points",
            "number-of-ranges",
            "delta",
        ],
        "a transaction's statements are fixed at sysbench's defaults; leave it out, or choose \
         other statements with --workload",
    ),
    (&["skip-trx"], "a table's statements always run in a transaction; leave it out"),
    (
        &["auto-inc", "secondary", "create-secondary"],
        "the table always has a primary key of ascending ids and an index on `k`; leave it out",
    ),
    (
        &["test", "oltp-test-mode", "oltp-read-only"],
        "there are no scripts or modes; give --workload a name from `bench list`",
    ),
    (&["oltp-*"], "the table and its transactions are fixed at sysbench's defaults; leave it out"),
    (
        &["histogram"],
        "no histogram is printed; --out DIR stores one as an HdrHistogram log, and plots it",
    ),
    (
        &["report-checkpoints", "batch-delay"],
        "figures are never reset during a run; --report-interval prints them",
    ),
    (&["validate"], "every run is verified; leave it out"),
    (&["verbosity", "debug"], "there are no levels of logging; leave it out"),
    (&["config-file"], "flags are not read from a file; give them on the command line"),
    (&["luajit-cmd"], "bench runs no Lua; leave it out"),
    (&["forced-shutdown"], "a run that stalls for 10 s always ends itself; leave it out"),
    (
        &["thread-stack-size", "thread-init-timeout"],
        "threads have no settings for their stack or their start; leave it out",
    ),
    (&["rand-init"], "seeds never come from the clock; give --seed"),
    (&["scale", "use-fk", "trx-level"], "there are no TPC-C tables; leave it out"),
    (
        &[
            "cpu-max-prime",
            "memory-*",
            "mutex-*",
            "thread-yields",
            "thread-locks",
            "file-num",
            "file-block-size",
            "file-total-size",
            "file-test-mode",
            "file-io-mode",
            "file-async-backlog",
            "file-extra-flags",
            "file-fsync-*",
            "file-merged-requests",
            "file-rw-ratio",
        ],
        "bench tests nothing but B+trees; leave it out",
    ),
];

/// Why `flag`, given without its dashes, cannot be taken, if it is sysbench's.
pub(super) fn reason(flag: &str) -> Option<&'static str> {
    let matches =
        |name: &&str| name.strip_suffix('*').map_or(*name == flag, |it| flag.starts_with(it));
    LACKING.iter().find(|(names, _)| names.iter().any(matches)).map(|&(_, reason)| reason)
}
