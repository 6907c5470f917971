// The editor of the source.

import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching, syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { Compartment, Transaction } from "@codemirror/state";
import {
  EditorView,
  highlightActiveLineGutter,
  highlightSpecialChars,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { byId, element } from "./dom.ts";
import { highlighting } from "./highlighting.ts";
import {
  breakpointLines,
  clearBreakpoints,
  marks,
  standAt,
  toggleBreakpoint,
  togglesBreakpoints,
} from "./marks.ts";
import type { LanguageName } from "./program.ts";
import type { Place, Problem } from "./protocol.ts";
import { addSignKeys, convertSpelling } from "./symbols.ts";

export class Editor {
  /** It is called when the user has changed the text, and not when `open` has. */
  onEdit = () => {};
  onBreakpoints = () => {};
  onCursor = (_line: number) => {};

  readonly #language = new Compartment();
  readonly #problems = byId("problems", HTMLUListElement);
  #isOpening = false;

  readonly #view = new EditorView({
    parent: byId("editor", HTMLDivElement),
    extensions: [
      marks,
      lineNumbers({ domEventHandlers: togglesBreakpoints }),
      highlightActiveLineGutter(),
      highlightSpecialChars(),
      EditorView.lineWrapping,
      history(),
      bracketMatching(),
      syntaxHighlighting(classHighlighter),
      this.#language.of([]),
      // Tab is left to the browser, so that the keyboard is never trapped here.
      keymap.of([
        { key: "F2", run: convertSpelling },
        { key: "Ctrl-Space", run: convertSpelling },
        { key: "F9", run: toggleAtCursor },
        ...defaultKeymap,
        ...historyKeymap,
        ...searchKeymap,
        ...lintKeymap,
      ]),
      EditorView.contentAttributes.of({ "aria-label": "Source", tabindex: "0" }),
      EditorView.updateListener.of((update) => {
        const effects = update.transactions.flatMap((transaction) => transaction.effects);
        if (effects.some((effect) => effect.is(toggleBreakpoint))) this.onBreakpoints();
        if (update.docChanged && !this.#isOpening) this.onEdit();
        const { doc, selection } = update.state;
        if (update.selectionSet) this.onCursor(doc.lineAt(selection.main.head).number);
      }),
    ],
  });

  constructor() {
    addSignKeys(byId("signs", HTMLDivElement), this.#view);
  }

  get source(): string {
    return this.#view.state.doc.toString();
  }

  get breakpoints(): number[] {
    return breakpointLines(this.#view.state);
  }

  /** Replaces the whole text. Undo brings the old one back. */
  open(source: string): void {
    const { length } = this.#view.state.doc;
    this.#isOpening = true;
    this.#view.dispatch({
      changes: { from: 0, to: length, insert: source },
      selection: { anchor: 0 },
      effects: clearBreakpoints.of(null),
      annotations: [isolateHistory.of("full"), Transaction.addToHistory.of(length > 0)],
    });
    this.#isOpening = false;
    this.#view.scrollDOM.scrollTo(0, 0);
    this.showProblems([]);
  }

  highlight(language: LanguageName): void {
    this.#view.dispatch({ effects: this.#language.reconfigure(highlighting(language)) });
  }

  /** Marks the line that the run stands at. Only the editor scrolls to it, and not the page. */
  standAt(line: number | null): void {
    this.#view.dispatch({ effects: standAt.of(line) });
    if (line === null) return;
    const { top, bottom } = this.#view.lineBlockAt(this.#offset({ line, column: 0 }));
    const scroller = this.#view.scrollDOM;
    if (top < scroller.scrollTop || bottom + 16 > scroller.scrollTop + scroller.clientHeight) {
      scroller.scrollTop = top - scroller.clientHeight / 3;
    }
  }

  /** Underlines the errors, and lists them for those who cannot point at an underline. */
  showProblems(problems: Problem[]): void {
    const underlines = problems.flatMap(({ place, message }): Diagnostic[] => {
      if (!place) return [];
      const [from, to] = [this.#offset(place.start), this.#offset(place.end)];
      return [{ from, to, message, severity: "error" }];
    });
    this.#view.dispatch(setDiagnostics(this.#view.state, underlines));
    this.#problems.replaceChildren(...problems.map((problem) => this.#entry(problem)));
  }

  #entry({ place, message }: Problem): HTMLLIElement {
    const button = element(
      "button",
      "",
      element("b", "", place ? `Line ${place.start.line}` : "Error"),
      ` ${message}`,
    );
    button.onclick = () => {
      const anchor = place ? this.#offset(place.start) : 0;
      this.#view.dispatch({ selection: { anchor }, scrollIntoView: true });
      this.#view.focus();
    };
    return element("li", "", button);
  }

  #offset({ line, column }: Place): number {
    const { doc } = this.#view.state;
    const { from, to } = doc.line(Math.max(Math.min(line, doc.lines), 1));
    return Math.min(from + column, to);
  }
}

function toggleAtCursor(view: EditorView): boolean {
  return togglesBreakpoints.click(view, view.state.doc.lineAt(view.state.selection.main.head));
}
