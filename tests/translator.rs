//! One test for each kind of fault that other binary translators have had.

mod support;

use bezam::{Division, EngineKind, JitOptions, Optimisation, Statistics, Stop};
use bezam_emu::Machine;
use bezam_emu::besm6::{Address, Besm6, Register, Trap, Word};
use support::{in_repository, load, madlen, run_everywhere};

struct Ending {
    machine: Box<Besm6>,
    trap: Option<Trap>,
    /// Of the last settings that were tried.
    statistics: Statistics,
}

impl Ending {
    fn m(&self, register: usize) -> usize {
        self.machine.registers.m(Register::new(register)).index()
    }

    fn word(&self, address: usize) -> u64 {
        self.machine.memory.load(Address::new(address)).bits()
    }
}

/// Translation that starts once a place has been reached twice, and never lags behind.
fn eager() -> JitOptions {
    let mut options = JitOptions::forced();
    (options.threshold, options.region_size) = (2, 256);
    options
}

fn run(text: &str) -> Ending {
    let ending = run_with(text, &[JitOptions::forced(), eager()], 1_000_000);
    assert!(ending.trap.is_some());
    ending
}

/// Runs up to the first trap or the limit. Every engine must end as the reference does.
fn run_with(text: &str, settings: &[JitOptions], limit: u64) -> Ending {
    let mut machine = Besm6::new();
    machine.load(madlen(text).image().unwrap());
    let end = |kind: EngineKind| {
        let mut engine = kind.start(machine.clone());
        let trap = engine.run(limit);
        Ending { machine: engine.machine().copy(), trap, statistics: engine.statistics() }
    };
    let mut expected = end(EngineKind::Reference);
    for kind in
        [EngineKind::Interpreter].into_iter().chain(settings.iter().copied().map(EngineKind::Jit))
    {
        let Ending { machine, trap, statistics } = end(kind);
        assert_eq!(expected.machine.first_difference(&machine), None, "{kind:?}");
        assert_eq!((trap, &statistics.failure), (expected.trap, &None), "{kind:?}");
        expected.statistics = statistics;
    }
    assert!(expected.statistics.translated_instructions > 0);
    expected
}

fn assert_passes_its_own_check(name: &str) {
    let program = load(&in_repository("tests/madlen").join(name));
    assert_eq!(run_everywhere(&program, b"").stop, Stop::Finished);
}

/// Calls `routine` a hundred times.
const REPEAT: &str = "
 repeat: 2,vtm, -99
 again: 12,utc,
        11,vjm,
         2,vlm, again
        13,uj,
";

#[test]
fn a_store_changes_the_running_region() {
    assert_passes_its_own_check("store-into-running-word.madlen");
}

#[test]
fn dropping_one_region_leaves_another_that_overlaps_it_watched() {
    let ending = run(&format!(
        "12,vtm, first
         13,vjm, repeat
         12,vtm, second
         13,vjm, repeat
           ,xta, ten
           ,atx, first . drops only the longer region
           ,xta, tenmore
           ,atx, second
         13,vjm, repeat
           ,stop,
 first:   3,utm, 1
 second:  1,utm, 1
         11,uj,
 ten:     3,utm, 10
 tenmore: 1,utm, 10
         11,uj,
         {REPEAT}"
    ));
    assert_eq!((ending.m(1), ending.m(3)), (1200, 100));
}

#[test]
fn a_store_into_the_last_word_of_a_region_is_seen() {
    let ending = run(&format!(
        "12,vtm, head
         13,vjm, repeat
           ,xta, new
           ,atx, tail
         13,vjm, repeat
           ,stop,
 head:    3,utm, 1
          4,utm, 1
 tail:    1,utm, 1
         11,uj,
 new:     1,utm, 5
         11,uj,
         {REPEAT}"
    ));
    assert_eq!(ending.m(1), 600);
}

#[test]
fn a_transfer_by_the_host_drops_translations() {
    assert_passes_its_own_check("drum-read-replaces-hot-code.madlen");
}

/// The caller stays in force while its callee is replaced, and then brought back.
#[test]
fn a_chain_never_reaches_a_dropped_region() {
    let text = format!(
        "12,vtm, callee
         13,vjm, repeat
           ,xta, seven
           ,atx, callee
         13,vjm, repeat
           ,xta, one
           ,atx, callee
         13,vjm, repeat
           ,stop,
 callee:  1,utm, 1
         11,uj,
 one:     1,utm, 1
         11,uj,
 seven:   1,utm, 7
         11,uj,
         {REPEAT}"
    );
    let apart = eager().with(Optimisation::InlineCalls, false);
    let ending = run_with(&text, &[apart.with(Optimisation::PatchedOperands, false)], 10_000);
    assert_eq!(ending.m(1), 900);
    assert!(ending.statistics.invalidations > 0 && ending.statistics.revivals > 0);
}

