//! The table's definition, as MySQL 8 and later keep it in the file.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use serde_json::{Value, json};
use smo_ibd::{Key, KeyType, Order, Outcome};

use crate::builder::{Format, INDEX_ID, ROOT, Record, Tree, index_page, seal, unsigned};
use crate::{PAGE, open, put};

/// The builder leaves these pages empty.
const DICTIONARY_ROOT: usize = 1;
const DICTIONARY_BLOB: usize = 2;

#[derive(Clone, Copy)]
enum Stored {
    InRow,
    OffPage,
}

/// `PRIMARY KEY (id DESC)`, where `id` is a SMALLINT UNSIGNED and the second column.
fn table() -> Value {
    let column = |name, code, sql| {
        json!({"name": name, "type": code, "is_nullable": false, "is_unsigned": true,
               "column_type_utf8": sql})
    };
    json!({
        "name": "actor",
        "columns": [column("name", 16, "varchar(9)"), column("id", 3, "smallint unsigned")],
        "indexes": [{
            "name": "PRIMARY",
            "se_private_data": format!("id={INDEX_ID};root={ROOT};space_id=1;"),
            "elements": [{"order": 3, "column_opx": 1}],
        }],
    })
}

fn file(table: &Value, stored: Stored) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(json!({"dd_object": table}).to_string().as_bytes()).unwrap();
    let document = encoder.finish().unwrap();

    let mut file = Tree::of((1..=50).rev().map(|key| unsigned(key, 2))).file();
    file[56] |= 0x40;
    put(&mut file, 1677, &unsigned(DICTIONARY_ROOT as i128, 4));
    let (local, flags) = match stored {
        Stored::InRow => (document, 0x80),
        Stored::OffPage => {
            let blob = &mut file[DICTIONARY_BLOB * PAGE..];
            blob[25] = 18;
            put(blob, 38, &[unsigned(document.len() as i128, 4), vec![0xff; 4], document].concat());
            ([unsigned(DICTIONARY_BLOB as i128, 8), vec![0; 12]].concat(), 0xc0)
        }
    };
    let row = Record {
        lengths: vec![local.len() as u8, flags | (local.len() >> 8) as u8],
        columns: vec![unsigned(1, 4), vec![0; 29], local],
        flags: 0,
    };
    let mut root = index_page(Format::Compact, 0, &[row]);
    put(&mut root, 24, &17853u16.to_be_bytes());
    seal(&mut root, DICTIONARY_ROOT);
    put(&mut file, DICTIONARY_ROOT * PAGE, &root);
    file
}

/// For the fuzzer.
pub fn sample() -> Vec<u8> {
    file(&table(), Stored::OffPage)
}

#[test]
fn the_definition_gives_names_and_the_keys_type_sign_and_order() {
    let mut partitioned = table();
    let here = partitioned["indexes"][0]["se_private_data"].clone();
    let partition = |data| json!({"indexes": [{"index_opx": 0, "se_private_data": data}]});
    partitioned["indexes"][0]["se_private_data"] = json!("");
    partitioned["partitions"] = json!([partition(json!("id=7;root=3;")), partition(here)]);
    for file in [file(&table(), Stored::InRow), sample(), file(&partitioned, Stored::InRow)] {
        let mut space = open(&file).unwrap();
        let key_type = space.declared_key_type().unwrap();
        assert_eq!(key_type, KeyType::SmallintUnsigned);
        let lookup = space.search(Key(7), key_type).unwrap();
        assert_eq!((lookup.outcome, lookup.order), (Outcome::Found, Order::Descending));
        let index = space.survey(None).unwrap().indexes.remove(0);
        assert_eq!((index.name, index.table), (Some("PRIMARY".into()), Some("actor".into())));
    }
}

#[test]
fn a_key_that_the_definition_contradicts_is_refused() {
    let mut text = table();
    text["indexes"][0]["elements"][0]["column_opx"] = json!(0);
    let mut keyless = table();
    keyless["columns"][1]["name"] = json!("DB_ROW_ID");
    for (table, words) in
        [(table(), "with smallint-unsigned"), (text, "varchar(9)"), (keyless, "no primary key")]
    {
        let file = file(&table, Stored::InRow);
        let error = open(&file).unwrap().search(Key(7), KeyType::Smallint).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn an_unreadable_definition_is_a_warning() {
    let garbled = (DICTIONARY_BLOB * PAGE + 60, vec![0; 9]);
    let cycle = (DICTIONARY_BLOB * PAGE + 42, unsigned(DICTIONARY_BLOB as i128, 4));
    for (at, bytes) in [garbled, cycle] {
        let mut file = sample();
        put(&mut file, at, &bytes);
        let mut space = open(&file).unwrap();
        assert!(space.doubts(None).unwrap()[0].contains("definition cannot be read"));
        let lookup = space.search(Key(7), KeyType::SmallintUnsigned).unwrap();
        assert_eq!(lookup.outcome, Outcome::Found);
    }
}
