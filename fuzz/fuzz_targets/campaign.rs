//! Any bytes as a run log, and as a campaign file.
#![no_main]

use hotfilm::campaign::Campaign;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("log"), bytes).unwrap();
    let _ = Campaign::parse("runs = 'log'\n[[probe]]\nname = 'P1'\nchannel = 2", &folder);
    // A campaign names other files, and must not be led out of the folder.
    if !bytes.contains(&b'/') && !bytes.contains(&b'\\') {
        let _ = Campaign::open(folder.path().join("log"));
    }
});
