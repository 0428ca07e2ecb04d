//! The control file: one sector that says what the store holds and where recovery starts.

use super::block::Segments;
use super::{Fields, VERSION, is_sealed, seal};
use crate::{Disk, Error, FileId, LayoutKind, Lsn, PageNo, Result, SECTOR, Shape};

const MAGIC: [u8; 8] = *b"smo-data";
/// Each layout, at the position that stands for it.
const LAYOUTS: [LayoutKind; 2] = [LayoutKind::InnoDb, LayoutKind::Dense];

/// What a store remembers of a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StoredTree {
    /// The layout of its pages.
    pub layout: LayoutKind,
    /// The sizes of its pages and records.
    pub shape: Shape,
    /// Its root.
    pub root: PageNo,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Control {
    pub(crate) page_size: usize,
    pub(crate) segments: Segments,
    /// The data file has every change before this. There is none until it has the loaded trees.
    pub(crate) checkpoint: Option<Lsn>,
    /// The log is known to be durable this far.
    pub(crate) synced: Lsn,
    /// The name of the protocol that can finish the trees' structure modifications.
    pub(crate) protocol: String,
    /// By index id, less one.
    pub(crate) trees: Vec<StoredTree>,
    /// The size of the run's buffer pool, if it had one. Zeros stand for none.
    pub(crate) pool_frames: Option<u32>,
}

impl Control {
    /// Whether this sector begins as the control file of this version does.
    pub(crate) fn is_known(sector: &[u8; SECTOR]) -> bool {
        version(sector) == Some(VERSION)
    }

    pub(crate) fn read(disk: &dyn Disk) -> Result<Self> {
        let file = FileId::Control;
        let mut sector = [0; SECTOR];
        disk.read(file, 0, &mut sector)?;
        match version(&sector) {
            Some(newer) if newer > VERSION => Err(Error::Folder(
                format!(
                    "{file} has format {newer}, and this version reads format {VERSION}. \
                     Use a newer smo-bench"
                )
                .into(),
            )),
            known => known
                .filter(|_| is_sealed(&sector))
                .and_then(|_| Self::decode(Fields(&sector[14..])))
                .ok_or_else(|| Error::damaged(format!("{file} fails its checksum"))),
        }
    }

    /// Replaces the file's one sector, durably.
    pub(crate) fn write(&self, disk: &dyn Disk) -> Result<()> {
        let mut sector = self.encode();
        if sector.len() > SECTOR {
            let problem =
                "a log takes about 16 trees. Use fewer, or a shorter name for the protocol";
            return Err(Error::Shape(problem.into()));
        }
        sector.resize(SECTOR, 0);
        seal(&mut sector);
        disk.write(FileId::Control, 0, &sector)?;
        disk.sync(FileId::Control)
    }

    fn encode(&self) -> Vec<u8> {
        let mut out = vec![0; 4];
        out.extend(MAGIC);
        out.extend(VERSION.to_le_bytes());
        out.extend((self.trees.len() as u16).to_le_bytes());
        out.extend((self.page_size as u32).to_le_bytes());
        out.extend(self.segments.blocks.to_le_bytes());
        out.extend(self.checkpoint.unwrap_or_default().0.to_le_bytes());
        out.extend(self.synced.0.to_le_bytes());
        for &StoredTree { layout, shape, root } in &self.trees {
            let layout = LAYOUTS.iter().position(|&known| known == layout);
            let Shape { key_size, value_size, tag_size, record_cap, .. } = shape;
            let layout = layout.expect("each layout has a number");
            let root = root.get() as usize;
            for field in [layout, root, key_size, value_size, tag_size, record_cap.unwrap_or(0)] {
                out.extend((field as u32).to_le_bytes());
            }
        }
        out.extend((self.protocol.len() as u16).to_le_bytes());
        out.extend(self.protocol.bytes());
        out.extend(self.pool_frames.into_iter().flat_map(u32::to_le_bytes));
        out
    }

    fn decode(mut fields: Fields<'_>) -> Option<Self> {
        let trees = fields.u16()?;
        let page_size = fields.u32()? as usize;
        let segments = Segments { blocks: fields.u32().filter(|&blocks| blocks > 0)? };
        let checkpoint = Some(Lsn(fields.u64()?)).filter(|&lsn| lsn != Lsn::default());
        let synced = Lsn(fields.u64()?);
        let mut tree = || {
            let mut field = || fields.u32().map(|field| field as usize);
            let layout = *LAYOUTS.get(field()?)?;
            let root = PageNo::new(field()? as u32);
            let key_size = field()?;
            let value_size = field()?;
            let tag_size = field()?;
            let record_cap = Some(field()?).filter(|&cap| cap > 0);
            let shape = Shape { page_size, key_size, value_size, tag_size, record_cap };
            layout.check(&shape).ok().map(|()| StoredTree { layout, shape, root })
        };
        let trees = (0..trees).map(|_| tree()).collect::<Option<_>>()?;
        let len = fields.u16()?;
        let protocol = str::from_utf8(fields.bytes(len.into())?).ok()?.to_owned();
        let pool_frames = fields.u32().filter(|&frames| frames > 0);
        Some(Self { page_size, segments, checkpoint, synced, protocol, trees, pool_frames })
    }
}

fn version(sector: &[u8; SECTOR]) -> Option<u16> {
    let mut fields = Fields(&sector[4..]);
    fields.array().filter(|&magic| magic == MAGIC).and_then(|_| fields.u16())
}
