// Built by `paper/run`. Every measured number comes from the data, through `n` and `results`.
#let build = sys.inputs.build
#let data = json(build + "/results.json")
#let n(name) = data.numbers.at(name)
#let results(name, text-columns: 1, caption) = {
  let rows = data.tables.at(name)
  figure(caption: caption, {
    set text(size: 8.5pt, number-width: "tabular")
    set par(justify: false)
    table(
      columns: rows.first().len(),
      align: (column, row) => (
        (if row == 0 { bottom } else { top }) + (if column < text-columns { left } else { right })
      ),
      stroke: none,
      inset: (x: 5pt, y: 2.6pt),
      table.hline(),
      table.header(..rows.first().map(strong)),
      table.hline(stroke: 0.4pt),
      ..rows.slice(1).flatten(),
      table.hline(),
    )
  })
}
#let plot(name, caption) = figure(image(build + "/" + name + ".svg"), caption: caption)

#let title = "bezam: Exact and Fast Emulation of the BESM-6 and the ZAM-41"
#set document(title: title, date: none)
#set page(paper: "a4", margin: (x: 2.2cm, y: 2.4cm), numbering: "1")
#set text(size: 10.5pt)
#set par(justify: true)
#set heading(numbering: "1.1")
#show heading: set block(above: 1.3em, below: 0.7em)
#show heading.where(level: 1): set text(size: 12.5pt)
#show heading.where(level: 2): set text(size: 11pt)
#show figure.where(kind: table): set figure.caption(position: top)
#show figure.caption: set text(size: 9.5pt)
#show figure: set block(above: 1.3em, below: 1.3em)

#align(center)[
  #text(size: 16pt, weight: "bold", title)

  The bezam project

  #text(size: 9pt)[Data of #n("date"), at commit #n("commit"). #n("caveat")]
]

#pad(x: 1.2cm)[
  #set text(size: 9.7pt)
  *Abstract.* Machines of the 1960s suit dynamic translation badly. Their arithmetic is unlike any
  host's, and their programs keep variables between instructions and rewrite both as they run. bezam
  emulates two of them, the Soviet BESM-6 and the Polish ZAM-41, with three engines that a guest cannot
  tell apart, down to the count of instructions. On compute jobs under the BESM-6's surviving monitor,
  its translator is #n("jobs-first") times as fast as the established emulator on a first run, start-up
  included, and #n("jobs-later") times once earlier runs have stored their translations. Every
  job that we measured rewrites its own code, so translations are dropped by the word; told to drop them by
  the page, the same engine is slower than its own interpreter. Differential fuzzing catches
  #n("faults-caught") of #n("faults") planted faults, half of them within #n("faults-median") seconds. Compilers for four languages
  of the period give both machines programs to run. One command repeats every measurement here.
]

= Introduction

Whoever restores old software runs it many times. A damaged tape is mended by trying readings until
the compiler on it works. A decompilation is checked by comparing its output with the original's on
every program that survives. A question about a lost language is settled by running the examples in its
manual. Such work needs an emulator that is exact, since a wrong last bit looks just like a wrong
reading; that is repeatable, since a difference must be found again; and that is fast, since the runs
come in thousands.

The emulators of the BESM-6 that we know are interpreters, and for good reasons. Dynamic translation is well
understood for guests that resemble their hosts: they have bytes, IEEE arithmetic, and a linker that
keeps code and data on separate pages. Our guests have none of these. A floating-point sum on the
BESM-6 depends on mode bits, and leaves its low-order digits in a second register that the program may
read at any later time. Its programs patch the addresses in their own instructions, and its monitor
system loads one compiler over another at the same addresses.

This paper asks what translation is worth under such conditions, and what it takes to trust it. We
describe a translator that keeps the guest's whole state exact at every point where anyone can look
(@design), and the checks that hold it to that (@checking). We then measure it against the
established emulator and against native code, switch off each optimisation in turn, find the length of
job at which translation starts to pay, and count how much real software rewrites itself
(@measurements). Some results are against us, and they are reported too.

= The machines and their languages

