//! Measures speed and memory. Each target is a ratio within this run, or a figure for one core.

mod inputs;
mod kernel;

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::sample::Sorted;
use crate::shell::{Profile, Targets, cargo, elastify, succeed};
use inputs::{STANDARD, dxf, splines, svg};

/// GNU time, which knows a program's peak memory.
const TIME: &str = "/usr/bin/time";

const PEER: &str = "import sys, time, ezdxf
start = time.perf_counter()
ezdxf.readfile(sys.argv[1]).saveas(sys.argv[2])
print(time.perf_counter() - start)";

struct Bench {
    binary: OsString,
    folder: PathBuf,
}

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    /// `None` without GNU time.
    megabytes: Option<f64>,
}

impl Bench {
    fn file(&self, name: &str, content: String) -> Result<PathBuf> {
        fs::write(self.folder.join(name), content)?;
        Ok(self.folder.join(name))
    }

    fn small_files(&self, count: usize) -> Result<PathBuf> {
        let name = format!("{count}-files");
        fs::create_dir(self.folder.join(&name))?;
        for i in 0..count {
            let splines = splines(i as u64, 4, 8);
            let (extension, text) =
                if i % 2 == 0 { ("dxf", dxf(&splines)?) } else { ("svg", svg(&splines)?) };
            self.file(&format!("{name}/{i}.{extension}"), text)?;
        }
        Ok(self.folder.join(name))
    }

    /// The whole default job into an empty folder: the median time of some runs, and their peak.
    fn cost(&self, name: &str, input: &Path, flags: &[&str], runs: usize) -> Result<Cost> {
        let (output, peak) = (self.folder.join("out"), self.folder.join("peak"));
        let (mut times, mut megabytes) = (Vec::new(), None);
        for _ in 0..runs {
            let has_time = cfg!(target_os = "linux") && Path::new(TIME).exists();
            let mut command =
                Command::new(if has_time { TIME.into() } else { self.binary.clone() });
            if has_time {
                command.args(["-q", "-f", "%M", "-o"]).arg(&peak).arg(&self.binary);
            }
            command
                .arg("run")
                .arg(input)
                .arg("-o")
                .arg(&output)
                .args(flags)
                .stdout(Stdio::null())
                .stderr(Stdio::null());
            let start = Instant::now();
            ensure!(matches!(command.status()?.code(), Some(0 | 1)), "{command:?} failed");
            times.push(start.elapsed().as_secs_f64());
            let kilobytes =
                fs::read_to_string(&peak).ok().and_then(|text| text.trim().parse::<f64>().ok());
            megabytes = kilobytes.map(|size| f64::max(size * 1.024e-3, megabytes.unwrap_or(0.0)));
            fs::remove_dir_all(&output)?;
        }
        let seconds = Sorted::new(times).quantile(0.5);
        println!(
            "  {name:<44} {seconds:>7.3} s {:>9}",
            megabytes.map_or(String::new(), |size| format!("{size:.0} MB"))
        );
        Ok(Cost { seconds, megabytes })
    }

    /// How long ezdxf takes to load and save a file, where it is installed.
    fn peer(&self, input: &Path) -> Option<f64> {
        let output = Command::new("python3")
            .args(["-c", PEER])
            .arg(input)
            .arg(self.folder.join("peer.dxf"))
            .output()
            .ok()?;
        String::from_utf8(output.stdout).ok()?.trim().parse().ok()
    }
}

fn growth(targets: &mut Targets, name: &str, small: Cost, large: Cost) {
    targets.at_most(
        &format!("{name}: time at ten times the size"),
        large.seconds / small.seconds,
        12.0,
    );
    if let Some((small, large)) = small.megabytes.zip(large.megabytes) {
        targets.at_most(&format!("{name}: memory at ten times the size"), large / small, 12.0);
    }
}

pub(crate) fn run(quick: bool) -> Result<()> {
    if cfg!(debug_assertions) {
        return succeed(
            cargo("run --release --package xtask -- bench").args(quick.then_some("--quick")),
        );
    }
    let scratch = tempfile::tempdir()?;
    let bench = Bench {
        binary: elastify(Profile::Release)?.get_program().to_owned(),
        folder: scratch.path().to_owned(),
    };
    let mut targets = Targets::default();
    kernel::run(&mut targets)?;

    println!("The whole default job, on {} cores", rayon::current_num_threads());
    let standard = splines(1, STANDARD, 8);
    let (as_dxf, as_svg) = (
        bench.file("standard.dxf", dxf(&standard)?)?,
        bench.file("standard.svg", svg(&standard)?)?,
    );
    let (dxf_cost, svg_cost) = (
        bench.cost("Standard DXF", &as_dxf, &[], 9)?,
        bench.cost("Standard SVG", &as_svg, &[], 9)?,
    );
    let [one, two] = ["1", "2"].map(|jobs| {
        bench.cost(&format!("Standard DXF, --jobs {jobs}"), &as_dxf, &["--jobs", jobs], 9)
    });
    match bench.peer(&as_dxf) {
        Some(seconds) => {
            println!("  {:<44} {seconds:>7.3} s", "ezdxf, only loading and saving it");
            targets.at_least("ezdxf's time over ours", seconds / dxf_cost.seconds, 10.0);
        }
        None => println!("  ezdxf is not installed, so there is no peer."),
    }
    targets.at_most("SVG's time over DXF's", svg_cost.seconds / dxf_cost.seconds, 1.0);
    targets.at_least("One core's time over two's", one?.seconds / two?.seconds, 1.6);
    dxf_cost
        .megabytes
        .into_iter()
        .for_each(|peak| targets.at_most("Standard DXF: peak memory, MB", peak, 250.0));
    if quick {
        return targets.finish();
    }

    let large = bench.file("large.dxf", dxf(&splines(1, 10 * STANDARD, 8))?)?;
    growth(
        &mut targets,
        "Standard DXF",
        dxf_cost,
        bench.cost("Ten times the standard DXF", &large, &[], 3)?,
    );
    let path = |segments: usize, runs| {
        bench.cost(
            &format!("One path of {segments} segments"),
            &bench.file("path.svg", svg(&splines(1, 1, segments + 3))?)?,
            &[],
            runs,
        )
    };
    let paths = [path(10_000, 9)?, path(100_000, 9)?, path(1_000_000, 3)?];
    growth(&mut targets, "A path of 10,000", paths[0], paths[1]);
    growth(&mut targets, "A path of 100,000", paths[1], paths[2]);
    let [few, many] = [500, 5000].map(|count| {
        bench.cost(&format!("{count} small files"), &bench.small_files(count)?, &[], 5)
    });
    growth(&mut targets, "500 files", few?, many?);
    targets.finish()
}