#[test]
fn regions_find_one_another_across_flushes() {
    let text =
        format!(" 2,vtm, -2\n top: {}2,vlm, top\n ,stop,", "1,utm, 1\n ,a+x, =r1\n".repeat(100));
    let mut options = JitOptions::forced();
    (options.region_size, options.cache_bytes) = (4, 12 << 10);
    let ending = run_with(&text, &[options], 10_000);
    assert_eq!((ending.m(1), ending.machine.registers.acc.to_f64()), (300, 300.0));
    assert!(ending.statistics.flushes > 2);
}

#[test]
fn a_trap_inside_a_region_shows_the_state_at_the_trap() {
    let ending = run("  ,xta, =r1
 loop:    1,utm, 1
           ,a*x, =r2
          3,utm, 1
           ,uj, loop");
    // The largest number is just short of 2^63.
    assert_eq!((ending.trap, ending.m(1), ending.m(3)), (Some(Trap::Overflow), 63, 62));
    // A filler completes the first word.
    assert_eq!(ending.machine.instructions(), 2 + 62 * 4 + 1);
}

#[test]
fn the_same_code_honours_each_rounding_mode() {
    let ending = run(&format!(
        "12,vtm, sum
           ,ntr, 0
         13,vjm, repeat
           ,atx, 100
           ,ntr, 2
         13,vjm, repeat
           ,atx, 101
           ,stop,
 sum:      ,xta, =r1
           ,a+x, =r1e-15
         11,uj,
         {REPEAT}"
    ));
    let one = Word::from_f64(1.0).unwrap().bits();
    assert_eq!((ending.word(100), ending.word(101)), (one | 1, one));
}

/// The host would round (1 - 2^-40)^2 to the nearest, and would keep its last term.
#[test]
fn results_are_rounded_as_the_guest_rounds() {
    let ending = run(" 2,vtm, -9
 loop:     ,xta, x
           ,a*x, x
           ,atx, 100
           ,a-x, x
           ,atx, 101
          2,vlm, loop
           ,stop,
 x:        ,log, 4017 7777 7777 7777");
    assert_eq!((ending.word(100), ending.word(101)), (0o4017_7777_7777_7777, 0));
}

#[test]
fn shifts_by_constants_and_by_variables_agree_at_the_edges() {
    const ONES: u64 = (1 << 48) - 1;
    for distance in [-64_i32, -63, -49, -48, -47, -1, 0, 1, 47, 48, 49, 63] {
        let count = 64 + distance;
        let ending = run(&format!(
            " 2,vtm, -9
              1,vtm, {count}
     loop:     ,xta, ={ONES:o}
               ,asn, {count}
               ,atx, 100
               ,xta, ={ONES:o}
              1,asn,
               ,atx, 101
              2,vlm, loop
               ,stop,"
        ));
        let expected = match distance {
            0.. => ONES >> distance,
            _ => ONES.unbounded_shl(distance.unsigned_abs()) & ONES,
        };
        assert_eq!((ending.word(100), ending.word(101)), (expected, expected), "{distance}");
    }
}

#[test]
fn nothing_leaks_in_from_above_a_word_or_an_address() {
    let ending = run(" 2,vtm, -9
 loop:     ,xta, =7777777777777777
           ,ati, 1
           ,arx, =2
           ,atx, 100
          1,utm, 102
          1,atx,
           ,xta, =7777777777777777
           ,asn, 64-8
           ,asn, 64+8
           ,atx, 102
          2,vlm, loop
           ,stop,");
    assert_eq!((ending.m(1), ending.word(100), ending.word(101)), (101, 2, 2));
    assert_eq!(ending.word(102), (1 << 40) - 1);
}

#[test]
fn a_loop_stops_at_every_limit() {
    let text = " loop: 1,utm, 1\n ,xta, 1\n 3,vzm, loop";
    let mut short = eager();
    short.region_size = 3;
    for limit in 100..110 {
        let ending = run_with(text, &[JitOptions::forced(), short], limit);
        assert_eq!((ending.trap, ending.machine.instructions()), (None, limit));
        assert_eq!(ending.m(1) as u64, limit.div_ceil(3));
    }
}

/// The two arms know different things about the group, the modifier and M4.
#[test]
fn what_one_path_knows_does_not_leak_into_another() {
    let ending = run(" 2,vtm, -99
 loop:     ,ita, 2
           ,aax, =1
           ,uza, even
          4,vtm, 10
           ,xta, =r1
           ,a+x, =r1 . additive and positive, so omega is 0
           ,uj, join
 even:    4,vtm, 1
           ,xta, =r1 . logical and not zero, so omega is 1
 join:    4,j+m, 1
           ,uza, next
          3,utm, 1
 next:    2,vlm, loop
           ,stop,");
    assert_eq!((ending.m(1), ending.m(3)), (550, 50));
}

#[test]
fn constant_patching_causes_no_storm_of_translation() {
    // One address counts upwards, and one opcode goes to and fro.
    let text = "
          2,vtm, -19999
 loop:     ,xta, count
           ,arx, =1
           ,atx, count
           ,xta, flip
           ,aex, =:001
           ,atx, flip
 count:    ,xta,
          1,vtm, 0
 flip:    3,vtm, 1
          4,utm, 1
          2,vlm, loop
           ,stop,";
    let ending = run_with(text, &[eager()], 1_000_000);
    assert_eq!((ending.m(1), ending.m(4)), (20_000, 20_000));
    assert!(ending.statistics.regions < 30, "{:?}", ending.statistics);
}

#[test]
fn each_optimisation_can_be_switched_off_and_so_can_all() {
    let text = "
          2,vtm, -99
 loop:     ,ita, 2
           ,aox, =:64
           ,a+x,
           ,a*x, =r0.37
           ,a/x, =r3
           ,x-a, 100
           ,atx, 100
           ,yta, 64
           ,arx, 101
           ,atx, 101
          2,vlm, loop
           ,stop,";
    let off = |options: JitOptions, &optimisation| options.with(optimisation, false);
    let mut settings: Vec<_> = Optimisation::ALL.iter().map(|one| off(eager(), one)).collect();
    settings.push(Optimisation::ALL.iter().fold(eager(), off));
    assert_eq!(run_with(text, &settings, 10_000).trap, Some(Trap::Stop(Address::ZERO)));
}

/// A real machine computed these words, which survive as literals on a system disc of DISPAK.
#[test]
fn quotients_are_those_of_the_real_machine_or_of_dubna() {
    let computations = [
        (1, 10, 0o1755_5746_7754_7300, 0o1755_5746_7754_7276),
        (16_666_666, 8, 0o3712_5252_5243_4043, 0o3712_5252_5243_4042),
        (24, 1, 0o4111_4631_4631_4632, 0o4111_4631_4631_4632),
        (141, 2, 0o4053_2172_7024_3656, 0o4053_2172_7024_3656),
        (2, 2, 0o3552_1727_0243_6561, 0o3552_1727_0243_6561),
    ];
    for (dividend, times, hardware, dubna) in computations {
        let text = format!(
            " ,xta, =r{dividend}\n 1,vtm, 1-{times}\n loop: ,a/x, =4212000000000000\n 1,vlm, loop\n ,stop,"
        );
        for (division, expected) in [(Division::Hardware, hardware), (Division::Dubna, dubna)] {
            let mut machine = Besm6::new();
            machine.load(madlen(&text).image().unwrap());
            machine.set_division(division);
            for kind in EngineKind::all(JitOptions::forced()) {
                let mut engine = kind.start(machine.clone());
                engine.run(100);
                let quotient = engine.machine().registers.acc.bits();
                assert_eq!(quotient, expected, "{dividend} by {division} on {}", kind.name());
            }
        }
    }
}

/// The product underflows, so what the inline code makes of it is no word. The sum that follows in
/// the same span is one that calls the host, and must not be upset by that.
#[test]
fn a_call_of_the_host_survives_a_span_that_will_be_done_again() {
    let text = "
          2,vtm, -2999
 loop:     ,xta, factor
           ,a*x, factor
           ,a+x, integer
           ,atx, 100
          2,vlm, loop
           ,xta, tiny
           ,atx, factor
          3,utm, 1
           ,ita, 3
           ,aex, =1
           ,uza, loop
           ,stop,
 factor:   ,log, 4014 6314 6314 6315
 tiny:     ,log, 0010 0000 0000 0000
 integer:  ,log, 6400 0000 0000 0003";
    let ending = run_with(text, &[eager()], 100_000);
    assert_eq!(Word::new(ending.word(100)).to_f64(), 3.0);
    assert!(ending.statistics.regions > 2, "{:?}", ending.statistics);
}

#[test]
fn a_draft_is_replaced_only_if_it_stays_hot() {
    let regions = |turns: usize, options| {
        let text = format!(" 1,vtm, -{turns}\n again: 2,utm, 1\n 1,vlm, again\n ,stop,");
        run_with(&text, &[options], 1_000_000).statistics.regions
    };
    assert_eq!([100, 20_000].map(|turns| regions(turns, eager())), [1, 2]);
    assert_eq!(regions(20_000, eager().with(Optimisation::Drafts, false)), 1);
}
