/** The shapes of what Python hands to the page, at build time and from the worker. */

/** The text of a lab's fields, by key. */
export type Inputs = Record<string, string>;

export interface Field {
  key: string;
  label: string;
  kind: "formula" | "number" | "count" | "range" | "family" | "list" | "choice" | "model";
  help: string;
  placeholder: string;
  default: string;
  choices: { value: string; label: string }[];
  place: "main" | "folded" | "on-demand";
  file: boolean;
  when: Record<string, string[]>;
  one_of: string | null;
}

export interface Example {
  title: string;
  group: string;
  note: string;
  inputs: Inputs;
}

export interface Finding {
  level: "note" | "warning" | "error";
  code: string;
  field: string | null;
  message: string;
  fix?: Inputs;
  position?: number;
  choices?: { label: string; fix: Inputs }[];
}

export interface Result {
  lab: string;
  inputs: Inputs;
  status: "ok" | "warning" | "refused";
  values: Record<string, unknown>;
  first: unknown[];
  findings: Finding[];
}

export interface ShownNumber {
  label: string;
  text: string;
  note: string;
}

export interface Working {
  columns: string[];
  rows: string[][];
}

export interface Slider {
  key: string;
  label: string;
  min: number;
  max: number;
  log: boolean;
  whole: boolean;
  value: number;
  template: string;
}

/** What a preview and a live run both have to show. */
export interface Summary {
  verdict: string;
  partial: boolean;
  numbers: ShownNumber[];
  description: string;
  sliders: Slider[];
  views: { id: string; label: string }[];
}

export interface View extends Summary {
  algorithm: string[];
  working: Working;
  command: string;
  script: string;
}

export interface Reading {
  mathml?: string;
  text?: string;
  error?: Finding;
}

export interface Echo {
  fields: Record<string, Reading>;
  needed: string[];
}

export interface Advance {
  done: boolean;
  progress: number;
  label: string;
}

export interface Step extends Advance {
  step: { text: string; line: number } | null;
  numbers: ShownNumber[];
  working: Working;
}

export interface Exercise {
  task: string;
  uniforms: string[];
  questions: { label: string; choices?: string[] }[];
  marks?: { right: boolean; expected: string; error?: string }[];
  working?: string[];
}

export interface Preview {
  result: Pick<Result, "status" | "findings">;
  view: Summary;
  echo: Echo;
  /** By shape and theme: "wide-light", "narrow-dark" and so on. */
  images: Record<string, string>;
}

export interface Lab {
  id: string;
  title: string;
  tagline: string;
  draws: boolean;
  subject: string[];
  fields: Field[];
  examples: Example[];
  preview: Preview;
}

export type Theme = "light" | "dark";

export interface SiteData {
  home: string;
  labs: Lab[];
  palettes: Record<Theme, Record<string, string>>;
}

declare global {
  interface Window {
    montelab: { result: Result | null };
  }
}
