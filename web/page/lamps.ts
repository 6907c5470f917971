// The console's lamps: one for each bit of each register. The layout is ours, and no real console's.

import { byId, element } from "./dom.ts";
import type { Machine, View } from "./protocol.ts";

interface Register {
  /** What the emulator calls it. */
  name: string;
  /** What the machine's documents call it. */
  label: string;
  meaning: string;
  width: number;
}

const register = (name: string, label: string, meaning: string, width: number): Register => ({
  name,
  label,
  meaning,
  width,
});

const INDEX_REGISTERS = Array.from({ length: 15 }, (_, index) => {
  const number = (index + 1).toString(8);
  return register(`m${number}`, `М${number}`, `index register ${number}`, 15);
});

const REGISTERS: Record<Machine, Register[]> = {
  Besm6: [
    register("acc", "СМ", "accumulator", 48),
    register("rmr", "РМР", "low-order register", 48),
    register("pc", "СчАС", "instruction counter", 15),
    register("mod", "МОД", "address modifier", 15),
    register("rau", "РАУ", "mode of the arithmetic unit", 6),
    ...INDEX_REGISTERS,
  ],
  Zam41: [
    register("a", "A", "accumulator", 24),
    register("m", "M", "multiplier register", 24),
    register("b", "B", "address modifier", 24),
    register("pc", "PC", "instruction counter", 18),
    register("overflow", "OV", "overflow", 1),
  ],
};

interface Row extends Register {
  root: HTMLElement;
  /** The lamp of the lowest bit comes first. */
  lamps: HTMLElement[];
  digits: HTMLElement;
  bits?: number;
}

export class Lamps {
  readonly #panel = byId("lamps", HTMLDivElement);
  readonly #reading = byId("accumulator", HTMLParagraphElement);
  #rows: Row[] = [];

  /** Puts up the dark lamps of a machine. */
  install(machine: Machine): void {
    this.#rows = REGISTERS[machine].map(makeRow);
    this.#panel.dataset.machine = machine;
    this.#panel.replaceChildren(...this.#rows.map((row) => row.root));
    for (const row of this.#rows) light(row, 0);
    this.#reading.textContent = "";
  }

  show(view: View): void {
    for (const row of this.#rows) {
      light(row, view.registers.find(({ name }) => name === row.name)?.bits ?? 0);
    }
    this.#reading.textContent = view.accumulator.replace(/^\S+/, "The accumulator");
  }
}

function makeRow(register: Register): Row {
  const lamps = Array.from({ length: register.width }, () => element("i", ""));
  const digits = element("span", "digits");
  const label = element("span", "label", register.label);
  const root = element(
    "div",
    "register",
    label,
    element("span", "bits", ...lamps.toReversed()),
    digits,
  );
  root.role = "img";
  root.title = register.meaning;
  root.dataset.width = String(register.width);
  return { ...register, root, lamps, digits };
}

/** The shift operators of JavaScript stop at 32 bits, so the bits are found by division. */
function light(row: Row, bits: number): void {
  if (row.bits === bits) return;
  row.bits = bits;
  row.lamps.forEach((lamp, bit) => {
    lamp.classList.toggle("lit", Math.floor(bits / 2 ** bit) % 2 === 1);
  });
  row.digits.textContent = bits.toString(8).padStart(Math.ceil(row.width / 3), "0");
  row.root.ariaLabel = `${row.meaning}: ${bits.toString(8)} octal`;
}
