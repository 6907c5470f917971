//! A batch must never pass off a stale or a mixed-up result as a job's own.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::{bezam, folder_with, in_repository, material};
use crate::{COUNT, DOUBLE, field, read};

/// Runs a batch into `out`, and gives the names of the jobs that ran now.
fn ran(folder: &Path, arguments: &str) -> Vec<String> {
    bezam(folder, &format!("batch {arguments} --out out --stats s.jsonl"), b"");
    field(&read(folder, "s.jsonl"), "name")
}

#[test]
fn files_that_share_a_base_name_stay_apart() {
    let program = b"_PROGRAM TWO(P, Q); _VAR P, Q: TEXT; _BEGIN WRITELN(P@, Q@) _END.";
    let folder = folder_with(&[("two.pas", program)]);
    let path = folder.path();
    for (name, text) in [("a", "A\n"), ("b", "B\n")] {
        fs::create_dir(path.join(name)).unwrap();
        fs::write(path.join(name).join("data.txt"), text).unwrap();
    }
    let options = "--file P=a/data.txt --file Q=b/data.txt --output 2=data.txt";
    assert_eq!(ran(path, &format!("two.pas {options}")), ["two"]);
    assert_eq!(read(path, "out/two.out"), "AB\n");
    let own =
        ["data", "data-2", "data-3"].map(|name| read(path, &format!("out/two.files/{name}.txt")));
    assert_eq!(own, ["A\n", "B\n", ""]);

    // A job's folder is emptied before it runs, so an input in there would be lost.
    let run = bezam(path, "batch two.pas --out out --file P=out/two.files/data.txt", b"");
    assert!(run.status == 1 && run.stderr.contains("both input and output"), "{}", run.stderr);
    assert_eq!(read(path, "out/two.files/data.txt"), "A\n");
}

#[test]
fn the_tapes_and_the_division_are_in_the_fingerprint() {
    let folder = folder_with(&[("p.pas", COUNT)]);
    let path = folder.path();
    fs::create_dir(path.join("tapes")).unwrap();
    fs::write(path.join("tapes/monsys.9"), "one").unwrap();
    assert_eq!(ran(path, "p.pas --tapes tapes"), ["p"]);
    fs::write(path.join("tapes/README.md"), "This is no tape.").unwrap();
    fs::rename(path.join("tapes"), path.join("moved")).unwrap();
    assert!(ran(path, "p.pas --tapes moved --engine interp --division dubna").is_empty());
    fs::write(path.join("moved/monsys.9"), "two").unwrap();
    assert_eq!(ran(path, "p.pas --tapes moved"), ["p"]);
    assert_eq!(ran(path, "p.pas --tapes moved --division hardware"), ["p"]);
}

#[test]
fn a_job_that_failed_on_a_blank_tape_runs_again_on_the_real_one() {
    let Some(tapes) = material("besm6/tapes") else { return };
    let monitor = fs::read(tapes.join("monsys.9")).unwrap();
    let deck = fs::read(in_repository("benches/decks/one-line.dub")).unwrap();
    let folder = folder_with(&[("job.dub", &deck), ("monsys.9", &vec![0; monitor.len()])]);
    let batch = |tapes: &Path| {
        let arguments =
            format!("batch job.dub --out out --limit 99000000 --tapes {}", tapes.display());
        bezam(folder.path(), &arguments, b"").status
    };
    assert_ne!(batch(".".as_ref()), 0);
    assert_eq!(batch(&tapes), 0);
}

#[test]
fn a_merge_leaves_out_the_stale_results_of_other_shards() {
    let folder = folder_with(&[("a.pas", DOUBLE), ("a.input", b"1"), ("b.pas", COUNT)]);
    let path = folder.path();
    let names = || field(&read(path, "out/results.jsonl"), "name");
    ran(path, "a.pas b.pas");
    fs::write(path.join("a.input"), "2").unwrap();
    let run = bezam(path, "batch a.pas b.pas --out out --shard 2/2", b"");
    assert_eq!(names(), ["b"]);
    assert!(run.stderr.contains("stale result of a"), "{}", run.stderr);
    ran(path, "a.pas b.pas --shard 1/2");
    assert_eq!(names(), ["a", "b"]);
}

#[test]
fn a_result_of_format_1_is_checked_as_far_as_it_can_be_and_then_made_again() {
    let folder = folder_with(&[("old.pas", DOUBLE), ("old.input", b"1"), ("new.pas", COUNT)]);
    let path = folder.path();
    fs::create_dir_all(path.join("out/records")).unwrap();
    fs::copy(in_repository("tests/formats/record-1.json"), path.join("out/records/old.json"))
        .unwrap();
    fs::write(path.join("out/old.out"), "2\n").unwrap();
    for other in ["--limit 999999", "--division hardware"] {
        ran(path, &format!("old.pas new.pas --shard 2/2 {other}"));
        assert_eq!(field(&read(path, "out/results.jsonl"), "name"), ["new"]);
    }
    assert_eq!(ran(path, "old.pas"), ["old"]);
    let record: Value = serde_json::from_str(&read(path, "out/results.jsonl")).unwrap();
    assert_eq!(record["version"], 2);
    assert!(record["bezam"].as_str().unwrap().starts_with(concat!(env!("CARGO_PKG_VERSION"), "+")));
}

#[test]
fn a_record_of_format_2_opens() {
    let line = read(&in_repository("tests/formats"), "record-2.json");
    let record: bezam::batch::Record = serde_json::from_str(&line).unwrap();
    assert_eq!(serde_json::to_string(&record).unwrap(), line.trim_end());
}

#[test]
#[cfg(unix)]
fn a_job_that_reads_a_pipe_is_never_taken_for_done() {
    let folder = folder_with(&[("p.pas", DOUBLE)]);
    for (input, output) in [(b"1", "2\n"), (b"2", "4\n")] {
        bezam(folder.path(), "batch p.pas --out out --input 1=/dev/stdin", input);
        assert_eq!(read(folder.path(), "out/p.out"), output);
    }
}

#[test]
fn no_job_is_run_by_two_processes() {
    let endless = b" again: 1,utm, 1\n ,uj, again";
    let folder = folder_with(&[("p.madlen", endless), ("list", "p.madlen\n".repeat(6).as_bytes())]);
    let batch = |stats: &str| {
        let options = "--list list --out out --jobs 1 --engine reference --limit 2000000";
        let run = bezam(folder.path(), &format!("batch {options} --stats {stats}"), b"");
        let names = field(&read(folder.path(), stats), "name");
        let summary = format!("6 of 6 jobs are done, {} of them earlier", 6 - names.len());
        assert!(run.stderr.contains(&summary), "{}", run.stderr);
        names
    };
    let mut names = std::thread::scope(|scope| {
        ["one", "two"].map(|stats| scope.spawn(move || batch(stats))).map(|run| run.join().unwrap())
    })
    .concat();
    names.sort();
    assert_eq!(names, ["p-1", "p-2", "p-3", "p-4", "p-5", "p-6"]);
}
