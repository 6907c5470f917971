//! Jobs under the Dubna monitor. They need the tapes in the outside material.

mod support;

use std::fs;
use std::path::{Path, PathBuf};

use support::{Finished, command, files, finish, fold, folder_with, in_repository, material};
use tempfile::TempDir;

const ZONE_BYTES: usize = 6 * 1024;

const HELLO: &str = "      program hello
      print 1
    1 format(8h privet!)
      end
";

/// A folder to work in, and the tapes.
struct Centre {
    folder: TempDir,
    tapes: PathBuf,
}

impl Centre {
    fn open() -> Option<Self> {
        Some(Self { folder: folder_with(&[]), tapes: material("besm6/tapes")? })
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn bezam(&self, arguments: &str) -> Finished {
        finish(command(self.folder.path(), arguments).env("BESM6_PATH", &self.tapes), b"")
    }

    fn run(&self, cards: &str) -> Finished {
        fs::write(self.path("job.dub"), format!("*name test\n{cards}*end file\n")).unwrap();
        self.bezam("run job.dub --limit 100000000")
    }

    fn fortran(&self, statements: &str) -> Finished {
        self.run(&format!("*no list\n      program main\n{statements}      end\n*execute\n"))
    }

    /// Runs a program that writes its page 1, which starts with 7, to zone 1 of `unit`.
    fn write_zone(&self, cards: &str, unit: &str) -> Finished {
        self.run(&format!(
            "{cards}*assem\n program: ,name,\n ,xta, =7\n ,atx, 2000b\n ,*70, out\n ,*74,\n \
             out: ,log, 0000 0100 00{unit} 0001\n ,end,\n*execute\n"
        ))
    }
}

#[test]
fn a_card_that_is_not_read_whole_is_reported_with_its_line() {
    let Some(centre) = Centre::open() else { return };
    let run = centre.run(&format!("c{}x\nc €\n{HELLO}*execute\n", " ".repeat(79)));
    assert!(run.status == 0 && run.stdout.contains("PRIVET!"), "{}", run.stdout);
    assert!(run.stderr.contains("line 2: the card is cut off after 80 columns"), "{}", run.stderr);
    assert!(run.stderr.contains("line 3: a card cannot hold '€'"), "{}", run.stderr);
}

#[test]
fn tabs_in_a_deck_give_the_result_of_its_twin_with_blanks() {
    let Some(centre) = Centre::open() else { return };
    let tabbed = "\tprogram p\n\tcall a\n\tprint 10,\n\t1 7\n10\tformat(i3)\n\tend\n\
                  *assem\n a:\t,name,\n\t13,uj,\n\t,end,\n*execute\n";
    let plain = "      program p\n      call a\n      print 10,\n     1 7\n10    format(i3)\n      end\n\
                 *assem\n a: ,name,\n 13,uj,\n ,end,\n*execute\n";
    let (tabbed, plain) = (centre.run(tabbed), centre.run(plain));
    assert!(plain.stdout.ends_with(" 7\n"), "{}", plain.stdout);
    assert_eq!((tabbed.stdout, tabbed.stderr), (plain.stdout, String::new()));
}

#[test]
fn a_text_file_is_read_by_the_rules_of_a_deck() {
    let Some(centre) = Centre::open() else { return };
    let text = format!("ЗДРАВСТВУЙТЕ\tДРУЗЬЯ\r№\r{}\r", "X".repeat(81));
    fs::write(centre.path("data.txt"), encoding_rs::WINDOWS_1251.encode(&text).0).unwrap();
    let run = centre.run("*disc:1/local\n*file:data,60\n*edit\n*r:60\n*ll\n*ee\n");
    assert!(fold(&run.stdout).concat().contains(&fold("ЗДРАВСТВУЙТЕ ДРУЗЬЯ")[0]), "{}", run.stdout);
    assert!(run.stderr.contains("data.txt: line 2: a card cannot hold '№'"), "{}", run.stderr);
    assert!(run.stderr.contains("data.txt: line 3: the card is cut off"), "{}", run.stderr);
}

#[test]
fn the_reported_decks_and_load_files_print_what_they_should() {
    let (Some(centre), Some(cases)) = (Centre::open(), material("cases/reported")) else { return };
    for name in ["tab-fortran.dub", "after-end.dub", "simh-names.b6", "clock.dub", "dispak-task.b6"]
    {
        fs::copy(cases.join(name), centre.path(name)).unwrap();
        let expected = fs::read_to_string(cases.join(name).with_extension("expected")).unwrap();
        let run = centre.bezam(&format!("run {name}"));
        assert_eq!((run.status, run.stdout), (0, expected), "{name}");
        assert!(!run.stderr.contains("warning"), "{name}: {}", run.stderr);
    }
}

#[test]
fn a_task_for_the_monitor_needs_a_system_disc_only_if_it_reads_one() {
    let Some(centre) = Centre::open() else { return };
    let run = |cards: &str| {
        let task = format!(
            "шифр 419999 зс5^\nлен 41(2048)^\neeв1а3\n*name\n{cards}*end file\n``````\nеконец\n"
        );
        fs::write(centre.path("task.b6"), task).unwrap();
        centre.bezam("run task.b6")
    };
    let alone = run(&format!("*call yesmemory\n*ftn\n\n{HELLO}*execute\n"));
    assert!(alone.stdout.ends_with("PRIVET!\n") && alone.stderr.is_empty(), "{}", alone.stdout);
    let needy = run("*perso:411350\n");
    assert_eq!((needy.status, needy.stderr.lines().count()), (1, 1));
    assert!(needy.stderr.contains("disc 2048 is missing"), "{}", needy.stderr);
}

#[test]
fn a_trap_that_the_job_does_not_handle_is_a_fault() {
    let Some(centre) = Centre::open() else { return };
    for (expression, cause) in [("1.0/x", "division by zero"), ("alog(x)", "logarithm of 0")] {
        let run = centre.fortran(&format!("      x = 0.0\n      y = {expression}\n"));
        assert!(run.status == 3 && run.stderr.contains(cause), "{expression}: {}", run.stderr);
    }
}

#[test]
fn a_job_can_handle_an_overflow() {
    let Some(centre) = Centre::open() else { return };
    let run = centre.fortran(
        "      x = 3.0
      n = 0
      if (ifovfl(0).eq.1) goto 2
    1 x = x * x
      n = n + 1
      goto 1
    2 print 3, n
    3 format(7h steps=, i1)
",
    );
    assert!(run.status == 0 && run.stdout.contains("STEPS=5"), "{}", run.stdout);
}

#[test]
fn a_file_keeps_all_that_the_job_does_not_write() {
    let Some(centre) = Centre::open() else { return };
    let (path, old) = (centre.path("data.bin"), vec![0o125; 3 * ZONE_BYTES]);
    let cards = "*disc:1/local\n*file:data,60,w\n";
    fs::write(&path, &old).unwrap();
    assert_eq!(centre.run(cards).status, 0);
    assert_eq!(fs::read(&path).unwrap(), old);

    assert_eq!(centre.write_zone(cards, "60").status, 0);
    let new = fs::read(&path).unwrap();
    assert_eq!(new[ZONE_BYTES..][..6], [0, 0, 0, 0, 0, 7]);
    assert_eq!(
        (&new[..ZONE_BYTES], &new[2 * ZONE_BYTES..]),
        (&old[..ZONE_BYTES], &old[..ZONE_BYTES])
    );
}

#[test]
fn scratch_space_takes_writes_and_leaves_no_file() {
    let Some(centre) = Centre::open() else { return };
    let run = centre.write_zone("*file:scratch,60,w\n", "60");
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
    assert_eq!(fs::read_dir(centre.folder.path()).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_file_name_cannot_leave_its_folder() {
    let Some(centre) = Centre::open() else { return };
    let outside = folder_with(&[("kept.bin", b"kept")]);
    std::os::unix::fs::symlink(outside.path(), centre.path("d")).unwrap();
    std::os::unix::fs::symlink(outside.path().join("kept.bin"), centre.path("link.bin")).unwrap();
    for name in ["d/kept", "link"] {
        let run = centre.write_zone(&format!("*disc:1/local\n*file:{name},60,w\n"), "60");
        assert_eq!(fs::read(outside.path().join("kept.bin")).unwrap(), b"kept");
        assert!(run.stderr.contains("not in the folder of its disc"), "{name}: {}", run.stderr);
    }
}

#[test]
fn a_tape_is_never_written() {
    let Some(mut centre) = Centre::open() else { return };
    let tape = vec![0o125; 2 * ZONE_BYTES];
    let tapes = folder_with(&[("work.5", &tape)]);
    fs::copy(centre.tapes.join("monsys.9"), tapes.path().join("monsys.9")).unwrap();
    centre.tapes = tapes.path().into();
    let run = centre.write_zone("*tape:5/work,40,w\n", "40");
    assert!(run.status == 0 && run.stderr.contains("will not be kept"), "{}", run.stderr);
    let run = centre.write_zone("*tape:5/work,40\n", "40");
    assert!(run.status == 3 && run.stderr.contains("not mounted for writing"), "{}", run.stderr);
    assert_eq!(fs::read(tapes.path().join("work.5")).unwrap(), tape);
}

#[test]
fn a_simh_image_serves_as_well_as_a_raw_one() {
    let Some(mut centre) = Centre::open() else { return };
    let cards = format!("{HELLO}*execute\n");
    let expected = centre.run(&cards).stdout;

    let mut image = vec![0; 4 * 8 * (8 + 1024)];
    for zone in fs::read(centre.tapes.join("monsys.9")).unwrap().chunks(ZONE_BYTES) {
        image.extend([0; 8 * 8]);
        image.extend(zone.chunks(6).flat_map(|word| word.iter().rev().chain(&[2, 0])));
    }
    let tapes = folder_with(&[("9", &image)]);
    centre.tapes = tapes.path().into();
    assert!(expected.contains("PRIVET!"));
    assert_eq!(centre.run(&cards).stdout, expected);
}

#[test]
fn an_overlay_is_linked_and_then_runs_by_itself() {
    let Some(centre) = Centre::open() else { return };
    let link = centre.run(&format!(
        "*disc:1/local\n*file:hello,60,w\n{HELLO}*call overlay\nprogram\n*end record\n"
    ));
    assert_eq!(link.status, 0, "{}", link.stdout);
    let run = centre.bezam("run hello.bin");
    assert_eq!((run.status, run.stdout.trim()), (0, "PRIVET!"));

    // At this count the loader is still at work.
    assert_eq!(centre.bezam("run hello.bin --limit 300 --save early.bzs").status, 4);
    assert_eq!(centre.bezam("run early.bzs").stdout, run.stdout);
}

#[test]
fn punched_object_cards_can_be_read_back() {
    let Some(centre) = Centre::open() else { return };
    assert_eq!(centre.run(&format!("*punch\n{HELLO}")).status, 0);
    assert!(fs::read_to_string(centre.path("punch.out")).unwrap().contains('⠀'));
    let cards = fs::read_to_string(centre.path("stdarray.out")).unwrap();
    let run = centre.run(&format!("{cards}*execute\n"));
    assert!(run.stdout.contains("PRIVET!"), "{}", run.stdout);
}

#[test]
fn a_compiled_program_runs_as_a_job_with_its_data() {
    let Some(centre) = Centre::open() else { return };
    let copy = |from: &Path, to| fs::copy(from, centre.path(to)).is_ok();
    let names = ["p.pas", "p.algams", "p.algec", "p.eol"];
    let examples = |name: &'static str| {
        files(&in_repository("examples"), &name[2..]).into_iter().map(move |path| (name, path))
    };
    for (name, source) in names.into_iter().flat_map(examples) {
        assert!(copy(&source, name));
        let data = if copy(&source.with_extension("input"), "data") { " --input data" } else { "" };
        assert_eq!(
            centre.bezam(&format!("build {name} --machine besm6 -o p.dub --emit dub{data}")).status,
            0
        );
        let expected = fs::read_to_string(source.with_extension("expected")).unwrap();
        let run = centre.bezam("run p.dub");
        assert!(fold(&run.stdout).ends_with(&fold(&expected)), "{}", run.stdout);
    }
}
