//! Figures as PDF and PNG, from the command line.

use crate::Folder;
use crate::cli::hotfilm;

#[test]
fn a_figure_has_the_format_of_its_name_and_replaces_only_its_like() {
    let folder = Folder::new();
    for (name, start) in [("a.pdf", &b"%PDF-1."[..]), ("a.png", b"\x89PNG\r\n\x1a\n")] {
        let call = format!("layer --speed 1 --plot {name}");
        assert_eq!([hotfilm(&folder, &call).0, hotfilm(&folder, &call).0], [0, 0]);
        let bytes = std::fs::read(folder.path(name)).unwrap();
        assert!(bytes.starts_with(start));
        // Text is in a font of the PDF's, and a PNG of 750 units is 300 pixels an inch.
        let has_font = bytes.windows(9).any(|word| word == b"/FontFile");
        assert!(has_font || bytes[16..20] == (750u32 * 300 / 96).to_be_bytes());
        folder.write(name, [start, b"another program's"].concat());
        assert!(hotfilm(&folder, &call).2.contains("not replaced"));
    }
    let (status, _, said) = hotfilm(&folder, "layer --speed 1 --plot a.jpg");
    assert!(status == 2 && said.contains(".svg, .pdf or .png"), "{said}");
}

#[test]
fn a_batch_leaves_its_figures_in_one_format() {
    let folder = Folder::new();
    hotfilm::campaign::write_demo(folder.path("")).unwrap();
    for (option, ending) in [("--figures pdf", "pdf"), ("", "svg")] {
        assert_eq!(hotfilm(&folder, format!("batch campaign.toml --out out {option}").trim()).0, 0);
        let names =
            std::fs::read_dir(folder.path("out/curves")).unwrap().map(|file| file.unwrap().path());
        assert_eq!(
            Vec::from_iter(names.map(|path| path.extension().unwrap().to_owned())),
            [ending; 3]
        );
    }
}
