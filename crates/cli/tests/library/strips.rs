//! The strips, the material and the shop drawing.

use elastify_drawing::Code;
use elastify_elastica::Elastica;
use elastify_formats::{Format, write};
use elastify_pipeline::shop_drawing;
use kurbo::{Point, Vec2};

use crate::support::*;

const STRIPS: &str = "stage = [{ kind = 'strips' }]\n";

/// Forty points of a strip from its reported numbers alone, by the classical Runge-Kutta method.
fn integrated(strip: &Elastica) -> Vec<Point> {
    let (h, mut state) = (strip.length / 1000.0, [0.0, 0.0, strip.angle]);
    let rate = |[x, y, angle]: [f64; 3]| {
        [
            libm::cos(angle),
            libm::sin(angle),
            strip.curvature + strip.lambda.y * x - strip.lambda.x * y,
        ]
    };
    let mut step = || {
        let ahead =
            |rates: [f64; 3], share: f64| rate([0, 1, 2].map(|i| state[i] + share * h * rates[i]));
        let a = rate(state);
        let b = ahead(a, 0.5);
        let c = ahead(b, 0.5);
        let d = ahead(c, 1.0);
        state = [0, 1, 2].map(|i| state[i] + h * (a[i] + 2.0 * (b[i] + c[i]) + d[i]) / 6.0);
        strip.start + Vec2::new(state[0], state[1])
    };
    (0..40).filter_map(|_| (0..25).map(|_| step()).reduce(|_, later| later)).collect()
}

#[test]
fn strips_lie_within_the_tolerance_of_the_original_at_every_placement() {
    for (bytes, format) in SAMPLES {
        let cleaned = clean_with(bytes, format, STRIPS);
        assert!(cleaned.is_mended() && !cleaned.codes().contains(&Code::RunNotLaid));
        for strip in &cleaned.outcome.strips {
            let original = chain(
                &cleaned.before.curves[cleaned.outcome.segments[*strip.segments.start()].curve],
                strip.placement,
            );
            let points = integrated(&strip.fit.strip);
            assert!(strip.fit.stable && farthest(&points, &original) <= 0.5);
            assert!(points[39].distance(strip.fit.end.point) < 0.02);
        }
    }
}

#[test]
fn without_the_stage_each_strip_lies_its_gap_from_the_cleaned_drawing() {
    let cleaned = clean_with(SAMPLES[1].0, Format::Dxf, "");
    assert_eq!(
        cleaned.outcome.strips.len(),
        cleaned.after.curves.iter().map(|curve| cubics(curve).len()).sum::<usize>()
    );
    for strip in &cleaned.outcome.strips {
        let drawn = chain(
            &cleaned.after.curves[cleaned.outcome.segments[*strip.segments.start()].curve],
            0,
        );
        assert!(
            (farthest(&integrated(&strip.fit.strip), &drawn) - strip.fit.gap).abs()
                <= 0.04 * strip.fit.gap + 1e-3
        );
    }
}

/// A quarter circle of radius 1 m, in a material with these further keys.
fn in_material(keys: &str) -> Cleaned {
    let text = dxf(&bezier(
        &list(41, &[1.0, 0.5f64.sqrt(), 1.0]),
        &[(1000.0, 0.0), (1000.0, 1000.0), (0.0, 1000.0)],
    ));
    clean_with(
        text,
        Format::Dxf,
        &format!("[material]\nthickness = '4 mm'\nwidth = '30 mm'\nmodulus = '10 GPa'\n{keys}"),
    )
}

#[test]
fn a_circle_has_the_stress_and_moment_of_pure_bending() {
    let cleaned = in_material("allowable_stress = '21 MPa'");
    let loads = cleaned.outcome.strips[0].loads.as_ref().unwrap();
    assert!(
        cleaned.outcome.passes()
            && (loads.stress_mpa - 20.0).abs() < 0.02
            && loads.end_force_n < 0.01,
        "{loads:?}"
    );
    assert!(
        (loads.start_moment_nmm - 1600.0).abs() < 2.0
            && (loads.end_moment_nmm - 1600.0).abs() < 2.0,
        "{loads:?}"
    );
}

