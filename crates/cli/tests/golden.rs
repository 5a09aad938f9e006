//! Each folder of `fixtures/golden` has an `input` folder, perhaps an `elastify.toml`, and the
//! `expected` output folder. `cargo xtask golden --bless` writes that afresh.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

/// The files of a folder as text. Users' encodings are tested elsewhere.
fn contents(folder: &Path) -> BTreeMap<String, String> {
    let files = fs::read_dir(folder).into_iter().flatten().map(Result::unwrap);
    files
        .map(|file| {
            (file.file_name().into_string().unwrap(), fs::read_to_string(file.path()).unwrap())
        })
        .collect()
}

fn actual(case: &Path) -> BTreeMap<String, String> {
    let scratch = tempfile::tempdir().unwrap();
    fs::create_dir(scratch.path().join("input")).unwrap();
    for (name, text) in contents(&case.join("input")) {
        fs::write(scratch.path().join("input").join(name), text).unwrap();
    }
    let config = fs::read_to_string(case.join("elastify.toml")).unwrap_or_default();
    fs::write(scratch.path().join("case.toml"), &config).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_elastify"));
    command.current_dir(&scratch).args(["run", "input", "-o", "output", "-c", "case.toml"]);
    let run = command
        .args(if config.contains("reports") { &[][..] } else { &["--report", "json"] })
        .output()
        .unwrap();
    let mut files = contents(&scratch.path().join("output"));
    let [out, err] = [run.stdout, run.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    files.insert("console.txt".into(), format!("{out}{err}{}\n", run.status));
    files
}

#[test]
fn each_case_gives_its_expected_files() {
    let cases =
        fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/golden")).unwrap();
    let (mut count, mut differences) = (0, String::new());
    for case in cases.map(|case| case.unwrap().path()) {
        let (actual, folder) = (actual(&case), case.join("expected"));
        if std::env::var_os("BLESS").is_some() {
            let _ = fs::remove_dir_all(&folder);
            fs::create_dir(&folder).unwrap();
            actual.iter().for_each(|(name, text)| fs::write(folder.join(name), text).unwrap());
        }
        let expected = contents(&folder);
        for name in
            expected.keys().chain(actual.keys().filter(|name| !expected.contains_key(*name)))
        {
            let [old, new] =
                [&expected, &actual].map(|files| files.get(name).map_or("", String::as_str));
            let title = format!("{}/expected/{name}", case.file_name().unwrap().display());
            differences += &similar::TextDiff::from_lines(old, new)
                .unified_diff()
                .header(&title, "now")
                .to_string();
        }
        count += 1;
    }
    assert!(
        count > 0 && differences.is_empty(),
        "\n{differences}\nIf that is right, run `cargo xtask golden --bless`."
    );
}
