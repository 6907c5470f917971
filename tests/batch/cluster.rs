//! The scripts for Slurm, run with the variables that it would set. `cluster/trial` tries them on a
//! real one.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::support::{Finished, finish, folder_with, in_repository};
use crate::{COUNT, field, read};

fn script(folder: &Path, name: &str, arguments: &str, variables: &[(&str, String)]) -> Finished {
    let mut command = Command::new("bash");
    command.current_dir(folder).arg(in_repository("cluster").join(name)).args(arguments.split(' '));
    command.envs(variables.iter().cloned()).env("BEZAM", env!("CARGO_BIN_EXE_bezam"));
    finish(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()), b"")
}

/// The names of the jobs, out of eight, that one task of an array runs. It gives `None` for a refusal.
fn jobs_of_task(task: usize, array: &[usize], shards: &str) -> Option<Vec<String>> {
    let folder = folder_with(&[("p.pas", COUNT), ("list", "p.pas\n".repeat(8).as_bytes())]);
    let variables = [
        ("SLURM_ARRAY_TASK_ID", task.to_string()),
        ("SLURM_ARRAY_TASK_MIN", array[0].to_string()),
        ("SLURM_ARRAY_TASK_MAX", array[array.len() - 1].to_string()),
        ("SLURM_ARRAY_TASK_COUNT", array.len().to_string()),
        ("BEZAM_SHARDS", shards.into()),
    ];
    let run = script(folder.path(), "batch.sbatch", "--list list --out out", &variables);
    if run.status != 0 {
        assert!(run.stderr.contains("BEZAM_SHARDS"), "{}", run.stderr);
        return None;
    }
    Some(field(&read(folder.path(), "out/results.jsonl"), "name"))
}

#[test]
fn part_of_an_array_runs_its_own_shards_or_is_refused() {
    assert_eq!(jobs_of_task(2, &[1, 2, 3, 4], "").unwrap(), ["p-2", "p-6"]);
    assert_eq!(jobs_of_task(2, &[0, 1, 2, 3], "").unwrap(), ["p-3", "p-7"]);
    assert_eq!(jobs_of_task(3, &[3], "8").unwrap(), ["p-3"]);
    assert_eq!(jobs_of_task(5, &[1, 2, 5], "8").unwrap(), ["p-5"]);
    assert_eq!(jobs_of_task(3, &[3], ""), None);
    assert_eq!(jobs_of_task(1, &[1, 2, 5], ""), None);
    assert_eq!(jobs_of_task(1, &[1, 2, 5], "4"), None);
}

/// Runs `tasks` of a campaign of two on a stand-in for libFuzzer, and then the merge.
fn campaign(fuzzer: &str, tasks: &[usize]) -> Finished {
    let folder = folder_with(&[("fuzzer", format!("#!/bin/sh\n{fuzzer}\n").as_bytes())]);
    fs::set_permissions(folder.path().join("fuzzer"), fs::Permissions::from_mode(0o755)).unwrap();
    fs::create_dir(folder.path().join("corpus")).unwrap();
    for task in tasks {
        let variables =
            [("SLURM_ARRAY_JOB_ID", "1".into()), ("SLURM_ARRAY_TASK_ID", task.to_string())];
        script(folder.path(), "fuzz.sbatch", "./fuzzer campaign corpus 1", &variables);
    }
    script(folder.path(), "merge.sbatch", "./fuzzer campaign corpus 2", &[])
}

#[test]
fn a_campaign_passes_only_if_every_task_has_fuzzed() {
    const FUZZES: &str = "echo '#5 INITED' >&2; echo '#25 DONE' >&2";
    let passed = campaign(FUZZES, &[1, 2]);
    assert!(passed.status == 0 && passed.stdout.contains("40 inputs"), "{}", passed.stderr);
    for (fuzzer, tasks) in [
        (FUZZES, &[1][..]),
        (FUZZES, &[]),
        ("true", &[1, 2]),
        ("echo '#5 INITED' >&2; echo '#5 DONE' >&2", &[1, 2]),
        ("echo '#5 INITED' >&2; [ $1 = -merge=1 ] || kill -KILL $$", &[1, 2]),
    ] {
        assert_eq!(campaign(fuzzer, tasks).status, 1, "{fuzzer} as {tasks:?}");
    }
}