*The BESM-6* has 32,768 words of 48 bits, an accumulator and fifteen index registers. A word holds two
instructions, and only the left one can be the target of a jump. All arithmetic is floating point, with a
7-bit exponent and a 41-bit fraction in two's complement; an integer is a number that is not normalised.
Three things make it awkward to translate. Mode bits switch normalising and rounding on and off, and
compiled code changes them every few instructions. A conditional jump tests the accumulator in one of
three ways, chosen by the kind of operation that came last. And two instructions do nothing but
add to the address of the next one, so an instruction's meaning depends on its predecessor.

Much of its software survives. The Dubna monitor system, with compilers for Fortran, ALGOL and Pascal,
exists as tape images, and besm6/dubna @dubna runs it by playing the operating system beneath it. bezam
takes the same role, and the same jobs.

*The ZAM-41* has words of 24 bits in sign and magnitude, one index register, and no floating point but
what _programmed instructions_, which trap to routines in memory, supply. We know of no software for it
that survives in runnable form, and no source that we could read gives its operation codes. The manual
of EOL-2 @eol attests the word, the character code, a few mnemonics and the layout of memory. We keep all
that is attested and complete it with a small instruction set that is plausible for its time. Each row of
the instruction table is labelled attested, inferred or reconstructed.

*Four languages* are compiled to machine words; formatting, heaps and the ZAM-41's floating point are
guest code, and not services of the host. _Pascal-Autocode_ @pascal adds backtracking, a database and inline
assembly to an early Pascal. Its own compiler of 1988 has been decompiled @pasauto, and runs when bezam
compiles it. _ALGAMS_ @algams is a standardised subset of ALGOL 60 with arrays on the drum and overlays. _ALGEC_ @algec extends ALGOL 60 with records, strings and editing formats for
economic work. _EOL-2_ @eol manipulates lists of symbols, and was meant for writing translators on the ZAM-41.
All four share an intermediate form and an optimiser, and all but Pascal compile for both machines.

= Design <design>

An _engine_ executes a machine until it traps, and a _supervisor_ on the host serves the trap. There are
three engines. The _reference_ interpreter decodes each instruction afresh and has no fast path; it is the
specification. The fast interpreter, _interp_, decodes once into threaded code, with common
pairs of instructions fused. The translator, _jit_, starts in that interpreter and moves hot code to host code through
Cranelift @cranelift. One rule binds them: at every stop, their registers, memory, output and instruction
counts are equal, whenever a translation happens to have finished. A limit of $N$ instructions therefore
names one state on all three, and the rest of the system is built on that.

== Regions

The interpreter counts arrivals at jump targets. When one reaches the threshold, the _region_ around it
joins a queue, which threads on the spare cores serve hottest first, and the guest runs on. A
region is a graph of up to 256 instructions that have already run, which keeps data out of it. It includes
loops, and the routines that it calls, copied for each call so that their returns can be predicted. Such a region of
floating-point code keeps Cranelift busy for as long as a short job lasts. So a small _draft_ is made first, without those
copies and without the optimiser. A draft counts its own work, and only one that stays hot
is replaced.

Code is specialised on a _key_: the position, the mode bits, and whether an address modifier is pending. A
change of mode is thus a jump to another key, and arithmetic never tests the mode. Regions leave by a
tail call through a table of keys. Host code is never patched, so dropping a region is one write to that
table, and no link can outlive its target. The instruction budget is tested on entry and at loop heads
against the region's length, and the interpreter takes the last few instructions before a limit.

== Translations that outlive the process

Every job runs the same monitor, and many run the same compilers and libraries. Host code therefore holds
no host address, and is stored on disk under its key and its first word, together with all the guest words
that it was made from. Any later job that comes to the same words loads it. An idle core also translates
code that is only warm, which never pays within the run but does in the next. Without a stored cache, the
first four million instructions are interpreted and not counted, as a shorter job could gain nothing.

== The whole machine

To run an operating system, the same engines also emulate the supervisor mode, interrupts, paging and 512K tagged
words. Time is the count of instructions, so an interrupt is only one more limit, and arrives at the same instruction
on each engine. Translated code does what cannot fault, and leaves the rest to a step of the reference. It is keyed
and watched by physical word, but holds only virtual addresses. So it survives a context switch, and a stored region
serves the same program in any frames.

