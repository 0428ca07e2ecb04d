//! `--keys`, on files as people have them.

use smo_workloads::{Error, KeyFormat, Plan, Setting, Spec, Workload};

use crate::model;
use crate::support::{as_saved, assert_refused, build, ops, spec, with_file};

fn read(
    name: &str,
    bytes: impl AsRef<[u8]>,
    edit: impl FnOnce(&mut Spec),
) -> Result<Workload, Error> {
    with_file(name, bytes, |path| {
        let mut spec = spec("keys", edit);
        spec.keys = Some(path.into());
        build(&spec)
    })
}

fn keys(bytes: impl AsRef<[u8]>, column: Option<&str>) -> Result<Vec<u64>, Error> {
    let workload = read("keys.txt", bytes, |spec| spec.key_column = column.map(Into::into))?;
    Ok(ops(&workload).map(|op| op.key).collect())
}

fn sosd(count: u64, keys: &[u64], width: usize) -> Vec<u8> {
    let keys = keys.iter().flat_map(|key| key.to_le_bytes().into_iter().take(width));
    count.to_le_bytes().into_iter().chain(keys).collect()
}

const MYSQL: &str = "\
mysql> select name, id from t;
+-------+------+
| name  | id   |
+-------+------+
| \"ann  |   30 |
| b, ob | 1000 |
| NULL  |    2 |
+-------+------+
3 rows in set (0.00 sec)
";

const PSQL: &str = "db=# select id from t;\n  id\n------\n   30\n 1000\n    2\n(3 rows)\n";

#[test]
fn untidy_files_read_as_the_clean_one() {
    let files = [
        ("30\n1000\n2\n", None),
        ("# dump\nid\n30\n\"1,000\"\n+2\n", None),
        ("2024 orders\nid\n'30'\n=\"1000\"\n2.0\n", None),
        ("30;\n1000;\n2;\n", None),
        ("30,\n0x3e8,\n2\n", None),
        ("id\n30\n1000\nid\n2\n", None),
        ("name,id\nann,30\n\"b,\"\"o\nb\",1000\n,2\n", None),
        ("name, id\n  \"a, b\", 30\n5\" disk, \"1000\"\n\"c\"\"\n\n\"\",\",2\n", None),
        (",n,id\n0,7,30\n1,7,1000\n2,7,2\n", None),
        (
            "sep=;\nOrders;;\nn;price;Order_ID\n1;2,5;30\n;;\n2;3,5;1000\n3;4,5;2\n",
            Some("order-id"),
        ),
        ("2024\nid,n\n30,1\n1000,2\n2,3\n", Some("1")),
        ("\t30\n5\t1000\n6\t2\n", Some("2")),
        ("1  30\n2 1000\n3 2\n", Some("2")),
        ("#order,id\n#7,30\n# a note, too\n--8,1000\n#9,2\n", None),
        ("id,price\n,$\n30,1\n1000,2\n2,3\n", None),
        (MYSQL, None),
        (MYSQL, Some("ID")),
        (MYSQL, Some("2")),
        (PSQL, None),
        (" n | id\n---+-----\n 1 | 30\n   | 1000\n 3 | 2\n(3 rows)\n", Some("id")),
    ];
    for (text, column) in files {
        for bytes in as_saved(text) {
            let keys = keys(bytes, column).unwrap_or_else(|error| panic!("{text:?}: {error}"));
            assert_eq!(keys, [30, 1000, 2], "{text:?}");
        }
    }
}

