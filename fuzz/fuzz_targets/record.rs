//! Any bytes as a record of any format but HDF5, and as the insides of a zip container.
#![no_main]

use std::io::{Cursor, Write};

use hotfilm::{Reader, TableReader};
use zip::write::SimpleFileOptions;

const RELATIONS: &str = r#"<Relationships><Relationship Id="a" Target="worksheets/a.xml"
Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/></Relationships>"#;
const PACKAGE: &str = r#"<Relationships><Relationship Id="a" Target="xl/workbook.xml"
Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>"#;
const WORKBOOK: &str = r#"<workbook><sheets><sheet name="a" r:id="a"/></sheets></workbook>"#;
const STYLES: &str = r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>"#;

/// A mutated archive fails its checksums, so the members are mutated and then packed.
fn packed(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, bytes) in members {
        zip.start_file(name, stored).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn read(bytes: &[u8]) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let _ = Reader::new().inspect(&file);
    let _ = Reader::new().channels(["2"]).window(0.01..0.1).unwrap().read(&file);
    let _ = Reader::new().binary("f32be", 2).unwrap().encoding("gbk").unwrap().inspect(&file);
    let _ = TableReader::new().observations(&file);
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read(bytes);
    if bytes.starts_with(b"\x93NUMPY") {
        read(&packed(&[("a.npy", bytes), ("t.npy", bytes)]));
    } else if bytes.starts_with(b"<worksheet") {
        read(&packed(&[
            ("_rels/.rels", PACKAGE.as_bytes()),
            ("xl/_rels/workbook.xml.rels", RELATIONS.as_bytes()),
            ("xl/workbook.xml", WORKBOOK.as_bytes()),
            ("xl/styles.xml", STYLES.as_bytes()),
            ("xl/worksheets/a.xml", bytes),
        ]));
    }
});
