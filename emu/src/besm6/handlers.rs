//! Threaded code: one small function for each operation and for each common pair of them.
//!
//! A handler ends by calling the next one. An optimising build makes that a jump, so the hot
//! registers stay in the host's argument registers and each handler has a branch of its own to
//! predict. Nothing depends on that: a chain of handlers is short, and then returns.
//!
//! In WebAssembly an indirect call is checked and costs several times as much, so there the same
//! handlers are the arms of one loop.

use std::marker::PhantomData;

use bytemuck::Zeroable;

use super::fast_cpu::{Cold, Cpu, Effort, Fields, Hot, Step};
use super::fast_machine::FastMachine;
use super::{Operation, Position, Word};

/// The most instructions in one chain. Without optimisation each takes a large frame of the stack.
pub const LONGEST_CHAIN: u64 = if cfg!(debug_assertions) { 32 } else { 256 };

/// An instruction that has been decoded.
#[derive(Clone, Copy, Default, Zeroable)]
#[repr(C, align(4))]
pub struct Decoded {
    pub handler: Handler,
    pub register: u8,
    pub address: u16,
}

/// What a chain of handlers works with, besides the machine.
pub struct Chain<'a, PauseAt> {
    pub table: &'a mut [Decoded; Position::COUNT],
    pub cold: Cold<'a, PauseAt>,
    /// The hot registers before the chain, and after it.
    pub hot: Hot,
}

impl<PauseAt: FnMut(usize) -> bool> Chain<'_, PauseAt> {
    /// Runs until there is a pause, the remaining instructions are done, or one must be decoded
    /// or needs a plain step.
    #[inline(always)]
    pub fn run(&mut self, machine: &mut impl FastMachine) {
        if cfg!(target_family = "wasm") {
            self.run_in_one_loop(machine);
        } else {
            self.go_on(machine, self.hot);
        }
    }

    #[inline(never)]
    fn run_in_one_loop<M: FastMachine>(&mut self, machine: &mut M) {
        let mut hot = self.hot;
        loop {
            hot.position %= Position::COUNT;
            match self.run_handler(machine, &mut hot) {
                Ok(Step::Done) => {}
                Ok(_) => return self.hot = hot,
                Err(declined) => {
                    self.hot = hot;
                    let Step::Done = self.step_thoroughly(declined, machine) else { return };
                    hot = self.hot;
                }
            }
        }
    }

    /// It works on the chain's own copy of the hot registers, so that the loop's have no address.
    #[inline(never)]
    fn step_thoroughly<M: FastMachine>(&mut self, operation: Operation, machine: &mut M) -> Step {
        let mut hot = self.hot;
        let step = self.step(operation, Effort::Thorough, machine, &mut hot);
        self.hot = hot;
        step
    }

    #[inline(always)]
    fn go_on(&mut self, machine: &mut impl FastMachine, hot: Hot) {
        let Hot { acc, position, modifier, remaining } = hot;
        let handler = self.table[position % Position::COUNT].handler;
        Functions::ALL[handler as usize](
            self,
            machine,
            acc,
            position % Position::COUNT,
            modifier,
            remaining,
        );
    }

    /// Executes an instruction, unless the effort does not suffice for it.
    #[inline(always)]
    fn step(
        &mut self,
        operation: Operation,
        effort: Effort,
        machine: &mut impl FastMachine,
        hot: &mut Hot,
    ) -> Step {
        let Decoded { register, address, .. } = self.table[hot.position % Position::COUNT];
        let fields = Fields { register: register.into(), address: address.into() };
        Cpu { machine, hot, cold: &mut self.cold }.execute(operation, fields, effort)
    }
}

/// The fields of [`Hot`] are passed one by one, since a structure would be passed in memory.
type Function<M, PauseAt> = fn(&mut Chain<PauseAt>, &mut M, Word, usize, usize, u64);

struct Functions<M, PauseAt>(PhantomData<(M, PauseAt)>);

macro_rules! function {
    ($($operation:ident)*) => {
        |chain, machine, acc, position, modifier, remaining| {
            let mut hot = Hot { acc, position, modifier, remaining };
            $(match chain.step(Operation::$operation, Effort::Quick, machine, &mut hot) {
                Step::Done => {}
                Step::Last => return chain.hot = hot,
                Step::Declined => {
                    let Hot { acc, position, modifier, remaining } = hot;
                    return Self::thorough::<{ Handler::$operation as usize }>(chain, machine, acc, position, modifier, remaining);
                }
            })*
            chain.go_on(machine, hot);
        }
    };
}