== Exact arithmetic

The host's floating point rounds differently, so guest arithmetic is done in integers; only division
starts from a quotient in doubles. Three
measures shorten the chain of align, add, normalise and round. Between operations the accumulator stays
unpacked. The low-order register stays a recipe, worked out only on a path that can see it. And a sum of
numbers with equal exponents, which is how programs do integer arithmetic, is one host addition. Any case
that an instruction has never met is left out of its code: one branch checks a straight run of
instructions before it changes anything, and if that fails the interpreter takes the run. A region that
exits often is translated again with code for more cases.

== Code that changes

Every word has a flag that says whether anything has been derived from it, and every store tests the
flag, whether the processor or a device makes it. That costs a load and a branch for each store, which
protecting the host's pages would avoid. In return, a store beside an instruction costs nothing more. A
store into one meets a ladder of responses:

+ If the word keeps its value, nothing happens.
+ Otherwise its regions become _dormant_. When an overlay brings the same words back, a dormant region is
  put in force again without translation.
+ If a word changes often, but only in its address fields, the next translation reads the address from
  memory and tests the other bits.
+ If more than that changes often, the word is left to the interpreter.

The same machinery gives a debugger for nothing. A watchpoint is a flag that nothing was derived
from, and a breakpoint is an instruction that is never decoded, so a run to either keeps its speed. As runs
are repeatable and limits exact, stepping backwards is restoring a snapshot and running to a smaller count.

= Checking <checking>

The reference interpreter is checked against single-step vectors on which two other emulators agree, and
against the factory's test of the arithmetic unit. The other engines are checked against the reference.
A generator writes machine programs that loop, call, trap and rewrite themselves, by stores and by drum
transfers. An oracle runs each on all engines, under random thresholds, switches and cache sizes, and
compares the whole state at random limits. The compilers are checked likewise, with random well-formed
programs against evaluators that work on the program's tree. Generators take their choices from a string
of bytes, so the same code serves coverage-guided fuzzing, seeded property tests and the replay of old failures.

Tests only sample the $2^96$ pairs of operands, so we also prove the code of single instructions. We run the
IR that the translator emits on unknown values, for each variant of an instruction, and an SMT solver shows that every
path either takes a side exit or gives the reference's state. An invariant says that no instruction can tell how a lazy
register is kept, which extends the result to sequences. The code and the specification share one multiplier, of which
the solver knows only a few laws. Every arithmetic, logical, shift and index instruction of both machines is proved in
every mode, but for the BESM-6's division. The proofs assume Cranelift, the solver, our encoding of the IR, the host
functions that rare cases call, and a model of the reference that is tested against it. Control flow between
instructions, paging and invalidation are only tested.

A fuzzer that finds nothing may just be blind. We therefore keep a list of faults, each a change of a line
or two in the translator, an interpreter or a compiler. Several are modelled on faults that other
translators have had. A tool plants them one at a time and times the fuzzer, with no corpus and no
coverage to guide it.

= Measurements <measurements>

The host is a shared virtual machine with #n("cores") cores of an #n("processor"), under
#n("system"), and bezam is built by Rust #n("toolchain"). The peer is besm6/dubna, built with `-O3`. We time whole
processes, so booting the monitor, compiling and translating all count. Contenders take turns in shuffled order, and must print the
same text. Each ratio is the geometric mean of the ratios within a round, and brackets and error bars
give its 95% confidence interval by Student's $t$.

== Speed

