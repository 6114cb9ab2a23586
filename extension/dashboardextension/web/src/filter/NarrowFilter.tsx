import { param, setParams } from "../state/location";
import { FOLLOWING_FIELDS } from "../state/scope";
import { FilterBox, type Subject } from "./FilterBox";
import type { Mistake } from "./Mistake";
import { exactValue, joinTerms, readTerm, splitTerms, termFor, writeTerm } from "./syntax";

function termsFor(fields: string[]): string {
  return joinTerms(...fields.map((field) => param(field) && writeTerm(termFor(field, param(field) ?? ""))));
}

interface Props {
  /** What the page lists, as a sentence would begin. */
  noun: string;
  /** The fields that the page's route takes as parameters. */
  fields: string[];
}

/** The filter box of a page that lists no turns, and takes one value for each of a few fields. */
export function NarrowFilter({ noun, fields }: Props) {
  const reason = `${noun} can be filtered by one value of ${fields.join(" and ")}, as in ${fields[0]}:acme`;

  async function findMistake(filter: string): Promise<Mistake | undefined> {
    const wrong = splitTerms(filter).find((written) => {
      const term = readTerm(written);
      return !fields.includes(term.field ?? "") || !exactValue(term);
    });
    return wrong === undefined ? undefined : { filter, at: filter.indexOf(wrong), reason };
  }

  function onChange(filter: string): void {
    const terms = splitTerms(filter).map(readTerm);
    const values = terms.map((term) => [term.field, exactValue(term)]);
    setParams({ ...Object.fromEntries(fields.map((field) => [field, undefined])), ...Object.fromEntries(values) });
  }

  const subject: Subject = { findMistake, fields: (all) => all.filter(({ name }) => fields.includes(name)) };
  const others = FOLLOWING_FIELDS.filter((field) => !fields.includes(field));
  const ignored = joinTerms(termsFor(others), param("filter"));
  return (
    <FilterBox
      label="Filter"
      placeholder={`Filter by ${fields.join(" or ")}`}
      note={ignored && `Not applied on this page: ${ignored}`}
      subject={subject}
      value={termsFor(fields)}
      onChange={onChange}
    />
  );
}
