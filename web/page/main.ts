// Puts the page together. Start reading here, and go on with operator.ts.

import { Checker } from "./checker.ts";
import { MachineCode } from "./code.ts";
import { Controls } from "./controls.ts";
import { Desk } from "./desk.ts";
import { byId } from "./dom.ts";
import { Editor } from "./editor.ts";
import { followLink, offerFiles, offerLinks } from "./files.ts";
import { Operator } from "./operator.ts";
import { draftOf } from "./program.ts";
import { Tabs } from "./tabs.ts";
import { Tapes } from "./tapes.ts";

const editor = new Editor();
const desk = new Desk(editor);
const code = new MachineCode();
const tabs = new Tabs();
const panes = { code, controls: new Controls(), desk, editor, tabs, tapes: new Tapes() };
const operator = new Operator(panes);
const checker = new Checker();

tabs.onChoice = () => code.refresh();
editor.onCursor = (line) => code.follow(line);
desk.onChange = (isOther) => {
  // The address must not go on carrying a program that is no longer the one on the page.
  if (location.hash) history.replaceState(null, "", location.pathname + location.search);
  operator.reset(isOther);
  const draft = draftOf(desk.program);
  checker.check(draft, isOther, ({ problems, listing }) => {
    // A run shows its own code, which has more calls if it was compiled for debugging.
    if (operator.hasRun) return;
    editor.showProblems(problems);
    code.show(listing, draft.source);
  });
};

byId("show-help", HTMLButtonElement).onclick = () => byId("help", HTMLDialogElement).showModal();

const fragment = location.hash;
offerFiles(panes);
offerLinks(panes);
desk.openUsual();
void followLink(fragment, panes);