#plot("jobs")[Speed-up over besm6/dubna on jobs for the monitor, in #n("jobs-rounds") rounds
  (#n("one-line-rounds") for the last job).] <jobs-plot>

Five jobs compile a program and compute for a while: `lu`, `nbody` and `sieve` in Fortran, `byname` in ALGOL
and `queens` in Pascal. On a _first run_, which starts with an empty cache and includes writing it, the
translator is #n("jobs-first-interval") times as fast as the peer, and from #n("jobs-first-least") to #n("jobs-first-most") on single jobs
(@jobs-plot). After three earlier runs it is #n("jobs-later-interval") times as fast. A factor of #n("jobs-interp") is there without any
translation. `compile` only runs the three compilers. Its code is large, flat and forever being replaced,
so on a first run just #n("compile-first-translated") of its instructions run in host code, and the gain is #n("compile-first"). Later it is
#n("compile-later"). A one-line job gains #n("one-line-first") on a first run, and #n("one-line-later") from a cache that only the other jobs have filled.

The peer's own #n("library-tests") library tests are mostly short. Run in turn from an empty cache, one process each, they are
#n("library") times as fast, and the ten longest #n("library-longest") times. Eight of them served to tune the drafts, and the rest
were not tuned on.

#results("costs")[The speed-up when the translator's core is counted, or is taken away.] <costs-table>

#results("kernels")[Programs from our own compilers, in #n("kernels-rounds") rounds. The two in EOL-2 run on
  the ZAM-41. The last columns are how much faster the same algorithm is in Rust.] <kernels-table>

On our own compilers' output a first run gains #n("kernels-least") to #n("kernels-most") times over the fast
interpreter (@kernels-table). Native code for the same algorithms is still #n("native-least") to #n("native-most") times
faster. That distance has three parts, which this experiment does not separate: the guest's code passes every
value through one accumulator and memory, each real operation is a sequence of integer ones, and runs this
short pay visibly for translation.

#results("unix")[Speed-up over SIMH on commands of Unix. Each run boots the system first.] <unix-table>

The Seventh Edition of Unix, as ported in besm6/v7besm, is an outside guest in every sense: another compiler, paging, and a
timer that interrupts every 4,000 instructions. Beside SIMH @simh, built with `-O3`, commands that compute are #n("unix-jit") times
as fast with no cache, and #n("unix-later") times with one (@unix-table).

== What each optimisation is worth

#results("switches", text-columns: 2)[Time with one optimisation off, over the time with all on, for the six long jobs and with no stored cache.] <switches-table>

Of #n("switches") optimisations, #n("switches-clear") have an effect on the whole suite whose interval excludes 1
(@switches-table). The largest is that of #raw(n("switches-best")), at #n("switches-best-slowdown"). The others either serve one
kind of code, as the last columns suggest, or are below what this host can resolve. Those columns pick the
worst of six noisy ratios, and so overstate a small effect. No single switch explains the gain over
interpreting: most of it comes from what cannot be switched off, which is regions, keys, and state in host
registers.

== When translation pays

#plot("thresholds")[Speed-up over the fast interpreter against the length of a job. The four thresholds have
  no warm-up; the default is a threshold of 1000 after one. There is no stored cache.] <thresholds-plot>

We cut two jobs off at lengths that double, and compare each threshold with the interpreter
(@thresholds-plot). A setting _pays_ from the length after which its interval stays above 1. With a
threshold of 10 and no warm-up, `compile` falls to #n("worst-compile-threshold 10") of the interpreter's speed at its worst. The
default falls to #n("worst-compile-default"), and pays from #n("pays-compile-default") instructions on (@thresholds-table). Above
the lowest, the threshold matters little: translation runs on another core, and the hottest places are
served first. The warm-up is there for the many jobs that are over
before a first region could come back.

#results("thresholds")[The length from which a setting pays, its least speed-up, and that at the longest length.] <thresholds-table>

== How much real software rewrites itself

#results("rewriting")[Changes to words that had been executed, one at a time (_patched_, also per million
  instructions) and in bulk (_overlaid_). On the right, the time for the first #n("pages-length") million instructions over that of the
  translator when it watches words.] <rewriting-table>

Every job rewrites its code, at #n("patches-least") to #n("patches-most") patches in a million instructions, and
replaces thousands of executed words by overlays (@rewriting-table). Self-modification is thus normal here, and
not a corner to be made merely correct. But true rewriting is not what would hurt a conventional design.
To measure that, the translator has a switch that drops all of a block's translations when any word in the block
changes, whether that word is code or not. With the machine's own pages of 1,024 words, jobs take #n("large-pages") times as
long, which is far slower than not translating at all. Blocks of 64 words still cost a factor of #n("small-pages"). The
cause is false sharing: compilers of the time put a routine's variables right after its instructions. The
switch keeps dormant regions, which spares it most of the translating. It does set its flags word by
word, so it overstates the cost of a large page against protection by hardware, while it pays nothing for signals.

