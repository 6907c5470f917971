// The ways in which a program comes and goes: files, drops and links.

import { Computer } from "./computer.ts";
import { byId, download, messageOf } from "./dom.ts";
import { fragmentOf, programInFragment } from "./link.ts";
import type { Panes } from "./operator.ts";
import { draftOf, programOfFile } from "./program.ts";

/** The compilers take no longer source. */
const MAX_SOURCE_BYTES = 8 << 20;

export function offerFiles(panes: Panes): void {
  const picker = byId("picker", HTMLInputElement);
  picker.onchange = async () => {
    await takeAll(Array.from(picker.files ?? []), panes);
    picker.value = "";
  };
  for (const id of ["open", "add-tapes"])
    byId(id, HTMLButtonElement).onclick = () => picker.click();
  byId("save", HTMLButtonElement).onclick = () => {
    const { name, source } = draftOf(panes.desk.program);
    download(name, [source]);
  };

  // The events are taken on the way down, or the editor would paste a dropped tape as text.
  const drag = (event: DragEvent) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    document.body.classList.toggle("dropping", event.type === "dragover");
    if (event.type === "drop") void takeAll(Array.from(event.dataTransfer.files), panes);
  };
  for (const type of ["dragover", "dragleave", "drop"] as const) {
    addEventListener(type, drag, { capture: true });
  }
}

export function offerLinks(panes: Panes): void {
  byId("share", HTMLButtonElement).onclick = async () => {
    history.replaceState(null, "", await fragmentOf(panes.desk.program));
    try {
      await navigator.clipboard.writeText(location.href);
      panes.controls.say("The link has been copied.");
    } catch {
      panes.controls.say("The link is in the address bar.");
    }
  };
  addEventListener("hashchange", () => followLink(location.hash, panes));
}

/** Opens the program that the fragment of an address carries, if it carries one. It is not run. */
export async function followLink(fragment: string, { controls, desk }: Panes): Promise<void> {
  try {
    const program = await programInFragment(fragment);
    if (!program) return;
    desk.open(program);
    history.replaceState(null, "", fragment);
  } catch {
    controls.say("The link is damaged or has been cut short, so its program cannot be opened.");
  }
}

async function takeAll(files: File[], panes: Panes): Promise<void> {
  // A program clears the input, so it must be opened before its input is.
  const isInput = (file: File) => Number(/\.input$/i.test(file.name));
  const complaints = [];
  for (const file of files.sort((one, other) => isInput(one) - isInput(other))) {
    try {
      if (isInput(file)) panes.desk.setInput(await decode(file));
      else await take(file, panes);
    } catch (failure) {
      complaints.push(`${file.name} cannot be opened: ${messageOf(failure)}.`);
    }
  }
  if (complaints.length > 0) panes.controls.say(complaints.join(" "));
}

/** A file in one of the languages goes into the editor, and any other among the tapes. */
async function take(file: File, { controls, desk, tabs, tapes }: Panes): Promise<void> {
  const program = programOfFile(file.name, "");
  if (program) return desk.open({ ...program, source: await decode(file) });
  const isStored = await tapes.add(file);
  tabs.choose("tapes");
  controls.say(
    isStored ? "The files are on the shelf." : "The files are on the shelf until you leave.",
  );
}

/** The library reads the file, so that every encoding which the command knows is known here. */
async function decode(file: File): Promise<string> {
  if (file.size > MAX_SOURCE_BYTES) throw new Error("it is longer than the limit of 8 MiB");
  const computer = new Computer();
  try {
    return await computer.ask("decode", {}, new Uint8Array(await file.arrayBuffer()));
  } finally {
    computer.switchOff();
  }
}
