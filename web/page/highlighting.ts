// Colours the source. It only approximates the compilers' lexers, which alone decide what is an error.

import { StreamLanguage, type StringStream } from "@codemirror/language";
import type { LanguageName } from "./program.ts";

/** The text that `pattern` matches gets `style`, which lasts up to `until` if that is given. */
interface Rule {
  pattern: RegExp;
  style: string | null;
  /** The rule holds only if the line so far matches this. */
  after?: RegExp;
  until?: RegExp;
}

const word = (words: string) => new RegExp(`^(?:${words.trim().split(/\s+/).join("|")})\\b`, "i");

const NAME: Rule = { pattern: /^\p{L}[\p{L}\p{M}\d]*/u, style: null };
const QUOTATION: Rule = { pattern: /^'[^']*'?/, style: "string" };
const NUMBER: Rule = {
  pattern: /^(?:\d+(?:\.\d+)?(?:[e⏨][+-]?\d+|[bct]\b)?|⏨[+-]?\d+)/i,
  style: "number",
};

const PASCAL: Rule[] = [
  { pattern: /^\(\*/, style: "comment", until: /\*\)/ },
  { pattern: /^\{/, style: "comment", until: /\}/ },
  { pattern: /^(?:%|\/\/).*/, style: "comment" },
  { pattern: /^_(?:\p{L}+|[()])/u, style: "keyword" },
  {
    pattern: word(`and array begin case const div do downto else end file for forward function goto
      if in label mod nil not of or packed procedure program record repeat set then to type until var
      while with`),
    style: "keyword",
  },
  { pattern: word("alfa boolean char integer real text true false"), style: "typeName" },
  QUOTATION,
  NUMBER,
  NAME,
];

const ALGOL_WORDS = word(`and array as begin boolean compound do else end false for format goto if
  integer label not or own procedure real sense step string switch then true until value while`);

const ALGOL: Rule[] = [
  { pattern: /^(?:'?comment\b|примечание)/i, style: "comment", until: /;/ },
  { pattern: new RegExp(`^'${ALGOL_WORDS.source.slice(1)}'`, "i"), style: "keyword" },
  { pattern: ALGOL_WORDS, style: "keyword" },
  // Keywords are told from identifiers by small or underlined letters.
  { pattern: /^(?:\p{Ll}+(?![\p{L}\d])|(?:\p{L}\u0332)+)/u, style: "keyword" },
  { pattern: /^(?:‘(?:[^‘’]|‘[^’]*’)*’?|"[^"]*"?)/, style: "string" },
  QUOTATION,
  NUMBER,
  NAME,
];

/** In EOL-2 and MSAS no word is reserved, and the first word of a statement is its operation. */
const POLISH: Rule[] = [
  { pattern: /^\/\*/, style: "comment", until: /\*\// },
  { pattern: /^\p{L}[\p{L}\d._]*(?=\s*:)/u, style: "labelName" },
  { pattern: /^\*\p{L}[\p{L}\d]*/u, style: "typeName", after: /^[\s(]*$/ },
  { pattern: /^\p{L}+/u, style: "keyword", after: /(?:^|[:;(])\s*$/ },
  QUOTATION,
  NUMBER,
  NAME,
];

const MADLEN: Rule[] = [
  { pattern: /^(?:\*|c\b).*/i, style: "comment", after: /^$/ },
  { pattern: /^\.(?!\d).*/, style: "comment" },
  { pattern: /^\p{L}[\p{L}\d/*]*(?=\s*:)/u, style: "labelName" },
  { pattern: /^[^,\s][^,]*(?=,)/, style: "keyword", after: /^[^,]*,\s*$/ },
  { pattern: /^\d+h.*/i, style: "string" },
  QUOTATION,
  NUMBER,
  NAME,
];

/** A job may hold any of the monitor's languages, so little but its control cards can be told. */
const JOB: Rule[] = [
  { pattern: /^\*.*/, style: "keyword", after: /^$/ },
  { pattern: /^c .*/i, style: "comment", after: /^$/ },
  NUMBER,
  NAME,
];

const RULES: Record<LanguageName, Rule[]> = {
  pascal: PASCAL,
  pascal1988: PASCAL,
  algams: ALGOL,
  algec: ALGOL,
  eol: POLISH,
  msas: POLISH,
  madlen: MADLEN,
  job: JOB,
};

export function highlighting(language: LanguageName): StreamLanguage<unknown> {
  return StreamLanguage.define<{ open: Rule | undefined }>({
    startState: () => ({ open: undefined }),
    token(stream, state) {
      if (!state.open && stream.eatSpace()) return null;
      const rule = state.open ?? RULES[language].find((rule) => takes(rule, stream));
      if (!rule) stream.next();
      state.open = rule?.until && !skipPast(rule.until, stream) ? rule : undefined;
      return rule?.style ?? null;
    },
  });
}

function takes({ pattern, after }: Rule, stream: StringStream): boolean {
  return (!after || after.test(stream.string.slice(0, stream.pos))) && !!stream.match(pattern);
}

/** Tells whether `end` is on this line. If it is not, the whole line is skipped. */
function skipPast(end: RegExp, stream: StringStream): boolean {
  const found = end.exec(stream.string.slice(stream.pos));
  stream.pos = found ? stream.pos + found.index + found[0].length : stream.string.length;
  return found !== null;
}
