//! The statements that import an export.

use super::table::Table;
use crate::Checksum;

/// How [`Table::import_script`] begins.
pub const SCRIPT_HEADING: &str = "-- A tree built by smo-bench";

/// MySQL 5.7 and later run this. MariaDB skips a comment with such a version.
const NOTE_TO_MYSQL: &str = "\
-- MySQL can crash on a full_crc32 file, so MariaDB alone runs the steps.
/*!50700 SELECT 'Nothing is imported: for MySQL, save with --ibd-checksum crc32' AS note */;
";

impl Table {
    /// The statements that create a table for the file and import it.
    ///
    /// The table is named after `stem`, with `_` for each character that a server would spell
    /// otherwise in the name of its file.
    pub fn import_script(&self, stem: &str) -> String {
        let plain = |c: char| if c.is_ascii_alphanumeric() { c } else { '_' };
        let name: String = stem.chars().take(64).map(plain).collect();
        let name = if name.is_empty() { "tree" } else { &name };
        let file = file_name(name);
        let checksum = self.checksum;
        let page_kib = self.geometry.page_bytes() / 1024;
        let columns = self.columns();
        let (servers, note) = match checksum {
            Checksum::Crc32 => ("MySQL or MariaDB", ""),
            Checksum::FullCrc32 => ("MariaDB", NOTE_TO_MYSQL),
        };
        let [create, discard, import, check] = [
            format!("CREATE TABLE `{name}` ({columns}) ENGINE=InnoDB ROW_FORMAT=DYNAMIC"),
            format!("ALTER TABLE `{name}` DISCARD TABLESPACE"),
            format!("ALTER TABLE `{name}` IMPORT TABLESPACE"),
            format!("CHECK TABLE `{name}`"),
        ]
        .map(|statement| match checksum {
            Checksum::Crc32 => statement,
            Checksum::FullCrc32 => format!("/*M! {statement} */"),
        });
        format!(
            "{SCRIPT_HEADING}, for {servers} with innodb_page_size={page_kib}k.
{note}-- Step 1. Make a table with no file.
{create};
{discard};
-- Step 2. Copy the file to DATADIR/DATABASE/{file}, and let the server write to it.
-- Step 3. Import it. MariaDB alone runs the SET lines: it takes only the checksum it is set to.
/*M! SET @checksum = @@GLOBAL.innodb_checksum_algorithm */;
/*M! SET GLOBAL innodb_checksum_algorithm = {checksum} */;
{import};
/*M! SET GLOBAL innodb_checksum_algorithm = @checksum */;
{check};
"
        )
    }
}

/// On every system, a server adds `@@@` to a name that Windows keeps for a device.
fn file_name(table: &str) -> String {
    let is_device = matches!(
        table.to_ascii_lowercase().as_bytes(),
        b"con"
            | b"prn"
            | b"aux"
            | b"nul"
            | [b'c', b'o', b'm', b'1'..=b'9']
            | [b'l', b'p', b't', b'1'..=b'9']
    );
    format!("{table}{}.ibd", if is_device { "@@@" } else { "" })
}
