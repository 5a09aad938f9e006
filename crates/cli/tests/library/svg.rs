//! Each kind of SVG shape and placement gets its right answer.

use elastify_drawing::{Code, Span, UnitSource};
use elastify_formats::{Document, Format, UnitChoice};
use kurbo::{BezPath, ParamCurve, PathSeg};

use crate::support::*;

fn path(data: &str) -> String {
    format!("<path d='{data}'/>")
}

fn sized(root: &str) -> String {
    format!("<svg xmlns='http://www.w3.org/2000/svg' {root}><path d='M0 0H96V48'/></svg>")
}

/// The segments of the first path, as kurbo reads them.
fn segments(text: &str) -> Vec<PathSeg> {
    let document = roxmltree::Document::parse(text).unwrap();
    BezPath::from_svg(document.descendants().find_map(|node| node.attribute("d")).unwrap())
        .unwrap()
        .segments()
        .collect()
}

#[test]
fn the_size_and_the_view_box_give_the_unit() {
    let stated = ["10cm", "100MM", "0.1m", "3.937007874in", "283.4645669pt", "23.62204724pc"];
    for width in stated {
        let drawing = read(sized(&format!("width='{width}' viewBox='0 0 100 100'")), Format::Svg);
        assert_eq!(
            (extent(&drawing), drawing.units.source),
            ([0.0, 0.0, 96.0, 48.0], UnitSource::Drawing),
            "{width}"
        );
    }
    for root in ["", "width='100%' height='100%' viewBox='0 0 500 500'", "width='200' height='200'"]
    {
        let cleaned = clean_with(sized(root), Format::Svg, "");
        assert_eq!(extent(&cleaned.before), [0.0, 0.0, 25.4, 12.7], "{root}");
        assert!(
            cleaned
                .outcome
                .findings
                .iter()
                .any(|f| f.code == Code::UnitsAssumed && f.message.contains("1/96 in"))
        );
    }
}

#[test]
fn the_user_can_force_a_unit_or_supply_a_missing_one() {
    let width = |root: &str, units| {
        Document::read(sized(root).as_bytes(), Format::Svg, units)
            .unwrap()
            .drawing()
            .bounds()
            .unwrap()
            .width()
            .round()
    };
    let (cm, stated) = ("cm".parse().ok(), "width='100mm' viewBox='0 0 100 100'");
    assert_eq!(width(stated, UnitChoice { forced: cm, fallback: None }), 960.0);
    assert_eq!(width(stated, UnitChoice { forced: None, fallback: cm }), 96.0);
    assert_eq!(width("", UnitChoice { forced: None, fallback: cm }), 960.0);
}

#[test]
fn every_command_is_read_as_kurbo_reads_it() {
    let data = "m1,2 3 4h5V-6.5.5l1e1-2c1 2 3 4 5 6s1 2 3 4 5 6 7 8Q1 2 3 4t5 6 7 8zl3 3C1 1 2 5 9 9S4 4 0 7";
    let drawing = read(svg(&path(data)), Format::Svg);
    let ours: Vec<_> = drawing
        .curves
        .iter()
        .flat_map(|curve| &curve.spans)
        .map(|span| span.cubics(0.0).0[0])
        .collect();
    let theirs = segments(&svg(&path(data)));
    assert_eq!(ours.len(), theirs.len());
    ours.iter()
        .zip(theirs)
        .for_each(|(ours, theirs)| assert_near(ours.eval(0.3), theirs.eval(0.3)));
}

#[test]
fn arcs_take_the_side_and_size_that_their_flags_say() {
    for arc in [
        "A30 20 25 0 0 30 10",
        "A30 20 25 0 1 30 10",
        "A30 20 25 1 0 30 10",
        "a30 20 25 1130 10",
        "A5 4 70 0 1 30 10",
    ] {
        let text = svg(&path(&format!("M0 0{arc}")));
        let theirs: Vec<_> = segments(&text).iter().map(PathSeg::to_cubic).collect();
        assert!(apart(&chain(&read(&text, Format::Svg).curves[0], 0), &theirs) < 0.1, "{arc}");
    }
}

