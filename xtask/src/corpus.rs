//! Compares lists of stages on a folder of real drawings.

use std::path::Path;
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::shell::{Profile, elastify, report, root};

const PIPELINES: [&str; 9] = [
    "optimal, split",
    "split",
    "feedback, split",
    "geometric, split",
    "feedback, optimal, split",
    "optimal",
    "feedback",
    "geometric",
    "strips, optimal, split",
];

/// Leaves each list's results in `out/corpus/`, for other programs to check.
pub(crate) fn run(folder: &Path) -> Result<()> {
    let binary = elastify(Profile::Release)?;
    println!(
        "| Stages | Failing | Segments out | Total move, mm | Strips | Largest gap, mm | Seconds |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for stages in PIPELINES {
        let output = root().join("out/corpus").join(stages.replace(", ", "-"));
        let config = output.with_extension("toml");
        std::fs::create_dir_all(&output)?;
        std::fs::write(
            &config,
            stages
                .split(", ")
                .map(|kind| format!("[[stage]]\nkind = \"{kind}\"\n"))
                .collect::<String>(),
        )?;
        let (start, mut command) =
            (Instant::now(), std::process::Command::new(binary.get_program()));
        let run = command
            .arg("run")
            .arg(folder)
            .arg("-o")
            .arg(&output)
            .arg("-c")
            .arg(&config)
            .arg("--quiet")
            .output()?;
        let seconds = start.elapsed().as_secs_f64();
        ensure!(
            matches!(run.status.code(), Some(0 | 1)),
            "{}",
            String::from_utf8_lossy(&run.stderr)
        );

        let report = report(&output)?;
        let files = report["files"].as_array().into_iter().flatten();
        let segments = files.flat_map(|file| file["segments"].as_array().into_iter().flatten());
        let moved: f64 = segments.filter_map(|segment| segment["move_mm"].as_f64()).sum();
        let [failing, out, strips, gap] =
            ["failing", "segments_out", "strips", "max_gap_mm"].map(|key| &report["summary"][key]);
        println!(
            "| `{stages}` | {failing} | {out} | {moved:.1} | {strips} | {:.2} | {seconds:.1} |",
            gap.as_f64().unwrap_or(f64::NAN)
        );
    }
    Ok(())
}
