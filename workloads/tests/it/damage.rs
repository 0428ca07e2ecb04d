//! A damaged file is refused or runs; it never panics.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::support::{build, ops, spec, with_file};

const FILES: &[&str] = &[
    "Title\nid,name\n1,\"a\nb\"\n-2,c\n",
    "+---+\n| id | n |\n| 1 | 2 |\n1 row in set\n",
    "123e4567-e89b-12d3-a456-426614174000;1\n",
    "rows = 9\nrand-type = \"latest\"\norder = \"many-tails\"\n[mix]\nput = 1\nupdate = 2\ndelete = 1\n",
    "recordcount=9\nrequestdistribution=exponential\nexponential.percentile=10\nscanproportion=1\n",
    "recordcount=9fieldlength=1\nfield_len_dist=ratio\nmidsize=9\nmidproportion=1\n[a]\ndeleteproportion=1\n",
    "INSERT 1\nREAD t user2\nINSERT 3\n",
    "id,n\n1,2\nTotal,2\n",
];

const INSERTS: &[&str] = &[
    "",
    "\"",
    ",",
    ";",
    "|",
    "\t",
    " ",
    "\n",
    "\\",
    "#",
    "-",
    ".",
    "0",
    "e9",
    "é",
    "−",
    "\0",
    "=",
    "99999999999999999999",
];

proptest! {
    #![proptest_config(Config {
        cases: 2_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn damaged_files_never_panic(
        file in select(FILES),
        edits in prop::collection::vec((any::<Index>(), 0..3usize, select(INSERTS)), 1..4),
        column in select(&[None, Some("id"), Some("2")][..]),
    ) {
        let mut bytes = file.as_bytes().to_vec();
        for (place, removed, inserted) in edits {
            let at = place.index(bytes.len());
            bytes.splice(at..bytes.len().min(at + removed), inserted.bytes());
        }
        let results = with_file("file", bytes, |path| {
            let keys = spec("keys", |spec| {
                spec.keys = Some(path.into());
                spec.key_column = column.map(Into::into);
            });
            [build(&keys), build(&spec(path, |spec| spec.events = Some(20)))]
        });
        for workload in results.into_iter().flatten() {
            prop_assert!((0..).zip(ops(&workload)).all(|(event, op)| op.after < Some(event)));
        }
    }
}