#[test]
fn basic_shapes_are_lines_and_arcs() {
    let shapes = [
        ("<rect x='10' y='20%' width='30' height='1in'/>", [10.0, 20.0, 40.0, 116.0], (4, 0)),
        ("<rect width='30' height='20' rx='4'/>", [0.0, 0.0, 30.0, 20.0], (4, 4)),
        ("<circle cx='5' r='2'/>", [3.0, -2.0, 7.0, 2.0], (0, 1)),
        ("<line x2='3' y2='4' stroke='red'/>", [0.0, 0.0, 3.0, 4.0], (1, 0)),
        (
            "<polygon points='0,0 9,0 9,5'/><polyline points='0 0 1 1 2 7'/>",
            [0.0, 0.0, 9.0, 7.0],
            (5, 0),
        ),
    ];
    for (shape, expected, counts) in shapes {
        let cleaned = clean_svg(shape);
        assert_eq!(
            (extent(&cleaned.before), (cleaned.outcome.lines, cleaned.outcome.arcs)),
            (expected, counts),
            "{shape}"
        );
    }
}

#[test]
fn transforms_viewports_use_and_symbol_place_a_shape() {
    let placings = [
        (
            "<g transform='translate(5 6) scale(2)'><g transform='rotate(90)'>@</g></g>",
            [1.0, 6.0, 5.0, 14.0],
        ),
        ("<svg x='10' width='40' height='20' viewBox='0 0 4 4'>@</svg>", [20.0, 0.0, 40.0, 10.0]),
        (
            "<symbol id='s' viewBox='0 0 4 2'>@</symbol><use href='#s' y='7' width='8' height='4'/>",
            [0.0, 7.0, 8.0, 11.0],
        ),
        (
            "<defs><g id='a'>@</g><use id='b' href='#a' x='1'/></defs><use href='#b' transform='scale(3)'/>",
            [3.0, 0.0, 15.0, 6.0],
        ),
        (
            "<defs><g id='a'>@</g></defs><use href='#a' display='none'/><use href='#a' x='50'/>",
            [50.0, 0.0, 54.0, 2.0],
        ),
        ("<style>g { transform: scale(2) }</style><g>@</g>", [0.0, 0.0, 8.0, 4.0]),
        (
            "<g style='transform: translate(1px, 2px) scaleX(10) rotate(0.25turn)'>@</g>",
            [-19.0, 2.0, 1.0, 6.0],
        ),
        ("<g transform='translate(6200000.789)'>@</g>", [6_200_000.789, 0.0, 6_200_004.789, 2.0]),
    ];
    for (placing, expected) in placings {
        assert_eq!(
            extent(&read(svg(&placing.replace('@', &path("M0 0H4V2"))), Format::Svg)),
            expected,
            "{placing}"
        );
    }
}

#[test]
fn a_stretched_use_is_measured_as_placed() {
    let arch = "<path id='a' d='M0 0C25 20 75 20 100 0'/>";
    assert!(clean_svg(arch).outcome.edits.is_empty());
    assert!(clean_svg(&format!("{arch}<use href='#a' transform='scale(1 30)'/>")).is_mended());
}

#[test]
fn a_mended_relative_path_does_not_drift_and_still_closes() {
    let before =
        svg(&path("m10.1 10.7 c0 0 60 30 100.3 0 10 10 20 30 20 50 l-5 5 -60.2 .1z m3 3 h7"));
    let cleaned = clean_with(&before, Format::Svg, "");
    assert!(
        cleaned.is_mended()
            && cleaned.text().contains("c10 10 20 30 20 50 l-5 5 -60.2 .1z m3 3 h7")
    );
    assert_eq!(segments(cleaned.text())[1..], segments(&before)[1..]);
}

#[test]
fn a_command_that_borrows_a_handle_keeps_its_shape() {
    for data in [
        "M0 0C0 0 60 30 100 0S160-30 200 0s60 30 100 0",
        "M0 0Q190 30 100 0T0-60t-90-60",
        "M0 0C0 0 60 30 100 0,130 -20 170-20 200 0",
    ] {
        let (before, cleaned) = (segments(&svg(&path(data))), clean_svg(&path(data)));
        let after = segments(cleaned.text());
        assert!(cleaned.is_mended() && cleaned.outcome.segments[1].stage.is_none(), "{data}");
        assert_eq!(after[after.len() + 1 - before.len()..], before[1..], "{data}");
    }
}

#[test]
fn a_point_and_a_vertical_line_are_no_trouble() {
    for data in ["M0 0C0 0 0 0 0 0", "M5 0V50"] {
        let cleaned = clean_svg(&path(data));
        assert!(
            cleaned.outcome.passes()
                && cleaned.outcome.edits.is_empty()
                && cleaned.outcome.strips.is_empty()
        );
        assert!(
            cleaned
                .outcome
                .segments
                .iter()
                .all(|s| s.residual_after == 0.0 && s.length_after == 0.0)
        );
    }
}

#[test]
fn cusps_loops_and_closed_segments_are_mended() {
    for data in [
        "M0 0C100 100 0 100 100 0",
        "M0 0C130 100-30 100 100 0",
        "M0 0C100 20 100-20 0 0",
        "M0 0C200 1-100 1 100 0",
    ] {
        assert!(clean_svg(&path(data)).is_mended(), "{data}");
    }
}

