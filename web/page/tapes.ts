// The tapes and other files that the user has dropped. They are kept in this browser alone.

import { del, entries, set } from "idb-keyval";
import { byId, element, spellCount } from "./dom.ts";

/** Each run takes a copy of every file, so one that cannot be a tape is refused. */
const MAX_BYTES = 128 << 20;

export class Tapes {
  readonly #list = byId("shelf", HTMLUListElement);
  readonly #files = new Map<string, Uint8Array>();
  // A private window may refuse to store anything, and the tapes then last as long as the page.
  readonly #restored = entries<string, Uint8Array>()
    .then((stored) => {
      for (const [name, bytes] of stored) this.#files.set(name, bytes);
      this.#draw();
    })
    .catch(() => {});

  async all(): Promise<Map<string, Uint8Array>> {
    await this.#restored;
    return this.#files;
  }

  /** Tells whether the file will still be here at the next visit. */
  async add(file: File): Promise<boolean> {
    if (file.size > MAX_BYTES) throw new Error(`it is larger than ${MAX_BYTES >> 20} MiB`);
    const [name, bytes] = [file.name.toLowerCase(), new Uint8Array(await file.arrayBuffer())];
    (await this.all()).set(name, bytes);
    const isStored = await set(name, bytes).then(
      () => true,
      () => false,
    );
    this.#draw();
    return isStored;
  }

  #draw(): void {
    const entry = ([name, bytes]: [string, Uint8Array]) => {
      const remove = element("button", "", "Remove");
      remove.ariaLabel = `Remove ${name}`;
      remove.onclick = async () => {
        this.#files.delete(name);
        await del(name).catch(() => {});
        this.#draw();
        byId("add-tapes", HTMLButtonElement).focus();
      };
      const size = element("span", "size", `${spellCount(bytes.length)} bytes`);
      return element("li", "", element("code", "", name), size, remove);
    };
    const sorted = Array.from(this.#files).sort(([one], [other]) => one.localeCompare(other));
    this.#list.replaceChildren(...sorted.map(entry));
  }
}
