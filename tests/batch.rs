//! `bezam batch`

#[cfg(unix)]
#[path = "batch/cluster.rs"]
mod cluster;
#[path = "batch/staleness.rs"]
mod staleness;
mod support;

use std::fs;
use std::io::Write;
use std::path::Path;

use serde_json::Value;
use support::{bezam, command, folder_with, in_repository};

const DOUBLE: &[u8] = b"_PROGRAM P; _VAR N: INTEGER; _BEGIN READ(N); WRITELN(2 * N:1) _END.";
const COUNT: &[u8] = b"_PROGRAM P; _VAR N: INTEGER;
    _BEGIN OPEND('B     '); _BRANCH 1 _OF GETD(1, N); N := 0 _END; N := N + 1; PUTD(1, N); WRITELN(N:1) _END.";
const LIST: &str = r#"
# Every way for a job to end.
a/p.pas
b/P.pas
{"file": "a/p.pas", "name": "named", "input": "other.txt"}
{"file": "a/p.pas", "name": "cut", "limit": 10}
broken.pas
absent.pas
count.pas
count.pas
hello.msas
"#;

fn sources() -> tempfile::TempDir {
    let hello = fs::read(in_repository("examples/hello.msas")).unwrap();
    let folder = folder_with(&[
        ("list", LIST.as_bytes()),
        ("other.txt", b"50"),
        ("broken.pas", b"X"),
        ("count.pas", COUNT),
        ("hello.msas", &hello),
    ]);
    for (name, content) in [("a/p.pas", DOUBLE), ("a/p.input", b"21"), ("b/P.pas", DOUBLE)] {
        fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        fs::write(folder.path().join(name), content).unwrap();
    }
    folder
}

fn read(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).unwrap()
}

fn field(results: &str, name: &str) -> Vec<String> {
    results
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap()[name].as_str().unwrap().into())
        .collect()
}

#[test]
fn each_job_has_its_own_input_limit_folder_and_fate_whatever_the_threads() {
    let folder = sources();
    let path = folder.path();
    assert_eq!(bezam(path, "batch --list list --out one --jobs 1", b"").status, 4);
    bezam(path, "batch --list list --out many --jobs 7", b"");
    let results = read(path, "one/results.jsonl");
    assert_eq!(results, read(path, "many/results.jsonl"));
    assert_eq!(
        field(&results, "name"),
        ["p-1", "P-2", "named", "cut", "broken", "absent", "count-7", "count-8", "hello"]
    );
    assert_eq!(
        field(&results, "stop"),
        [
            "finished", "fault", "finished", "limit", "error", "error", "finished", "finished",
            "finished"
        ]
    );
    assert_eq!([read(path, "many/p-1.out"), read(path, "many/named.out")], ["42\n", "100\n"]);
    assert!(
        read(path, "one/count-8.out").ends_with("\n1\n")
            && path.join("one/count-8.files/B.bzd").is_file()
    );
}

#[test]
fn shards_are_disjoint_and_merge_into_the_whole() {
    let folder = sources();
    let path = folder.path();
    bezam(path, "batch --list list --out whole", b"");
    let mut apart = Vec::new();
    for shard in 1..=4 {
        bezam(path, &format!("batch --list list --out shared --shard {shard}/4"), b"");
        bezam(path, &format!("batch --list list --out {shard} --shard {shard}/4"), b"");
        apart.extend(
            read(path, &format!("{shard}/results.jsonl")).lines().map(|line| format!("{line}\n")),
        );
    }
    apart.sort();
    assert_eq!(
        [read(path, "shared/results.jsonl"), apart.concat()],
        [(); 2].map(|()| read(path, "whole/results.jsonl"))
    );
    assert_eq!(bezam(path, "batch --list list --out x --shard 0/4", b"").status, 2);
}

#[test]
fn only_what_has_changed_runs_again() {
    let folder = sources();
    let path = folder.path();
    let ran = |options: &str| {
        bezam(path, &format!("batch a/p.pas count.pas --out out --stats s.jsonl{options}"), b"");
        field(&read(path, "s.jsonl"), "name")
    };
    assert_eq!((ran(""), ran("")), (vec!["p".into(), "count".into()], vec![]));
    fs::write(path.join("a/p.input"), "4").unwrap();
    assert_eq!((ran(""), read(path, "out/p.out")), (vec!["p".into()], "8\n".into()));
    assert_eq!(ran(" --limit 999999").len(), 2);
}

#[test]
#[cfg(unix)]
fn a_batch_that_is_killed_resumes() {
    let folder = folder_with(&[("first.pas", COUNT), ("slow.pas", DOUBLE), ("last.pas", COUNT)]);
    let path = folder.path();
    // A named pipe holds the second job up for as long as we like.
    assert!(
        std::process::Command::new("mkfifo").arg(path.join("pipe")).status().unwrap().success()
    );
    fs::write(
        path.join("list"),
        "first.pas\n{\"file\": \"slow.pas\", \"input\": \"pipe\"}\nlast.pas",
    )
    .unwrap();
    let mut child = command(path, "batch --list list --out out --jobs 1").spawn().unwrap();
    let mut pipe = fs::File::create(path.join("pipe")).unwrap();
    pipe.write_all(b"1").unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    drop(pipe);

    fs::remove_file(path.join("pipe")).unwrap();
    fs::write(path.join("pipe"), "8").unwrap();
    assert_eq!(bezam(path, "batch --list list --out out --stats s.jsonl", b"").status, 0);
    assert_eq!(field(&read(path, "s.jsonl"), "name"), ["slow", "last"]);
    assert_eq!(
        (field(&read(path, "out/results.jsonl"), "name").len(), read(path, "out/slow.out")),
        (3, "16\n".into())
    );
}

#[test]
fn a_record_of_format_1_still_counts() {
    let record = fs::read(in_repository("tests/formats/record-1.json")).unwrap();
    let folder = folder_with(&[("old.pas", DOUBLE), ("old.input", b"1"), ("new.pas", COUNT)]);
    fs::create_dir_all(folder.path().join("out/records")).unwrap();
    fs::write(folder.path().join("out/records/old.json"), &record).unwrap();
    bezam(folder.path(), "batch old.pas new.pas --out out --shard 2/2", b"");
    assert!(read(folder.path(), "out/results.jsonl").as_bytes().starts_with(&record));
}
