// What the person at this browser says of a turn. Each of their scores has an id, so that saying it again replaces it.
import { post } from "../api/client";
import type { Schemas, Turn } from "../api/types";
import { preference } from "../state/preference";

export type Score = Schemas["Score"];

export const THUMB = "thumb";
export const LABEL = "label";
export const NOTE = "note";

// Letters alone, which masking takes for nothing else.
function letters(bytes: Iterable<number>): string {
  return String.fromCharCode(...[...bytes].map((byte) => 97 + (byte % 26)));
}

const remembered = preference("reviewer", (stored) => (typeof stored === "string" ? stored : undefined));

function reviewer(): string {
  const id = remembered.current.peek() ?? letters(crypto.getRandomValues(new Uint8Array(10)));
  if (remembered.current.peek() === undefined) remembered.set(id);
  return id;
}

export function isOwn({ id }: Score): boolean {
  return id?.endsWith(`.${reviewer()}`) ?? false;
}

export function ownScore({ scores }: Turn, name: string): Score | undefined {
  return scores.find((score) => score.name === name && isOwn(score));
}

function say({ trace_id }: Turn, id: string, score: Schemas["ScoreRequest"]) {
  return post("/scores", { trace_id, id: `${id}.${reviewer()}`, source: "human", ...score });
}

export function takeBack({ trace_id }: Turn, { id }: Score) {
  return post("/scores", { trace_id, id, deleted: true });
}

export function giveThumb(turn: Turn, good: boolean) {
  return say(turn, THUMB, { name: THUMB, value: good });
}

export function addLabel(turn: Turn, label: string) {
  const given = turn.scores.find((score) => score.name === LABEL && score.label === label && isOwn(score));
  if (given) return Promise.resolve();
  return say(turn, letters(crypto.getRandomValues(new Uint8Array(6))), { name: LABEL, label });
}

export function writeNote(turn: Turn, comment: string) {
  return say(turn, NOTE, { name: NOTE, label: NOTE, comment });
}