#[test]
fn bad_files_name_the_line_and_the_cause() {
    let files = [
        ("1\n2\n\nthree\n", None, "line 4: `three` is not an integer"),
        ("12x\n2\n", None, "line 1: `12x`"),
        ("a\nb\n", None, "line 1: `a`"),
        ("id\n1.23E+18\n", None, "line 2: `1.23E+18` was rounded"),
        ("id;n\n1,23E+18;1\n", None, "was rounded"),
        ("1\n2.5\n", None, "not a whole number"),
        ("1\n2.000\n", None, "not a whole number"),
        ("NULL\n1\n", None, "line 1: the key is empty or NULL"),
        ("1\n#N/A\n", None, "line 2"),
        ("18446744073709551616\n", None, "does not fit in 64 bits"),
        ("-1\n9223372036854775808\n", None, "line 2: keys from -1"),
        ("1\n123e4567-e89b-12d3-a456-426614174000\n", None, "mixed"),
        ("1,234\n5,678\n", None, "--key-column"),
        ("id,n\n1,5\n1,000,5\n", Some("id"), "line 3: there are over 2 cells"),
        ("a,id\nx,1\n\"y,2\n", None, "line 3: a quote is never closed"),
        ("a,id\n\"x\ny\",1\nz,\"12\"3\n", None, "line 4: `\"12\"3` is not an integer"),
        ("order,n\n1,2\n", Some("ordre"), "did you mean `order`?"),
        ("1,2\n", Some("3"), "must be 1 to 2"),
        ("\n\n", None, "holds no keys"),
    ];
    for (text, column, message) in files {
        assert_refused(keys(text, column), message);
    }
    assert_refused(keys("9".repeat(2 << 20), None), "line 1 is longer than the limit of 1 MiB");
    assert_refused(read("k", "1\n4294967296", |s| s.key_size = Some(4)), "line 2: 4294967296");
    assert_refused(read("k", "1\n2", |s| s.events = Some(3)), "has 2 keys to insert");
}

#[test]
fn negative_keys_and_uuids_keep_their_order() {
    let zero = 1 << 63;
    assert_eq!(keys("5\n-9223372036854775808\n-1\n", None).unwrap(), [zero + 5, 0, zero - 1]);
    let narrow = read("k", "-2147483648\n2147483647", |spec| spec.key_size = Some(4)).unwrap();
    assert!(ops(&narrow).map(|op| op.key).eq([0, u32::MAX.into()]));
    let uuids = "uuid\nF0000000-0000-0000-0000-000000000001\n\
        {00000000-0000-0000-0000-00000000000a}\n00000000000000000000000000000011\n\
        f0000000-0000-0000-0000-000000000001\n";
    assert_eq!(keys(uuids, None).unwrap(), [3, 1, 2, 3]);
}

#[test]
fn a_repeated_key_is_one_row_and_rows_loads_the_first_keys() {
    let text = "5\n18446744073709551615\n5\n0\n5\n";
    let workload = read("k", text, |spec| spec.rows = Some(2)).unwrap();
    assert_eq!(workload.events(), 3);
    assert!(workload.rows_after(3).map(|row| row.key).eq([0, 5, u64::MAX]));
    model::check(&workload);
}

#[test]
fn sosd_files_are_checked_against_their_length() {
    for (name, width) in [("a_uint32", 4), ("a_uint64", 8), ("a.dat", 4), ("a.dat", 8)] {
        let workload = read(name, sosd(3, &[9, 1, 4], width), |_| {}).unwrap();
        assert!(ops(&workload).map(|op| op.key).eq([9, 1, 4]));
    }
    assert_refused(read("a_uint64", sosd(3, &[9, 1], 8), |_| {}), "counts 3 keys of 8 bytes");
    assert_refused(read("a_uint64", sosd(u64::MAX, &[9], 8), |_| {}), "holds 1;");
    assert_refused(read("a_uint32", [1], |_| {}), "8-byte count");
}

#[test]
fn keys_that_outgrow_memory_are_refused() {
    let setting = Setting { memory_bytes: 100, ..Setting::default() };
    with_file("k", "1\n".repeat(50), |path| {
        let spec = spec("keys", |spec| spec.keys = Some(path.into()));
        assert_refused(Plan::new(&spec, &setting), "100 B is available");
    });
}

