//! Files that cannot be read, named for what they are.

use crate::error::{Error, Result};
use crate::io::raw::decode;

/// HDF5 may start behind a block of the user's, as it does in MATLAB's files.
pub(super) fn is_hdf5(head: &[u8]) -> bool {
    [0, 512, 1024, 2048, 4096].iter().any(|&at| head.get(at..at + 8) == Some(b"\x89HDF\r\n\x1a\n"))
}

/// Names what a file is if it is no text and no format of ours.
pub(crate) fn refuse(head: &[u8]) -> Result<()> {
    let has = |text: &str| memchr::memmem::find(head, text.as_bytes()).is_some();
    let zip = head.starts_with(b"PK\x03\x04");
    let controls =
        head.iter().filter(|&&byte| byte < 32 && !b"\t\n\r\x0c\x1a".contains(&byte)).count();
    let (what, cure) = match head {
        _ if is_hdf5(head) => ("HDF5", "build hotfilm with its feature hdf5"),
        _ if zip && has(".npy") => ("a NumPy archive", "unzip it and give one of its .npy files"),
        _ if zip && !has(".xml") && !has("mimetype") && !has("xl/") => {
            ("a zip archive", "unpack it")
        }
        _ if zip => ("a workbook", "save the sheet as CSV"),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => ("a workbook", "save the sheet as CSV"),
        [b'C', b'D', b'F', 1 | 2 | 5, ..] => ("classic netCDF", "convert it with nccopy -k nc4"),
        [b'T', b'D', b'S', b'h', ..] => ("the index of a TDMS file", "give the .tdms file itself"),
        _ if has("version https://git-lfs") => {
            ("a Git LFS pointer", "fetch the file with git lfs pull")
        }
        _ if controls * 50 > head.len() && decode::utf16(head).is_none() => (
            "binary data of no known format",
            "if it is plain numbers, give their type with --dtype and the number of channels with --columns",
        ),
        _ => return Ok(()),
    };
    Err(Error::format(format!("this is {what}"), cure))
}