== Catching faults

#plot("faults")[Planted faults caught, against the time of the fuzzer. The dashed line is all of them.] <faults-plot>

The fuzzers catch #n("faults-caught") of the #n("faults") faults within a minute, and half within #n("faults-median") seconds
(@faults-plot). The slowest, at #n("faults-slowest") seconds, is that #n("faults-slowest-name"). The tail is the useful part: a fault
that survives shows what a generator never writes, and several generators were improved for that reason. The
figure therefore shows that these faults stay caught. It is no estimate of the chance of catching an
unknown one.

== The compilers

#results("compilers")[Our code against that of the monitor's Pascal and ALGOL. Counts are without compiling,
  but the monitor's include loading.] <compilers-table>

With all its run-time checks on, our code executes #n("share-pas") of the instructions of the historical Pascal
compiler's, and #n("share-algams") of the ALGOL compiler's, in the geometric mean (@compilers-table). We wrote the programs
ourselves, and have not established which checks the historical ALGOL makes.

#results("machines")[The same ALGAMS programs on both machines.] <machines-table>

The ZAM-41 needs #n("zam-least") to #n("zam-most") times as many instructions as the BESM-6 for the same ALGAMS
(@machines-table), the more as a program leans on floating point, which it does in software.

Finally, independent jobs scale as they should. A batch on two cores is #n("batch-gain") times as fast as on
one, and takes #n("batch-peak") MiB for #n("batch-jobs") jobs and #n("batch-long-peak") MiB for #n("batch-long-jobs").

= Threats to validity

*The ZAM-41 is a reconstruction.* Its instruction counts measure our instruction set and our floating-point
routines, not the machine that was built. They show that the translator's design carries over to a second,
quite different architecture. They are no evidence about history.

*The oracles share their authors with what they check.* The reference interpreter, the evaluators and the
planted faults were all written within this project, by language models, as was the rest. A misreading of a
manual would be in the compiler and in its evaluator alike. For the BESM-6 there are outside witnesses, but
they are emulators too, with a common ancestry, and only division has been compared with results of
the hardware. For
ALGEC and EOL-2, the only outside witnesses are the examples in their documents.

*The host is noisy.* The same run of the peer varied by up to #n("noise"). Taking turns removes slow drift, but
the intervals assume independent, log-normal rounds, and there are few of them. All timings are from one
machine. The translator uses a second core where the peer uses one, so on a first run its gain in processor time
is smaller: #n("jobs-first-processor") on the five compute jobs (@costs-table).

*The workloads are ours,* but for the library tests. They run under the historical monitor and compilers, but we wrote them, and tuned
the translator on them. The rates of rewriting describe one monitor system.

= Related work

besm6/dubna @dubna is the model for our supervisor, and we keep its behaviour wherever jobs can see it. SIMH @simh
emulates the whole machine, with more devices than bezam has. Both are interpreters.

QEMU @qemu also specialises translations on processor state, and recovers rarely used state only when an
exception needs it. It differs where our guests differ from its own: it patches host code to chain blocks, and, as its
documentation describes user mode, it write-protects pages and drops all of a page's code upon a write.
@rewriting-table shows what that granularity would cost on a machine that mixes code and data. Cranelift
@cranelift gives us portable code generation at the price of slower translation than a purpose-built emitter, which
is why our threshold is high and our translator has a thread of its own.

Csmith @csmith generates C programs without undefined behaviour and compares compilers on them. Our languages
have no second compiler to compare with, so an evaluator takes its place. rr @rr gives reverse execution
by recording and replaying real processes. An emulator has it easier: with a clock that counts instructions, the only thing to record
is the input.

= Conclusion

Translation pays on these machines, provided that code is watched by the word and that translations outlive the
overlays that displace them, and the process too. Exactness is no obstacle to that. It is rather what makes the rest cheap: engines
that agree to the instruction can be fuzzed against each other, stopped anywhere, and run backwards. The sources,
the raw data and the script that builds this paper from them are in one repository, and `paper/run` repeats it all.

#set text(size: 9pt)
#bibliography("references.yml", title: "References")
