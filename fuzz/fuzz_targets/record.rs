//! Any bytes as a record: text, LabVIEW, TDMS, MATLAB or NumPy.
#![no_main]

use hotfilm::Reader;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let _ = Reader::new().inspect(&file);
    let _ = Reader::new().channels(["2"]).window(0.01..0.1).unwrap().read(&file);
});
