// The listing paper: what the guest has printed, what the user has typed, and the guest's files.

import { byId, download, element } from "./dom.ts";
import type { Product } from "./protocol.ts";

/** The text is laid out in strips of about this many characters, so that old ones stay as they are. */
const STRIP_LENGTH = 4_000;
/** A guest may print without end, so only this much is on the paper, and this much can be saved. */
const MAX_SHOWN = 200_000;
const MAX_KEPT = 32_000_000;

export class Paper {
  /** It is called with a typed line, or with `null` for the end of the input. */
  onLine = (_line: string | null) => {};

  readonly #pane = byId("paper", HTMLDivElement);
  readonly #printed = byId("printed", HTMLDivElement);
  readonly #tornOff = byId("torn-off", HTMLParagraphElement);
  readonly #messages = byId("messages", HTMLDivElement);
  readonly #products = byId("products", HTMLDivElement);
  readonly #keyboard = byId("keyboard", HTMLFormElement);
  readonly #line = byId("line", HTMLInputElement);
  readonly #save = byId("save-output", HTMLButtonElement);
  #kept: string[] = [];
  #keptLength = 0;
  #shownLength = 0;
  #strip: HTMLElement | undefined;

  constructor() {
    this.#keyboard.onsubmit = (event) => {
      event.preventDefault();
      this.#send(this.#line.value);
    };
    this.#line.onkeydown = (event) => {
      if (event.ctrlKey && event.key === "d") {
        event.preventDefault();
        this.#send(null);
      }
    };
    byId("end-input", HTMLButtonElement).onclick = () => this.#send(null);
    this.#save.onclick = () => download("output.txt", this.#kept);
  }

  clear(): void {
    this.showProducts([]);
    this.#printed.replaceChildren();
    this.#messages.replaceChildren();
    [this.#kept, this.#keptLength, this.#shownLength, this.#strip] = [[], 0, 0, undefined];
    this.#tornOff.hidden = this.#keyboard.hidden = this.#save.hidden = true;
  }

  print(text: string): void {
    if (text === "") return;
    this.#kept.push(text);
    this.#keptLength += text.length;
    while (this.#keptLength > MAX_KEPT) this.#keptLength -= this.#kept.shift()?.length ?? 0;
    this.#save.hidden = false;
    this.#tornOff.hidden &&= text.length <= MAX_SHOWN;
    this.#following(() => {
      for (const part of text.slice(-MAX_SHOWN).split(/(\f)/)) {
        if (part === "\f") this.#fold();
        else if (part !== "") this.#append(part);
      }
      this.#tearOff();
    });
  }

  /** Shows a message of bezam's own, which is set apart from the guest's text. */
  note(message: string, kind: "error" | "warning"): void {
    if (Array.from(this.#messages.children).some((old) => old.textContent === message)) return;
    this.#following(() => this.#messages.append(element("pre", kind, message)));
  }

  showProducts(products: Product[]): void {
    for (const picture of this.#products.querySelectorAll("img")) URL.revokeObjectURL(picture.src);
    this.#products.replaceChildren(...products.map(figure));
  }

  /** Shows or hides the line for typing. */
  askForLine(isAsked: boolean): void {
    this.#keyboard.hidden = !isAsked;
    if (isAsked) this.#line.focus();
  }

  #send(line: string | null): void {
    if (line !== null) this.#following(() => this.#append(element("kbd", "", line), "\n"));
    this.#line.value = "";
    this.onLine(line);
  }

  #append(...parts: (string | HTMLElement)[]): void {
    const text = this.#strip?.textContent ?? "";
    const isFull = text.length > (text.endsWith("\n") ? STRIP_LENGTH : MAX_SHOWN / 2);
    if (!this.#strip || isFull) this.#strip = this.#printed.appendChild(element("div", ""));
    this.#strip.append(...parts);
    for (const part of parts) {
      this.#shownLength += (typeof part === "string" ? part : part.textContent).length;
    }
  }

  /** Marks the start of a new page, unless the last one is still blank. */
  #fold(): void {
    if (this.#printed.lastChild instanceof HTMLHRElement || !this.#printed.lastChild) return;
    this.#printed.append(element("hr", ""));
    this.#strip = undefined;
  }

  #tearOff(): void {
    for (let oldest = this.#printed.firstChild; oldest; oldest = this.#printed.firstChild) {
      const length = oldest.textContent?.length ?? 0;
      if (this.#shownLength - length < MAX_SHOWN) return;
      this.#shownLength -= length;
      oldest.remove();
      this.#tornOff.hidden = false;
    }
  }

  /** Keeps the end of the paper in view, unless the user has scrolled back to read. */
  #following(change: () => void): void {
    const pane = this.#pane;
    const isAtEnd = pane.scrollHeight - pane.scrollTop - pane.clientHeight < 60;
    change();
    if (isAtEnd) pane.scrollTop = pane.scrollHeight;
  }
}

/** A plot is shown by an `img`, in which no script could run and nothing could be fetched. */
function figure({ name, bytes }: Product): HTMLElement {
  const content = [new Uint8Array(bytes)];
  const save = element("button", "", `Save ${name}`);
  save.onclick = () => download(name, content);
  const made = element("figure", "", element("figcaption", "", save));
  if (name.endsWith(".svg")) {
    const picture = element("img", "");
    picture.src = URL.createObjectURL(new Blob(content, { type: "image/svg+xml" }));
    picture.alt = `The plot ${name}`;
    made.prepend(picture);
  }
  return made;
}