macro_rules! handlers {
    ($($single:ident)*; $($pair:ident = $first:ident + $second:ident,)*) => {
        /// What is done at a position. A pair takes the fields of its second instruction from the
        /// next position, which is always decoded too.
        #[derive(Clone, Copy, Default, PartialEq, Eq, Zeroable)]
        #[repr(u8)]
        pub enum Handler {
            #[default]
            Undecoded,
            /// The word is left to plain steps.
            Plain,
            $($single,)*
            $($pair,)*
        }

        impl Handler {
            const COUNT: usize = [Self::Undecoded, Self::Plain, $(Self::$single,)* $(Self::$pair,)*].len();

            pub fn single(operation: Operation) -> Self {
                match operation {
                    $(Operation::$single => Self::$single,)*
                }
            }

            pub fn pair(first: Operation, second: Operation) -> Option<Self> {
                static PAIRS: [[Option<Handler>; 64]; 64] = {
                    let mut pairs = [[None; 64]; 64];
                    $(pairs[Operation::$first as usize][Operation::$second as usize] = Some(Handler::$pair);)*
                    pairs
                };
                PAIRS[first as usize][second as usize]
            }

            /// The handler for the first instruction alone.
            pub fn unfused(self) -> Self {
                match self {
                    $(Self::$pair => Self::$first,)*
                    single => single,
                }
            }
        }

        impl<PauseAt: FnMut(usize) -> bool> Chain<'_, PauseAt> {
            /// Does what is decoded at the present position. The error is a declined operation.
            #[inline(always)]
            fn run_handler<M: FastMachine>(&mut self, machine: &mut M, hot: &mut Hot) -> Result<Step, Operation> {
                macro_rules! quickly {
                    ($operation:ident) => {
                        match self.step(Operation::$operation, Effort::Quick, machine, hot) {
                            Step::Done => {}
                            Step::Last => return Ok(Step::Last),
                            Step::Declined => return Err(Operation::$operation),
                        }
                    };
                }
                match self.table[hot.position].handler {
                    Handler::Undecoded | Handler::Plain => return Ok(Step::Last),
                    $(Handler::$single => quickly!($single),)*
                    $(Handler::$pair => {
                        quickly!($first);
                        quickly!($second)
                    })*
                }
                Ok(Step::Done)
            }
        }

        impl<M: FastMachine, PauseAt: FnMut(usize) -> bool> Functions<M, PauseAt> {
            const END: Function<M, PauseAt> = |chain, _, acc, position, modifier, remaining| {
                chain.hot = Hot { acc, position, modifier, remaining };
            };

            /// In the order of [`Handler`].
            const ALL: [Function<M, PauseAt>; Handler::COUNT] = [
                Self::END,
                Self::END,
                $(function!($single),)*
                $(function!($first $second),)*
            ];

            /// Takes an instruction that its quick handler has declined. Being a function apart, it
            /// spares that handler the saving of registers.
            #[inline(never)]
            fn thorough<const HANDLER: usize>(
                chain: &mut Chain<PauseAt>,
                machine: &mut M,
                acc: Word,
                position: usize,
                modifier: usize,
                remaining: u64,
            ) {
                let operation = const { [$(Operation::$single),*][HANDLER - 2] };
                let mut hot = Hot { acc, position, modifier, remaining };
                match chain.step(operation, Effort::Thorough, machine, &mut hot) {
                    Step::Done => chain.go_on(machine, hot),
                    _ => chain.hot = hot,
                }
            }
        }
    };
}

// The pairs are the commonest in the monitor, its compilers and their object code. The first of a
// pair never jumps.
handlers! {
    Atx Stx Xts Add Sub Rsub Amx Xta Aax Aex Arx Avx Aox Div Mul Apx Aux Acx Anx EaddX EsubX Asx Xtr
    Rte Yta EaddN EsubN Asn Ntr Ati Sti Ita Its Mtj JaddM Utc Wtc Vtm Utm Uza U1a Uj Vjm Stop Vzm V1m
    Vlm Extracode Privileged;
    XtaAdd = Xta + Add, XtaSub = Xta + Sub, XtaMul = Xta + Mul, XtaAax = Xta + Aax,
    XtaAex = Xta + Aex, XtaArx = Xta + Arx, XtaAsn = Xta + Asn, XtaAtx = Xta + Atx,
    XtaAti = Xta + Ati, XtaXts = Xta + Xts, XtaNtr = Xta + Ntr, XtaUtc = Xta + Utc,
    XtaUza = Xta + Uza, XtaU1a = Xta + U1a, XtaUj = Xta + Uj, XtaVjm = Xta + Vjm,
    AtxXta = Atx + Xta, AtxUtc = Atx + Utc, AtxWtc = Atx + Wtc, AtxUj = Atx + Uj,
    AtxVlm = Atx + Vlm, AtxRsub = Atx + Rsub, AddAtx = Add + Atx, SubAtx = Sub + Atx,
    UtcXta = Utc + Xta, UtcAtx = Utc + Atx, UtcAdd = Utc + Add, UtcMul = Utc + Mul,
    WtcVtm = Wtc + Vtm, WtcXta = Wtc + Xta, WtcAtx = Wtc + Atx, WtcUj = Wtc + Uj,
    AexUza = Aex + Uza, AexU1a = Aex + U1a, AaxUza = Aax + Uza, AaxU1a = Aax + U1a,
    SubUza = Sub + Uza, SubU1a = Sub + U1a, RsubUza = Rsub + Uza, RsubU1a = Rsub + U1a,
    AtiXta = Ati + Xta, ItsIts = Its + Its, StiSti = Sti + Sti, XtsVjm = Xts + Vjm,
    NtrAdd = Ntr + Add, UtmVlm = Utm + Vlm, VtmUj = Vtm + Uj, VtmVjm = Vtm + Vjm,
}
