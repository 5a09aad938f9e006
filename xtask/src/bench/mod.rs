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

    /// The whole default job, into an empty folder.
    fn once(&self, input: &Path, flags: &[&str]) -> Result<Cost> {
        let (output, peak) = (self.folder.join("out"), self.folder.join("peak"));
        let has_time = cfg!(target_os = "linux") && Path::new(TIME).exists();
        let mut command = Command::new(if has_time { TIME.into() } else { self.binary.clone() });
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
        let seconds = start.elapsed().as_secs_f64();
        fs::remove_dir_all(&output)?;
        let kilobytes =
            fs::read_to_string(&peak).ok().and_then(|text| text.trim().parse::<f64>().ok());
        Ok(Cost { seconds, megabytes: kilobytes.map(|size| size * 1.024e-3) })
    }

    /// The median time and the highest peak of each job. They take turns, so that a machine whose
    /// speed drifts slows them alike.
    fn costs<const N: usize>(
        &self,
        jobs: [(&str, &Path, &[&str]); N],
        runs: usize,
    ) -> Result<[Cost; N]> {
        let turns =
            jobs.iter().cycle().take(N * runs).map(|(_, input, flags)| self.once(input, flags));
        let all = turns.collect::<Result<Vec<_>>>()?;
        Ok(std::array::from_fn(|i| {
            let own = || all.iter().skip(i).step_by(N);
            let seconds = Sorted::new(own().map(|cost| cost.seconds).collect()).quantile(0.5);
            let megabytes = own().filter_map(|cost| cost.megabytes).reduce(f64::max);
            let peak = megabytes.map_or(String::new(), |size| format!("{size:.0} MB"));
            println!("  {:<44} {seconds:>7.3} s {peak:>9}", jobs[i].0);
            Cost { seconds, megabytes }
        }))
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
    let jobs: [(&str, &Path, &[&str]); 4] = [
        ("Standard DXF", &as_dxf, &[]),
        ("Standard SVG", &as_svg, &[]),
        ("Standard DXF, one thread", &as_dxf, &["-j1"]),
        ("Standard DXF, two threads", &as_dxf, &["-j2"]),
    ];
    let before = bench.peer(&as_dxf);
    let [dxf_cost, svg_cost, one, two] = bench.costs(jobs, 9)?;
    // The peer runs on either side of our runs, and its quicker time counts.
    match before.and_then(|seconds| Some(seconds.min(bench.peer(&as_dxf)?))) {
        Some(seconds) => {
            println!("  {:<44} {seconds:>7.3} s", "ezdxf, only loading and saving it");
            targets.at_least("ezdxf's time over ours", seconds / dxf_cost.seconds, 10.0);
        }
        None => println!("  ezdxf is not installed, so there is no peer."),
    }
    targets.at_most("SVG's time over DXF's", svg_cost.seconds / dxf_cost.seconds, 1.0);
    targets.at_least("One core's time over two's", one.seconds / two.seconds, 1.6);
    dxf_cost
        .megabytes
        .into_iter()
        .for_each(|peak| targets.at_most("Standard DXF: peak memory, MB", peak, 250.0));
    if quick {
        return targets.finish();
    }

    let large = bench.file("large.dxf", dxf(&splines(1, 10 * STANDARD, 8))?)?;
    let [large] = bench.costs([("Ten times the standard DXF", &large, &[])], 3)?;
    growth(&mut targets, "Standard DXF", dxf_cost, large);
    let path = |segments: usize| {
        bench.file(&format!("{segments}.svg"), svg(&splines(1, 1, segments + 3))?)
    };
    let (short, long, longest) = (path(10_000)?, path(100_000)?, path(1_000_000)?);
    let paths = bench.costs(
        [
            ("One path of 10,000 segments", &short, &[]),
            ("One path of 100,000 segments", &long, &[]),
            ("One path of 1,000,000 segments", &longest, &[]),
        ],
        3,
    )?;
    growth(&mut targets, "A path of 10,000", paths[0], paths[1]);
    growth(&mut targets, "A path of 100,000", paths[1], paths[2]);
    let (few, many) = (bench.small_files(500)?, bench.small_files(5000)?);
    let [few, many] =
        bench.costs([("500 small files", &few, &[]), ("5,000 small files", &many, &[])], 5)?;
    growth(&mut targets, "500 files", few, many);
    targets.finish()
}