#[test]
fn what_the_material_cannot_do_is_an_error() {
    assert_eq!(in_material("allowable_stress = '19 MPa'").codes(), [Code::TooTight]);
    assert_eq!(in_material("allowable_stress = '19 MPa'\nmin_radius = '0.9 m'").codes(), []);
    assert_eq!(
        in_material("allowable_stress = '99 MPa'\nmin_radius = '1.1 m'\nmax_length = '1.5 m'")
            .codes(),
        [Code::TooTight, Code::TooLong]
    );
    let material = "[material]\nthickness = '0.1 mm'\nwidth = '1 mm'\nmodulus = '1 GPa'\nallowable_stress = '1 GPa'\nmax_gap = '0.5 mm'";
    assert!(clean_with(SAMPLES[1].0, Format::Dxf, material).codes().contains(&Code::GapTooLarge));
    assert!(clean_with(SAMPLES[1].0, Format::Dxf, &format!("{STRIPS}{material}")).outcome.passes());
}

#[test]
fn an_unstable_strip_is_a_warning_and_with_a_material_an_error() {
    let text = svg("<path d='M0 0C70-60 40 60 100 0'/>");
    let config = "threshold = 1\n";
    let loose = clean_with(&text, Format::Svg, config);
    assert!(loose.codes().contains(&Code::Unstable) && loose.outcome.passes());
    let material = "[material]\nthickness = '0.001 mm'\nwidth = '1 mm'\nmodulus = '1 GPa'\nallowable_stress = '1 GPa'";
    assert!(!clean_with(&text, Format::Svg, &format!("{config}{material}")).outcome.passes());
}

#[test]
fn the_shop_drawing_has_each_strip_with_its_clamps_and_number() {
    let cleaned = clean_with(SAMPLES[1].0, Format::Dxf, STRIPS);
    let (shop, count) = (
        read(
            write(&shop_drawing(&cleaned.before, &cleaned.outcome), Format::Dxf).unwrap().bytes,
            Format::Dxf,
        ),
        cleaned.outcome.strips.len(),
    );
    let on = |layer| {
        shop.curves
            .iter()
            .filter(|curve| shop.layer_name(&curve.placements[0].style) == Some(layer))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        (on("strips").len(), on("clamps").len(), &shop.texts[count - 1].content),
        (count, 2 * count, &count.to_string())
    );
    for (curve, strip) in on("strips").into_iter().zip(&cleaned.outcome.strips) {
        assert!(farthest(&integrated(&strip.fit.strip), &chain(curve, 0)) < 0.01);
    }
}

#[test]
fn the_free_fit_is_reported_on_request() {
    let cleaned = clean_with(SAMPLES[0].0, Format::Svg, "output.free_fit = true");
    assert!(
        cleaned.outcome.strips.iter().all(|strip| strip
            .free
            .as_ref()
            .is_some_and(|free| free.l2 < 0.01 && free.l2 <= free.h1))
    );
}

#[test]
fn strips_are_no_tighter_than_the_material_allows_where_the_drawing_is_not() {
    // This ellipse's tightest radius is 800² / 1600 = 400 mm.
    let oval = dxf("0 ELLIPSE|10 0|20 0|11 1600|21 0|40 0.5|41 0|42 6.283185307179586");
    let config = |radius: u32| {
        format!(
            "{STRIPS}[material]\nthickness = '3 mm'\nwidth = '40 mm'\nmodulus = '10 GPa'\n\
             allowable_stress = '40 MPa'\nmin_radius = '{radius} mm'"
        )
    };
    assert!(clean_with(&oval, Format::Dxf, &config(395)).is_mended());
    assert_eq!(clean_with(&oval, Format::Dxf, &config(450)).codes()[0], Code::TooTight);
}

#[test]
fn a_symmetric_run_gets_the_same_strips_from_either_end() {
    let config = "tolerance = '2 mm'\nstage = [{ kind = 'strips', min_length = '300 mm', max_length = '500 mm' }]";
    let [forward, backward] = [1, -1].map(|z| {
        let text = dxf(&format!(
            "0 ELLIPSE|10 0|20 0|11 800|21 0|230 {z}|40 0.6|41 0|42 6.283185307179586"
        ));
        chain(&clean_with(text, Format::Dxf, config).after.curves[0], 0)
    });
    assert!(apart(&forward, &backward) < 1e-3);
}
