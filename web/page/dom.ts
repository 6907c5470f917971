// Small helpers for the document. Text reaches it only as text nodes, and never as markup.

/** Finds an element that index.html is known to have. */
export function byId<Type extends HTMLElement>(id: string, type: new () => Type): Type {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${type.name} called ${id}`);
  return found;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** Scrolls `pane`, and nothing around it, until `target` can be seen. */
export function reveal(pane: HTMLElement, target: HTMLElement): void {
  const [outer, inner] = [pane.getBoundingClientRect(), target.getBoundingClientRect()];
  if (inner.top < outer.top || inner.bottom > outer.bottom) {
    pane.scrollTop += inner.top - outer.top - Math.max(0, (outer.height - inner.height) / 3);
  }
}

/** Makes a row of controls one stop of the Tab key, within which the arrow keys move. */
export function moveByArrows(controls: HTMLElement[]): void {
  controls.forEach((control, index) => {
    control.tabIndex = index === 0 ? 0 : -1;
    control.addEventListener("focus", () => {
      for (const other of controls) other.tabIndex = other === control ? 0 : -1;
    });
    control.addEventListener("keydown", (event) => {
      const places = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 };
      const place = places[event.key as keyof typeof places];
      if (place === undefined) return;
      event.preventDefault();
      controls.at(place % controls.length)?.focus();
    });
  });
}

/** Offers bytes as a download. They have no type, so no browser will open them as a page. */
export function download(name: string, content: BlobPart[]): void {
  const link = element("a", "");
  link.href = URL.createObjectURL(new Blob(content, { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export function spellCount(count: number): string {
  return count.toLocaleString("en");
}

export function messageOf(failure: unknown): string {
  return failure instanceof Error ? failure.message : String(failure);
}
