//! The rules that make a zip archive a usdz package.

use std::fmt;

use rustc_hash::FxHashSet;

use super::Package;
use super::entry::{Entry, Role, Storage};

/// Each entry's data starts at a multiple of this, so that it can be mapped and used in place.
pub(super) const ALIGNMENT: u16 = 64;
/// Entries that one sentence names before it counts the rest.
const NAMED_ENTRIES: usize = 3;

/// A breach of the usdz specification. `Display` gives a sentence that names the entries.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LayoutFault {
    /// Entries compressed with deflate, as ordinary zip tools do.
    Compressed(Vec<String>),
    /// Entries compressed by a method that normlint cannot undo.
    UnknownCompression(Vec<String>),
    /// Entries that need a password.
    Encrypted(Vec<String>),
    /// Stored entries whose data does not start at a multiple of 64 bytes.
    Unaligned(Vec<String>),
    /// OpenUSD takes the first entry for the root layer, and this one is not a layer.
    #[non_exhaustive]
    FirstEntryNotLayer {
        /// The first entry's name, which is empty if there are no entries.
        first: String,
        /// The layer that belongs there, if only one can be meant.
        root: Option<String>,
    },
    /// Files that are not layers, packages, or images or audio of the allowed formats.
    ForbiddenType(Vec<String>),
    /// Files that macOS or Windows added, such as `.DS_Store`.
    Clutter(Vec<String>),
    /// Names that are absolute or hold `..`.
    LeavesPackage(Vec<String>),
    /// Names stored with backslashes, a leading `./` or a legacy code page.
    Misspelt(Vec<String>),
    /// Names that several entries have.
    DuplicateName(Vec<String>),
    /// Entries whose size is in a data descriptor or a zip64 field, where OpenUSD does not look for it.
    HiddenSize(Vec<String>),
}

impl LayoutFault {
    /// Whether [`Package::rewritten`] removes this fault.
    pub fn is_repairable(&self) -> bool {
        matches!(
            self,
            Self::Compressed(_)
                | Self::Unaligned(_)
                | Self::Clutter(_)
                | Self::Misspelt(_)
                | Self::HiddenSize(_)
                | Self::FirstEntryNotLayer { root: Some(_), .. }
        )
    }
}

impl fmt::Display for LayoutFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (names, complaint) = match self {
            Self::FirstEntryNotLayer { first, .. } if first.is_empty() => {
                return f.write_str("the package is empty");
            }
            Self::FirstEntryNotLayer { first, root: None } => {
                return write!(f, "the first entry must be the root layer, but is `{first}`");
            }
            Self::FirstEntryNotLayer { first, root: Some(root) } => {
                return write!(f, "the first entry must be the root layer, `{root}`, but is `{first}`");
            }
            Self::Compressed(names) => (names, "compressed, which usdz forbids"),
            Self::UnknownCompression(names) => (names, "compressed by a method other than deflate"),
            Self::Encrypted(names) => (names, "encrypted, which usdz forbids"),
            Self::Unaligned(names) => (names, "not aligned to 64 bytes"),
            Self::ForbiddenType(names) => (names, "of a file type that usdz does not allow"),
            Self::Clutter(names) => (names, "left over from macOS or Windows, and not allowed in usdz"),
            Self::LeavesPackage(names) => (names, "on a path that leaves the package"),
            Self::Misspelt(names) => {
                (names, "named with backslashes, `./` or a legacy code page, which OpenUSD does not resolve")
            }
            Self::HiddenSize(names) => {
                (names, "written with a data descriptor or zip64 sizes, which OpenUSD cannot read")
            }
            Self::DuplicateName(names) => (names, "stored more than once"),
        };
        for (i, name) in names.iter().take(NAMED_ENTRIES).enumerate() {
            let separator = match i {
                0 => "",
                _ if i + 1 == names.len() => " and ",
                _ => ", ",
            };
            write!(f, "{separator}`{name}`")?;
        }
        if names.len() > NAMED_ENTRIES {
            write!(f, " and {} more", names.len() - NAMED_ENTRIES)?;
        }
        write!(f, " {} {complaint}", if names.len() == 1 { "is" } else { "are" })
    }
}

