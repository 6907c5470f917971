// A program as the page keeps it, and the languages that it can be in.

import type { Draft, Machine } from "./protocol.ts";

export interface Language {
  title: string;
  extension: string;
  /** The usual machine comes first. */
  machines: [Machine, ...Machine[]];
}

export const LANGUAGES = {
  pascal: { title: "Pascal", extension: "pas", machines: ["Besm6"] },
  pascal1988: { title: "Pascal of 1988", extension: "pas", machines: ["Besm6"] },
  algams: { title: "ALGAMS", extension: "algams", machines: ["Besm6", "Zam41"] },
  algec: { title: "ALGEC", extension: "algec", machines: ["Besm6", "Zam41"] },
  eol: { title: "EOL-2", extension: "eol", machines: ["Zam41", "Besm6"] },
  madlen: { title: "Madlen", extension: "madlen", machines: ["Besm6"] },
  msas: { title: "MSAS", extension: "msas", machines: ["Zam41"] },
  job: { title: "Monitor job", extension: "dub", machines: ["Besm6"] },
} satisfies Record<string, Language>;

export type LanguageName = keyof typeof LANGUAGES;

export const MACHINES: Record<Machine, string> = { Besm6: "BESM-6", Zam41: "ZAM-41" };

export interface Program {
  /** The name of its file, without the extension. */
  stem: string;
  language: LanguageName;
  machine: Machine;
  source: string;
  input: string;
}

export interface Example extends Program {
  title: string;
}

/** Gives a file as a program for its usual machine, if its extension is that of a language. */
export function programOfFile(name: string, source: string): Program | undefined {
  const [, stem = "", extension] = /^(.*)\.([^.]*)$/.exec(name) ?? [];
  for (const [language, { extension: own, machines }] of Object.entries(LANGUAGES)) {
    if (own !== extension?.toLowerCase()) continue;
    return { stem, language: language as LanguageName, machine: machines[0], source, input: "" };
  }
  return undefined;
}

export function draftOf({ stem, language, machine, source }: Program): Draft {
  const name = `${stem || "program"}.${LANGUAGES[language].extension}`;
  return { name, source, machine, isOf1988: language === "pascal1988" };
}

/** Reads the JSON of a link or of the browser's storage, neither of which can be trusted. */
export function parseProgram(json: string): Program {
  const { stem, language, machine, source, input } = JSON.parse(json);
  const isSound =
    [stem, language, source, input].every((field) => typeof field === "string") &&
    Object.hasOwn(LANGUAGES, language) &&
    LANGUAGES[language as LanguageName].machines.some((known) => known === machine);
  if (!isSound) throw new Error("this is not a program");
  return { stem, language, machine, source, input };
}