#[test]
fn a_mended_path_that_inkscape_regenerates_is_a_finding() {
    for origin in ["inkscape:path-effect='#e' inkscape:original-d='M0 0'", "sodipodi:type='spiral'"]
    {
        assert_eq!(
            clean_svg(&format!("<path {origin} d='{RETRACTED_PATH}'/>")).codes(),
            [Code::WillBeRegenerated]
        );
    }
}

#[test]
fn inkscapes_node_types_follow_a_split() {
    let cleaned = clean_svg("<path sodipodi:nodetypes='cczc' d='M-9 0H0C100 20 100-20 0 0V9'/>");
    let added = "s".repeat(cleaned.outcome.segments[0].pieces - 1);
    assert!(
        !added.is_empty() && cleaned.text().contains(&format!("nodetypes='cc{added}zc'")),
        "{}",
        cleaned.text()
    );
}

#[test]
fn path_data_with_an_error_is_a_finding_and_left_as_it_is() {
    let body = format!("<path id='bad' d='{RETRACTED_PATH} C1 2 x'/>\n{}", path(RETRACTED_PATH));
    let cleaned = clean_svg(&body);
    let finding = &cleaned.outcome.findings[0];
    assert_eq!(
        (finding.code, finding.place.line, finding.place.id.as_deref()),
        (Code::BrokenCurve, Some(2), Some("bad"))
    );
    assert!(
        cleaned.text().contains(body.lines().next().unwrap()) && cleaned.outcome.edits.len() == 1
    );
}

#[test]
fn what_is_hidden_is_skipped_however_it_is_hidden() {
    let hidings = [
        "<g inkscape:groupmode='layer' style='display:none'>@</g>",
        "<style>.off path { display: none }</style><g class='off'>@</g>",
        "<g visibility='hidden'>@</g>",
        "<g fill='none'>@</g>",
        "<defs>@</defs>",
        "<clipPath id='c'>@</clipPath>",
        "<switch><g/>@</switch>",
    ];
    for hiding in hidings {
        let cleaned = clean_svg(&hiding.replace('@', &path(RETRACTED_PATH)));
        assert!(
            cleaned.outcome.segments.is_empty() && cleaned.outcome.skipped.total() == 1,
            "{hiding}"
        );
    }
}

#[test]
fn what_shows_is_measured_however_it_is_painted() {
    let paintings = [
        "<g fill='none' stroke='red' stroke-width='0'>@</g>",
        "<g style='fill:url(#missing)'>@</g>",
        "<g style='fill:none;stroke-dasharray:;;STROKE:light-dark(#000, #fff)'>@</g>",
        "<style>/* url(x) */ g { fill: none; stroke: var(--cut) }</style><g>@</g>",
        "<style>@media screen { path:not(.a) { stroke: red } }</style><g fill='none'>@</g>",
        "<linearGradient id='g'/><g id='g' fill='url(#g)'>@</g>",
        "<clipPath id='c'><rect x='50' width='9' height='9'/></clipPath><g clip-path='url(#c)' filter='url(#f)'>@</g>",
        "<g visibility='hidden'><a visibility='visible'>@</a></g>",
        "<switch><foreignObject requiredExtensions='x'/><g>@</g></switch>",
    ];
    for painting in paintings {
        assert!(clean_svg(&painting.replace('@', &path(RETRACTED_PATH))).is_mended(), "{painting}");
    }
}

#[test]
fn layers_are_inkscapes_or_else_the_outermost_named_groups() {
    let layer = |body: &str| {
        let drawing = read(svg(&body.replace('@', &path("M0 0H1"))), Format::Svg);
        drawing.layer_name(&drawing.curves[0].placements[0].style).map(str::to_owned)
    };
    let marked = "<g inkscape:groupmode='layer' inkscape:label='Cut'><g inkscape:groupmode='layer' inkscape:label='Ribs'><g id='g1'>@</g></g></g>";
    assert_eq!(layer(marked).unwrap(), "Cut/Ribs");
    assert_eq!(
        layer("<g id='Layer_2' data-name='Layer 2'><g id='part'>@</g></g>").unwrap(),
        "Layer 2"
    );
    assert_eq!(layer("<switch><g><g id='_x31_st_x26_2nd'>@</g></g></switch>").unwrap(), "1st&2nd");
    assert_eq!(layer("@"), None);
}