impl Package {
    /// The ways in which the package breaks the specification, one for each kind.
    pub fn layout_faults(&self) -> Vec<LayoutFault> {
        self.faults.get_or_init(|| self.find_faults()).clone()
    }

    fn find_faults(&self) -> Vec<LayoutFault> {
        let mut faults = Vec::from_iter(self.first_entry_fault());
        let mut check = |fault: fn(Vec<String>) -> LayoutFault, role: Role, breaks: fn(&Entry) -> bool| {
            let broken = self.entries.iter().filter(|entry| entry.role == role && breaks(entry));
            let names: Vec<String> = broken.map(|entry| entry.name.clone()).collect();
            if !names.is_empty() {
                faults.push(fault(names));
            }
        };
        check(LayoutFault::Compressed, Role::File, |entry| entry.storage == Storage::Deflated);
        check(LayoutFault::UnknownCompression, Role::File, |entry| {
            entry.storage == Storage::OtherCompression
        });
        check(LayoutFault::Encrypted, Role::File, |entry| entry.storage == Storage::Encrypted);
        check(LayoutFault::Unaligned, Role::File, |entry| {
            entry.storage == Storage::Stored && !entry.data.start.is_multiple_of(ALIGNMENT.into())
        });
        check(LayoutFault::ForbiddenType, Role::File, |entry| !entry.is_allowed_type());
        check(LayoutFault::Clutter, Role::Clutter, |_| true);
        check(LayoutFault::LeavesPackage, Role::File, Entry::leaves_package);
        check(LayoutFault::Misspelt, Role::File, |entry| entry.is_respelled);
        // Even a folder's entry can stop OpenUSD's walk from one header to the next.
        let hiding: Vec<_> =
            self.entries.iter().filter(|entry| entry.hides_size).map(|entry| entry.name.clone()).collect();
        faults.extend((!hiding.is_empty()).then_some(LayoutFault::HiddenSize(hiding)));
        let duplicates = self.duplicate_names();
        if !duplicates.is_empty() {
            faults.push(LayoutFault::DuplicateName(duplicates));
        }
        faults
    }

    fn first_entry_fault(&self) -> Option<LayoutFault> {
        let first = self.entries.first();
        if first.is_some_and(|first| self.root_layer() == Some(&first.name)) {
            return None;
        }
        let mut layers = self.likeliest_roots();
        let root = layers.next().filter(|_| layers.next().is_none()).map(|entry| entry.name.clone());
        Some(LayoutFault::FirstEntryNotLayer {
            first: first.map(|entry| entry.name.clone()).unwrap_or_default(),
            root,
        })
    }

    pub(super) fn duplicate_names(&self) -> Vec<String> {
        let mut names = repeated(self.names().map(str::as_bytes));
        if self.archive.has_duplicate_names() {
            let directory = self.contents.read(self.archive.central_directory_start() as usize..usize::MAX);
            names.extend(repeated(directory_names(&directory.unwrap_or_default())));
        }
        names.sort();
        names.dedup();
        names
    }
}

fn repeated<'a>(names: impl Iterator<Item = &'a [u8]>) -> Vec<String> {
    let mut seen = FxHashSet::default();
    let repeats = names.filter(|name| !name.ends_with(b"/") && !seen.insert(*name));
    repeats.map(|name| String::from_utf8_lossy(name).into_owned()).collect()
}

/// Every name in a central directory. The zip crate shows only one entry of each name.
fn directory_names(mut directory: &[u8]) -> impl Iterator<Item = &[u8]> {
    // APPNOTE 4.3.12: 46 fixed bytes, which give the lengths of the name, extra field and comment that follow.
    std::iter::from_fn(move || {
        let (fixed, rest) =
            directory.split_first_chunk::<46>().filter(|(fixed, _)| fixed.starts_with(b"PK\x01\x02"))?;
        let [name, extra, comment] =
            [28, 30, 32].map(|at| usize::from(u16::from_le_bytes([fixed[at], fixed[at + 1]])));
        directory = rest.get(name + extra + comment..)?;
        Some(&rest[..name])
    })
}
