import { didYouMean, InputError } from '../common/errors.js';
import type { SourceRoot } from '../model/repository.js';

/** How a setting is written. Inputs and flags are text, and a TOML value is turned into the same text. */
export interface ValueType<Value> {
  kind: 'text' | 'lines' | 'list' | 'boolean' | 'integer' | 'integers' | 'choice';
  /** Stands for the value in `--help`. */
  placeholder: string;
  choices?: readonly string[];
  /** Throws an `InputError` that does not yet name the setting. */
  parse(text: string): Value;
}

export function text(placeholder: string): ValueType<string | undefined> {
  return { kind: 'text', placeholder, parse: (given) => given.trim() || undefined };
}

/** A regex, where a space at either end counts. */
export const regex: ValueType<string | undefined> = {
  kind: 'text',
  placeholder: 'REGEX',
  parse: (given) => given.replace(/[\r\n]+$/, '') || undefined,
};

/** Text of several lines, which a repeated flag or a TOML array adds to. */
export function script(placeholder: string): ValueType<string | undefined> {
  return { ...text(placeholder), kind: 'lines' };
}

export function lines(placeholder: string): ValueType<string[]> {
  return { kind: 'lines', placeholder, parse: (given) => given.split(/\r?\n/).filter((line) => line.trim() !== '') };
}

export function list(placeholder: string): ValueType<string[]> {
  return { kind: 'list', placeholder, parse: splitList };
}

/** Splits at line breaks and commas, but not at the commas of a glob's `{a,b}`. */
function splitList(given: string): string[] {
  const items = given.match(/(?:\{[^{}\n]*\}|[^,\n])+/g) ?? [];
  return items.map((item) => item.trim()).filter((item) => item !== '');
}

/** `/app` for the repository's root, or `/app=services/api` for one of its folders. */
export const sourceRoots: ValueType<SourceRoot[]> = {
  kind: 'list',
  placeholder: 'FOLDERS',
  parse: (given) =>
    splitList(given).map((item) => {
      const [, printed = item, folder = '.'] = /^(.*?)\s*=\s*([^=]*)$/.exec(item) ?? [];
      if (printed !== '' && !/^(?:[A-Z]:|[/\\])|(?:^|[/\\])\.\.(?:$|[/\\])/i.test(folder)) return { printed, folder };
      throw new InputError(
        `"${item}" does not lead into the repository. Write the folder that the tool prints, as in "/app", ` +
          'or that folder and a relative one, as in "/app=services/api".',
      );
    }),
};

export function choice<const Choice extends string>(...choices: Choice[]): ValueType<Choice> {
  return {
    kind: 'choice',
    placeholder: 'WORD',
    choices,
    parse(given) {
      const word = given.trim();
      const chosen = choices.find((valid) => valid === word.toLowerCase());
      if (chosen !== undefined) return chosen;
      throw new InputError(`"${word}" is not one of ${choices.join(', ')}.${didYouMean(word, choices)}`);
    },
  };
}

export const boolean: ValueType<boolean> = {
  kind: 'boolean',
  placeholder: '',
  parse: (given) => choice('true', 'false').parse(given) === 'true',
};

export const integer: ValueType<number> = {
  kind: 'integer',
  placeholder: 'N',
  parse(given) {
    if (/^\d{1,10}$/.test(given.trim())) return Number(given);
    throw new InputError(`"${given.trim()}" is not a whole number. Use 0 or more.`);
  },
};

export const integers: ValueType<number[]> = {
  kind: 'integers',
  placeholder: 'N,N',
  parse: (given) => (given.match(/[^\s,]+/g) ?? []).map((item) => integer.parse(item)),
};
