// The program that is being worked on: its source, its input, its language and its machine.

import { byId, element } from "./dom.ts";
import type { Editor } from "./editor.ts";
import {
  draftOf,
  type Example,
  LANGUAGES,
  type LanguageName,
  MACHINES,
  type Program,
  parseProgram,
} from "./program.ts";
import type { Machine } from "./protocol.ts";

/** `tools/bundle.ts` puts the examples here. */
declare const EXAMPLES: Example[];

/** The key under which the browser keeps the user's own program between visits. */
const STORED = "bezam program 1";

export class Desk {
  /** It is called after any change, and is told whether a whole other program has been opened. */
  onChange = (_isOther: boolean) => {};

  readonly #editor: Editor;
  readonly #choice = byId("example", HTMLSelectElement);
  readonly #ownOption = new Option("Your own program", "own");
  readonly #openedOption = new Option("", "opened");
  readonly #language = byId("language", HTMLSelectElement);
  readonly #machine = byId("machine", HTMLSelectElement);
  readonly #input = byId("input", HTMLTextAreaElement);
  #stem = "";
  /** What the user has last written, which a look at another program does not lose. */
  #own = recall();
  #opened: Program | undefined;

  constructor(editor: Editor) {
    this.#editor = editor;
    this.#ownOption.disabled = !this.#own;
    this.#choice.append(this.#ownOption);
    for (const [name, { title }] of Object.entries(LANGUAGES)) {
      this.#language.append(new Option(title, name));
      const group = element("optgroup", "");
      group.label = title;
      for (const [index, example] of EXAMPLES.entries()) {
        if (example.language === name) group.append(new Option(example.title, String(index)));
      }
      if (group.firstChild) this.#choice.append(group);
    }
    this.#choice.onchange = () => this.#openChoice();
    this.#language.onchange = () => {
      this.#setLanguage(this.#language.value as LanguageName);
      this.#edited();
    };
    editor.onEdit = this.#input.oninput = () => this.#edited();
    // To try an example on the other machine is not yet to write a program of one's own.
    this.#machine.onchange = () => {
      if (this.#ownOption.selected) this.#keep(this.program);
      this.onChange(false);
    };
  }

  get program(): Program {
    return {
      stem: this.#stem,
      language: this.#language.value as LanguageName,
      machine: this.#machine.value as Machine,
      source: this.#editor.source,
      input: this.#input.value,
    };
  }

  /** Opens the program of the last visit, or else the first example. */
  openUsual(): void {
    this.#choice.value = this.#own ? "own" : "0";
    this.#openChoice();
  }

  /** Opens a program from a link or a file. It replaces the user's own once it is edited. */
  open(program: Program): void {
    this.#openedOption.text = draftOf(program).name;
    this.#choice.prepend(this.#openedOption);
    this.#openedOption.selected = true;
    this.#opened = program;
    this.#show(program);
  }

  setInput(text: string): void {
    this.#input.value = text;
    byId("input-box", HTMLDetailsElement).open = true;
    this.#edited();
  }

  #openChoice(): void {
    const others: Record<string, Program | undefined> = { own: this.#own, opened: this.#opened };
    const program = others[this.#choice.value] ?? EXAMPLES[Number(this.#choice.value)];
    if (program) this.#show(program);
  }

  #show({ stem, language, machine, source, input }: Program): void {
    this.#stem = stem;
    this.#setLanguage(language);
    this.#machine.value = machine;
    this.#input.value = input;
    byId("input-box", HTMLDetailsElement).open = input !== "";
    this.#editor.open(source);
    this.onChange(true);
  }

  #setLanguage(language: LanguageName): void {
    const options = LANGUAGES[language].machines.map((name) => new Option(MACHINES[name], name));
    this.#language.value = language;
    this.#machine.replaceChildren(...options);
    this.#editor.highlight(language);
  }

  #edited(): void {
    this.#keep(this.program);
    this.onChange(false);
  }

  #keep(program: Program): void {
    this.#own = program;
    this.#ownOption.disabled = false;
    this.#ownOption.selected = true;
    try {
      localStorage.setItem(STORED, JSON.stringify(program));
    } catch {
      // The browser's storage is full or forbidden, so the program lasts as long as the page.
    }
  }
}

function recall(): Program | undefined {
  try {
    return parseProgram(localStorage.getItem(STORED) ?? "");
  } catch {
    return undefined;
  }
}