#[test]
fn entities_and_a_missing_namespace_are_read() {
    let doctype = format!(
        "<!DOCTYPE svg [<!ENTITY ns 'http://www.w3.org/2000/svg'><!ENTITY data '{RETRACTED_PATH}'><!ENTITY whole \"{}\">]>",
        path(RETRACTED_PATH)
    );
    let cleaned = |root: &str, body: &str| {
        clean_with(format!("{doctype}<svg {root}>{body}</svg>"), Format::Svg, "")
    };
    assert!(cleaned("xmlns='&ns;'", "<path d='&data;&#10;h5'/>").is_mended());
    assert!(cleaned("", &path(RETRACTED_PATH)).is_mended());
    assert_eq!(cleaned("", "&whole;").codes()[0], Code::CannotRewrite);
}

#[test]
fn an_ellipse_that_fails_becomes_a_path_unless_that_would_change_its_style() {
    let ellipse =
        "<ellipse id='e' cx='5' rx='100' ry='30' fill='red'><title>An ellipse</title></ellipse>";
    assert!(matches!(clean_svg(ellipse).after.curves[0].spans[..], [Span::Arc(_)]));
    let cleaned = clean_with(svg(ellipse), Format::Svg, "threshold = 0.003");
    assert!(cleaned.is_mended() && cleaned.text().contains("<path id='e' d=\"M105 0C"));
    assert!(cleaned.text().contains("Z\" fill='red'><title>An ellipse</title></path>"));
    let styled = svg(&format!("<style>ellipse {{ stroke: red }}</style>{ellipse}"));
    assert_eq!(
        clean_with(styled, Format::Svg, "threshold = 0.003").codes()[0],
        Code::CannotRewrite
    );
}

#[test]
fn a_shape_that_another_files_style_sheet_may_paint_is_measured() {
    let text = svg(&format!("<path fill='none' d='{RETRACTED_PATH}'/>"));
    assert!(clean_with(&text, Format::Svg, "").outcome.segments.is_empty());
    assert!(
        clean_with(format!("<?xml-stylesheet href='a.css'?>{text}"), Format::Svg, "").is_mended()
    );
}

#[test]
fn no_other_file_is_opened() {
    let folder = tempfile::tempdir().unwrap();
    let other = folder.path().join("other.svg");
    std::fs::write(&other, svg(&format!("<path id='p' d='{RETRACTED_PATH}'/>"))).unwrap();
    let cleaned = clean_svg(&format!(
        "<image href='{0}' width='9' height='9'/><use href='{0}#p'/>",
        other.display()
    ));
    assert!(cleaned.before.curves.is_empty() && cleaned.before.unmodelled.get("image") == 1);
    assert_eq!(cleaned.codes()[0], Code::ExternalReference);
    let text =
        format!("<!DOCTYPE svg [<!ENTITY other SYSTEM '{}'>]><svg>&other;</svg>", other.display());
    assert!(Document::read(text.as_bytes(), Format::Svg, UnitChoice::default()).is_err());
}

#[test]
fn a_straight_segment_is_one_within_a_hundredth_of_a_millimetre() {
    let residual = |height: f64| {
        clean_svg(&path(&format!("M0 0C0 0 60 {height} 100 0"))).outcome.segments[0].residual_before
    };
    assert_eq!((residual(0.009), residual(0.011)), (0.0, 1.0));
}

#[test]
fn a_shape_that_is_not_understood_is_an_error_and_is_not_mended() {
    let symbol = "<symbol id='s'><ellipse rx='40%' ry='40%'/></symbol><use href='#s' width='9' height='9'/><use href='#s' width='90' height='9'/>";
    for body in [
        "<path style=\"d: path('M0 0H9')\" d='@'/>",
        "<path style='transform: scale(calc(2 * 5))' d='@'/>",
        symbol,
    ] {
        let cleaned = clean_svg(&body.replace('@', RETRACTED_PATH));
        assert!(
            cleaned.codes()[0] == Code::NotUnderstood
                && !cleaned.outcome.passes()
                && cleaned.outcome.edits.is_empty(),
            "{body}"
        );
    }
}

#[test]
fn a_hidden_clone_does_not_lend_its_layer_to_one_that_shows() {
    let body = format!(
        "<defs><path id='p' d='{RETRACTED_PATH}'/></defs><g id='notes'><use href='#p' display='none'/></g><g id='cut'><use href='#p'/></g>"
    );
    assert!(clean_with(svg(&body), Format::Svg, "input.skip_layers = 'notes'").is_mended());
    let none = clean_with(svg(&body), Format::Svg, "input.layers = 'cutt'");
    assert!(
        none.outcome.findings[0].severity == elastify_drawing::Severity::Warning
            && none.outcome.findings[0].message.contains("notes, cut")
    );
}
