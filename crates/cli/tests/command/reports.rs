//! Each report, read back by a parser that did not write it.

use serde_json::Value;

use crate::support::*;

const NAMES: [&str; 3] = ["<script>alert(1)</script>", "=1+1", "a,\"b\"\n::error::c"];

/// A failing drawing for each name, which is its id and its layer, and where it can be, its file.
fn checked() -> (Scratch, Ran) {
    let s = Scratch::with(&[]);
    for (name, file) in NAMES.iter().zip(["<script>", "=1+1", "a,b"]) {
        let name = name.replace('<', "&lt;").replace('\n', "&#10;");
        s.write(
            &format!("in/{file}.svg"),
            &failing()
                .replace("<path", &format!("<g id='{name}'><path id='{name}'"))
                .replace("</svg>", "</g></svg>"),
        );
    }
    let ran = s.run("check in -o out --report json,csv,strips,html,junit,sarif,github", 1);
    (s, ran)
}

#[test]
fn names_stay_text_in_json_csv_and_html() {
    let (s, _) = checked();
    for (file, name) in s.report()["files"].as_array().unwrap().iter().zip(NAMES) {
        assert!(file["segments"][0]["id"] == name && file["segments"][0]["layer"] == name);
    }
    for (report, column) in [("report.csv", 1), ("strips.csv", 2)] {
        let rows: Vec<_> = csv::Reader::from_path(s.path("out").join(report))
            .unwrap()
            .records()
            .map(Result::unwrap)
            .collect();
        assert_eq!(
            rows.iter().map(|row| &row[column]).collect::<Vec<_>>(),
            [NAMES[0], "'=1+1", NAMES[2]]
        );
        assert_eq!(&rows[1][0], "'=1+1.svg");
    }
    let page = s.read("out/report.html");
    assert!(
        page.matches("<script>").count() == 1
            && page.matches("</script>").count() == 4
            && page.contains("&lt;script&gt;.svg")
    );
}

#[test]
fn junit_sarif_and_annotations_point_at_the_line_of_the_curve() {
    let (s, ran) = checked();
    let text = s.read("out/report.junit.xml");
    let junit = roxmltree::Document::parse(&text).unwrap();
    let failures: Vec<_> =
        junit.descendants().filter(|node| node.has_tag_name("failure")).collect();
    assert_eq!(failures.len(), 3);
    for (failure, name) in failures.iter().zip(NAMES) {
        assert!(
            failure.attribute("message").unwrap().contains(name)
                && failure.parent().unwrap().attribute("line") == Some("2")
        );
    }
    let sarif: Value = serde_json::from_str(&s.read("out/report.sarif")).unwrap();
    let (results, place) = (&sarif["runs"][0]["results"], "/0/locations/0/physicalLocation");
    assert_eq!(results.as_array().unwrap().len(), 3);
    assert_eq!(
        results.pointer(place).unwrap().to_string(),
        r#"{"artifactLocation":{"uri":"in/%3Cscript%3E.svg"},"region":{"startLine":2}}"#
    );
    let annotations: Vec<_> = ran
        .out
        .lines()
        .chain(ran.err.lines())
        .filter(|line| line.trim_start().starts_with("::"))
        .collect();
    assert!(
        annotations.len() == 3
            && annotations[2]
                .starts_with("::error file=in/a%2Cb.svg,line=2,title=residual-too-high::"),
        "{annotations:?}"
    );
}

#[test]
fn a_large_drawing_is_reported_whole_beside_a_small_one() {
    let s = Scratch::with(&[
        ("in/large.svg", &drawing(&format!("d='M0 0c{}'", " 25 20 75 20 100 0".repeat(6000)))),
        ("in/small.svg", &passing()),
    ]);
    s.run("run in -o out", 0);
    let report = s.report();
    let indices: Vec<_> = report["files"][0]["segments"]
        .as_array()
        .unwrap()
        .iter()
        .map(|row| row["index"].as_u64().unwrap())
        .collect();
    assert!(indices.into_iter().eq(0..6000) && report["summary"]["strips"] == 6001);
    assert_eq!(
        [s.read("out/report.csv").lines().count(), s.read("out/strips.csv").lines().count()],
        [6002; 2]
    );
}

#[test]
fn a_drawing_with_no_curve_says_what_it_holds() {
    let s = Scratch::with(&[(
        "in/a.svg",
        &drawing("d='M0 0H50V9'").replace("path d='M0 0H50V9'", "polyline points='0 0 50 0 50 9'"),
    )]);
    assert!(s.run("check in -o out", 0).out.contains("no curve to measure, only 2 lines"));
    assert!(
        s.report()["files"][0]["findings"][0]["message"].as_str().unwrap().contains("1 polyline")
    );
}
