//! What the monitor asks of the operating system through `*50`, `*63` and `*65`.
//!
//! There is no operating system here. The answers are those that besm6/dubna has found to satisfy
//! the monitor; most are invented, and the addresses of tables lead only to further questions.

/// The number of the channel, the slot in which the system runs the task.
pub(super) const CHANNEL: u64 = 0o41;

/// The names of the site and of the system, in the TEXT code. The monitor prints the first.
const SITE: u64 = 0o3244_7513_2064_2554;
const SYSTEM: u64 = 0o2364_1440_3105_4542;

/// The answer to a service call `*50`.
pub(super) fn service(address: usize) -> Option<u64> {
    Some(match address {
        // The job has used no processor time.
        0o70077 | 0o70210 => 0,
        0o70200 => 0o100000,
        // This is the user's account number.
        0o70214 => 0o1234_5670_1234_5670,
        _ => return None,
    })
}

/// These services pass messages to the operator, limit time and paper, set semaphores and the like.
#[rustfmt::skip]
pub(super) fn is_ignored_service(address: usize) -> bool {
    matches!(
        address,
        0o64 | 0o71 | 0o75 | 0o76 | 0o102 | 0o103 | 0o202 | 0o203 | 0o205 | 0o210 | 0o213
            | 0o70217 | 0o70223 | 0o70236 | 0o71223 | 0o72200 | 0o72211 | 0o72214 | 0o72216
            | 0o72220..=0o72222 | 0o74200 | 0o74671 | 0o74673 | 0o76200
    )
}

/// The answer to `*63`, which tells of the task.
pub(super) fn task_word(address: usize) -> Option<u64> {
    Some(match address {
        // The processor time is always this many fiftieths of a second.
        1 | 4 => 206,
        // The banner prints this as the number of the machine.
        7 => 5 << 33,
        0o502 => 0o2000,
        0o573 => 0o4000,
        0o575 => 0o5000,
        0o704 => 1 << 43,
        0o760 | 0o761 => 0o3000,
        0o765 => SITE,
        0o766 => SYSTEM,
        0o2000 => 0o1234567,
        0o702 | 0o3000 | 0o3001 | 0o3010 | 0o3011 | 0o4000 => 0,
        _ => return None,
    })
}

/// The answer to `*65`, which reads a word of the system's own memory.
pub(super) fn kernel_word(address: usize) -> Option<u64> {
    Some(match address {
        // The switches of the console are all off.
        1..=7 => 0,
        0o502 => 0o2000,
        0o526 => 0o6000,
        0o560 => 0o5000,
        0o564 => 0o1000,
        0o575 => 0o11000,
        0o576 => 0o7000,
        0o700..=0o757 => 1 << (0o757 - address),
        0o760 => 0o4000_0000_3000,
        0o761 => 0o4000,
        0o762 => 0o10000,
        // The system's version is 1.02.
        0o764 => 0o4050_1217_2702_4366,
        0o766 => SYSTEM,
        0o1002 => 0o710003,
        0o6000..0o6200 => CONVERSIONS[address - 0o6000],
        0o2000 | 0o3000 | 0o3001 | 0o3005 | 0o4000 | 0o5001 | 0o11000..=0o11017 => 0,
        _ => return None,
    })
}

/// The table ALLTOISO of the Dubna kernel. From the highest byte, word n gives: GOST n in EBCDIC;
/// KOI-7 n in GOST; and in KOI-7 the teletype's n, the Consul typewriter's n, TEXT n, and the Latin
/// twin of KOI-7 n.
#[rustfmt::skip]
const CONVERSIONS: [u64; 128] = [
    0xF00F00300000, 0xF10F5B312001, 0xF20F7E326202, 0xF30F00336303,
    0xF40F00346404, 0xF55D00356605, 0xF61400366706, 0xF70F00376907,
    0xF80F00382E08, 0xF90F24390009, 0x4E0F002B2A0A, 0x600F002D6A0B,
    0x610F212F6C0C, 0x6B0F0000710D, 0x4B4E0000760E, 0x404F00002F0F,
    0xC51B2A0D3010, 0x6F0F000A3111, 0x4D0F5D1E3212, 0x5D0F00183313,
    0x5C0F00003414, 0x7E0F7E003515, 0x5E115D003616, 0x4A1000203717,
    0x5A1C005E3818, 0x5C5E002A3919, 0x7D540000781A, 0x7D1A00003A1B,
    0x7B520000701C, 0x4C5500002D1D, 0x6E5000112B1E, 0x7A530014791F,
    0xC10FA0417A20, 0xBA5B4B624121, 0xC25C51424222, 0xBF1C55674323,
    0xBC57E0644424, 0xC5564A454525, 0xEC5157764626, 0xFA1A417A4727,
    0xCB1258694828, 0xCC13466A4929, 0xD219594B4A2A, 0xCE0A536C4B2B,
    0xD40D424D4C2C, 0xC80B44484D2D, 0xD60E5A4F4E2E, 0xDC0C45704F2F,
    0xD70056505030, 0xC30143435131, 0xE30250545232, 0xE80349595333,
    0xBE0447665434, 0xE70552585535, 0xBB064C635636, 0xFE070A7E5737,
    0xFB084D7B5838, 0xFD094E7D5939, 0xEF1F48795A3A, 0xEE1620787B3B,
    0xFC1D4F7C7C3C, 0xB8150D607D3D, 0xDD1E54717E3E, 0xC411C000603F,
    0xC65EA05D0040, 0xC7204B2C0041, 0xC922712E0042, 0xD13159000043,
    0xD33FE0400044, 0xD5256A280045, 0xD84042290046, 0xD94141000047,
    0xE22D783B0048, 0xE442665B0049, 0xE5437920004A, 0xE62A433D004B,
    0xE944623E004C, 0xE02C6400004D, 0xC0457A00004E, 0xD02E4500004F,
    0x6A3076000050, 0x5046630A0051, 0x5B4770180052, 0x5F48691A0053,
    0x7A3267000054, 0x7E4950000055, 0x6C4A6C000056, 0x5B4B0A200057,
    0x6A354D5F0058, 0x6033483F0059, 0x6D4C5800005A, 0x4F172000005B,
    0x7F4D4F00005C, 0xEE180D00005D, 0x7C595400005E, 0x7D5AC000005F,
    0x403DA0000060, 0x402028250041, 0x402131570062, 0x403637470063,
    0x4024E0440064, 0x4025603A0045, 0x403432560066, 0x40232D5A0067,
    0x40352F490058, 0x40287C4A0069, 0x40293600006A, 0x402A274C004B,
    0x402B1E00006C, 0x402C184E004D, 0x402D2B000048, 0x402E3300004F,
    0x402F3D520070, 0x403E3A530071, 0x403030000050, 0x403138550043,
    0x40327B460054, 0x4033343C0059, 0x402629230076, 0x40220A000042,
    0x403B2E270078, 0x403A2C270079, 0x40277D21007A, 0x40382026007B,
    0x403C3900007C, 0x40390D24007D, 0x40373551007E, 0x400FC000007F,
];