#[test]
fn binary_keys_with_no_count_are_read_by_their_type() {
    let uncounted = |keys: &[u64], width| sosd(0, keys, width).split_off(8);
    let as_type = |bytes: &[u8], format| {
        let workload = read("keys.bin", bytes, |spec| spec.key_format = Some(format))?;
        Ok::<_, Error>(ops(&workload).map(|op| op.key).collect::<Vec<_>>())
    };
    let wide = uncounted(&[9, 1, 1 << 40], 8);
    assert_eq!(as_type(&wide, KeyFormat::U64).unwrap(), [9, 1, 1 << 40]);
    assert_eq!(as_type(&uncounted(&[9, 1, 4], 4), KeyFormat::U32).unwrap(), [9, 1, 4]);
    for (bytes, format) in [
        (uncounted(&[-5, -1, 0, 3].map(i64::cast_unsigned), 8), KeyFormat::I64),
        (uncounted(&[-5, -1, 0, 3].map(i64::cast_unsigned), 4), KeyFormat::I32),
        (uncounted(&[-5.5, -0.1, 0.0, 3.0].map(f64::to_bits), 8), KeyFormat::F64),
    ] {
        assert!(as_type(&bytes, format).unwrap().is_sorted_by(|a, b| a < b), "{format:?}");
    }
    let named = read("keys-u64.bin", &wide, |_| {}).unwrap();
    assert!(named.events() == 3 && named.warnings()[0].contains("read as u64"));

    assert_refused(
        read("keys.bin", &wide, |_| {}),
        "no count in front, give their type: --key-format",
    );
    assert_refused(read("keys_uint64", &wide, |_| {}), "--key-format");
    assert_refused(as_type(&wide[..20], KeyFormat::U64), "ends inside key 3");
    assert_refused(as_type(b"123\n456\n", KeyFormat::U64), "this is text");
    assert_refused(as_type(&[0xff; 8], KeyFormat::F64), "key 1: NaN");
}

#[test]
fn a_trace_gives_the_keys_of_its_inserts() {
    let basic = "***** properties *****\n\"recordcount\"=\"3\"\n*****\n\
        INSERT usertable user30 [ field0=a,\"b ]\nINSERT usertable user1000 [ field0=\" ]\n\
        INSERT usertable user2 [ ]\n[OVERALL], RunTime(ms), 9\n";
    let mixed = "INSERT 30\nREAD 30\ninsert\t1000\nSCAN 30 7\nUPDATE 5\nINSERT 2\n";
    for text in ["INSERT 30\nINSERT 1000\nINSERT 2\n", basic, mixed] {
        for bytes in as_saved(text) {
            assert_eq!(keys(bytes, None).unwrap(), [30, 1000, 2], "{text:?}");
        }
    }
    assert!(read("k", mixed, |_| {}).unwrap().warnings()[0].contains("3 other operations"));
    assert_refused(keys("READ 1\nREAD 2\n", None), "has no INSERT");
    assert_refused(keys("INSERT 1\nINSERT 2\nINSERT x\n", None), "line 3: `x` is not an integer");
    assert_refused(keys("INSERT 1\nINSERT 2\n7\n", None), "line 3: `7` is no operation");
}

#[test]
fn a_last_row_of_totals_is_skipped_with_a_warning() {
    let long = format!("name,id\n{}Total,700\n", "a,7\n".repeat(100));
    for (text, rows) in [
        ("id,n\n30,1\n2,4\nTotal,5\n", 2),
        ("id,n\n30,1\nTotal,1\n", 1),
        ("name;id\na;30\nb;2\n\"Grand Total:\";32\n\n", 2),
        ("id,name,n\n30,a,1\n2,b,4\n,TOTAL,5\n", 2),
        ("name,id\na,30\nb,2\nTotal (2 rows),32\n", 2),
        ("name,id\na,30\nb,2\n,32\n", 2),
        ("id,n\n30,1\n2,4\n,5\n", 2),
        ("id\tn\n30\t1\n2\t4\nNULL\t5\n", 2),
        ("30\n2\nTotal of 2 orders\n", 2),
        ("id,name\n30,a\n2,b\n32,Subtotal\n32,Total\n", 2),
        (&long, 100),
    ] {
        let workload = read("k", text, |_| {}).unwrap();
        assert_eq!(workload.events(), rows, "{text:?}");
        assert!(workload.warnings().last().unwrap().contains("taken for totals"), "{text:?}");
    }
    assert_eq!(keys("film,id\nUp,30\nTotal Recall,2\n", None).unwrap(), [30, 2]);
    assert_eq!(keys("kind,id\nsum,30\nsum,2\n", None).unwrap(), [30, 2]);
    assert_eq!(keys("1\n2\n3\n", None).unwrap(), [1, 2, 3]);
    assert_refused(keys("1\nTotal\n2\n", None), "line 2");
}
