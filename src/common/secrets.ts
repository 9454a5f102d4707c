import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { unescape } from 'node:querystring';
import { ELLIPSIS, stripEscapes } from './text.js';

const MASK = '***';
/** A shorter value would match innocent text, whoever calls it a secret. */
const MIN_LENGTH = 4;
/** A shorter value is only redacted where it stands as a word of its own. */
const MIN_EMBEDDED_LENGTH = 8;
/** A secret with spaces is also known by its first words, up to this many, where a text was shortened inside it. */
const MAX_LEADING_WORDS = 32;

const SECRET_NAME =
  /(?:token|secret|passw(?:or)?d|passphrase|credential|(?:_|^|api|app|access|private|secret|signing|encryption|master|deploy|license|ssh|gpg)key)s?\d*(?:_|$)|_(?:pass|pwd|pat|auth|creds?)$/;
/** These hold a secret's name or place, a switch, or a key in another sense. */
const HARMLESS_NAME =
  /_(?:file|path|dir|name|type|env|var|stdin)$|^no_|(?:cache|config|project|public|primary|sort)_key/;
/** Switches, and the passwords that test databases come with. */
const COMMON_VALUE =
  /^(?:true|false|null|none|undefined|(?:en|dis)abled|required|optional|default|test(?:ing)?|example|password|secret|changeme|placeholder|localhost|postgres(?:ql)?|rabbitmq|keycloak|production|development)$/i;
/** A short word, number or version. */
const ORDINARY_VALUE = /^(?:.{0,5}|[A-Z]?[a-z]{1,7}|[A-Z]{1,7}|[\d.]{1,7})$/s;

const SHELL_VALUE = String.raw`(?:"(?<double>[^"\n]*)"|'(?<single>[^'\n]*)'|(?<bare>[^\s"'\`;&|()<>-][^\s"'\`;&|()<>]*))`;
const FLAG = new RegExp(String.raw`(?<![\w-])--?(?<name>[A-Za-z][\w.-]{0,80})(?:=|[ \t]+)${SHELL_VALUE}`, 'g');
const ASSIGNMENT = new RegExp(String.raw`(?<![\w.-])(?<name>[A-Za-z_][\w.-]{0,80})=${SHELL_VALUE}`, 'g');
const PRINTED_VARIABLE = new RegExp(String.raw`(?<!\S)(?<name>[A-Z][A-Z\d_]{2,80})=${SHELL_VALUE}(?!\S)`, 'g');
const AUTHORIZATION = /\bauthorization: *(?:bearer|basic|token) +([\w.~+/=-]+)/gi;
const HEADER = /(?:-H|--header)[ =]*["'](?<name>[\w-]{1,80}): *(?<bare>[^\s"']+)/g;
/** curl's `-u user:password`. Docker's `-u user:group` looks the same. */
const LOGIN = /\bcurl\b[^\n|;&]* (?:-[a-zA-Z]*u|--user)[ =]*["']?[^\s:"']*:([^\s"'$]+)/g;
/** Short flags that give a password only to certain programs. MySQL's is joined to its value. */
const PASSWORD_FLAGS = [
  String.raw`-p(?<=\b(?:mysql|mariadb)[\w-]*(?: [^\n|;&]{0,500})? -p)`,
  String.raw`-p(?<=\b(?:(?:docker|podman|registry|az|oc) login(?: [^\n|;&]{0,500})?|sshpass) -p)[ =]*`,
  String.raw`-a(?<=\bredis-cli(?: [^\n|;&]{0,500})? -a) +`,
].map((flag) => new RegExp(flag + SHELL_VALUE, 'g'));
/** A field of a connection string, and one of a JSON text. */
const FIELD = /(?:^|;) *(?<name>[A-Za-z]\w{0,80})=(?<bare>[^;\n]+)/g;
const JSON_FIELD = /"(?<name>[\w.-]{1,80})"\s*:\s*"(?<double>(?:[^"\\]|\\.)*)"/g;
/** The password of `user:password@`, or a token that stands in the user's place. */
const URL_CREDENTIAL = /(?<=:\/\/)(?:[^\s/:@]*:([^\s/"'`]+)|([\w-]{20,}))@/g;
const URL_PARAMETER = /[?&]([\w-]{1,80})=([^\s&#"'`<>)]+)/g;

type Variables = Readonly<Record<string, string | undefined>>;
type Range = [start: number, end: number];

/** The values that must not leave the run. It grows while the commands run, so redact as late as possible. */
export class Secrets {
  private readonly values = new Set<string>();
  /** Values too ordinary to redact everywhere, by the text that gives them away, such as `--password abc`. */
  private readonly phrases = new Map<string, string>();

  /** A value that is known to be secret: the token, or the value of an `add-mask` command after unescaping. */
  add(value: string): void {
    for (const part of [value, ...value.split(/[\r\n]+/)].map((text) => text.trim())) {
      if (part.length < MIN_LENGTH || COMMON_VALUE.test(part)) continue;
      for (const form of formsOf(part)) this.values.add(form);
    }
  }

  /** The values of variables with secret-like names, and the secrets in any variable's URL, connection string or JSON. */
  addVariables(env: Variables, directory: string): void {
    for (const [name, value = ''] of Object.entries(env)) {
      if (isSecretName(name) && !isPath(value, directory)) this.addSuspected(value);
      // Whoever has a webhook's address can post to it.
      if (/webhook/i.test(name) && /^https?:\/\/[^/]+\/./.test(value)) this.addSuspected(value);
      for (const [start, end] of credentialsInUrls(value)) this.addSuspected(value.slice(start, end));
      for (const field of fieldsOf(value)) if (!isPath(field, directory)) this.addSuspected(field);
    }
  }

  /**
   * The values that a command line or a script gives to flags and variables with secret-like names. `env` has those
   * that it gives by reference, as in `--token "$DEPLOY"`.
   */
  addCommand(script: string, directory: string, env: Variables = {}): void {
    const text = script.replace(/[ \t]*\\\r?\n[ \t]*/g, ' ');
    const forms = [FLAG, ASSIGNMENT, HEADER, ...PASSWORD_FLAGS];
    for (const { phrase, value: written } of forms.flatMap((form) => namedValues(text, form))) {
      const isReference = written.startsWith('$') && !phrase.endsWith("'");
      const value = isReference ? (env[written.replace(/[${}]/g, '')] ?? '') : written;
      if (value === '' || isPath(value, directory)) continue;
      this.addSuspected(value);
      if (!isReference && (!COMMON_VALUE.test(value) || /pass/i.test(phrase))) this.phrases.set(phrase, value);
    }
    for (const [, value = ''] of [...text.matchAll(AUTHORIZATION), ...text.matchAll(LOGIN)]) this.addSuspected(value);
    for (const [start, end] of credentialsInUrls(text)) this.addSuspected(text.slice(start, end));
  }

  /** `text` with `***` for each secret. Text that holds a secret also loses its colours, which may lie inside one. */
  redact(text: string): string {
    const plain = stripEscapes(text);
    const ranges = this.find(plain);
    // A terminal hyperlink holds its address inside the escape sequence.
    if (ranges.length === 0) return text.includes('\x1b]') && this.find(text).length > 0 ? plain : text;
    let redacted = '';
    let done = 0;
    for (const [start, end] of ranges.sort((a, b) => a[0] - b[0])) {
      if (start >= done) redacted += plain.slice(done, start) + MASK;
      done = Math.max(done, end);
    }
    return redacted + plain.slice(done);
  }

  /** Whether `text` holds one of the values, as opposed to something that only looks like a secret. */
  holdsKnownValue(text: string): boolean {
    return this.findValues(text).length > 0;
  }

  /** A value that only its name or place marks as secret. */
  private addSuspected(value: string): void {
    const lines = [value, unescape(value)].flatMap((form) => form.split(/[\r\n]+/));
    for (const line of lines) if (!ORDINARY_VALUE.test(line.trim())) this.add(line);
  }

  private findValues(text: string): Range[] {
    const ranges: Range[] = [];
    for (const value of this.values) {
      for (let at = text.indexOf(value); at >= 0; at = text.indexOf(value, at + 1)) {
        const range: Range = [at, at + value.length];
        if (value.length >= MIN_EMBEDDED_LENGTH || isWholeWord(text, range)) ranges.push(range);
      }
    }
    return ranges;
  }

  private find(text: string): Range[] {
    const ranges = this.findValues(text).concat(credentialsInUrls(text));
    for (const [phrase, value] of this.phrases) {
      for (let at = text.indexOf(phrase); at >= 0; at = text.indexOf(phrase, at + 1)) {
        const start = at + phrase.lastIndexOf(value);
        if (isWholeWord(text, [at, at + phrase.length])) ranges.push([start, start + value.length]);
      }
    }
    // `set -x` and `env` show values that lintpin never saw. A digit tells such a value from prose or code.
    const flags = / --[a-z]/i.test(text) ? namedValues(text, FLAG) : [];
    const variables = /[A-Z\d_]=/.test(text) ? namedValues(text, PRINTED_VARIABLE) : [];
    for (const { value, end } of [...flags, ...variables]) {
      if (/^[^$]*\d/.test(value) && !ORDINARY_VALUE.test(value)) ranges.push([end - value.length, end]);
    }
    return ranges;
  }
}

function isSecretName(name: string): boolean {
  const words = name
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .replace(/[.-]/g, '_')
    .toLowerCase();
  return SECRET_NAME.test(words) && !HARMLESS_NAME.test(words);
}

/** A file, or a folder above the project: test setups often use the project's name for a password. */
function isPath(value: string, directory: string): boolean {
  return directory.split(/[\\/]/).includes(value) || existsSync(resolve(directory, value));
}

function isWholeWord(text: string, [start, end]: Range): boolean {
  return !/[\p{L}\p{N}]/u.test(text.charAt(start - 1) + text.charAt(end));
}

/** A value as tools are likely to print it, and as it is left when a text is shortened between its words. */
function formsOf(value: string): string[] {
  const forms = [value, value.replace(/\s+/g, ' '), JSON.stringify(value).slice(1, -1)];
  if (value.length < MIN_EMBEDDED_LENGTH) return forms;
  const bytes = Buffer.from(value);
  const spaces = [...value.matchAll(/\s+/g)].slice(0, MAX_LEADING_WORDS);
  const shortened = spaces.map(({ index }) => `${value.slice(0, index)} ${ELLIPSIS}`);
  // As `set -x` and `printf %q` quote it.
  const quoted = [value.replaceAll("'", String.raw`'\''`), value.replace(/[ !"$&'()*,;<>?[\\\]^`{|}]/g, '\\$&')];
  return [...forms, ...quoted, encodeURIComponent(bytes.toString()), ...base64Forms(bytes), ...shortened];
}

/** The value alone, and its inner groups at each of the three positions that it can have in a longer text. */
function base64Forms(bytes: Buffer): string[] {
  const inner = [0, 1, 2].map((start) => bytes.subarray(start, bytes.length - ((bytes.length - start) % 3)));
  return [bytes, ...inner].map((part) => part.toString('base64'));
}

/** The values that `pattern` finds, under secret-like names if it captures any. `end` is where the value ends in `text`. */
function namedValues(text: string, pattern: RegExp): { phrase: string; value: string; end: number }[] {
  return [...text.matchAll(pattern)].flatMap(({ 0: phrase, index, groups = {} }) => {
    const { name, single, double, bare } = groups;
    const value = single ?? double ?? bare ?? '';
    if (value === '' || (name !== undefined && !isSecretName(name))) return [];
    return [{ phrase, value, end: index + phrase.length - (bare === undefined ? 1 : 0) }];
  });
}

/** The values of the secret-like fields of a connection string or a JSON text. */
function fieldsOf(text: string): string[] {
  const fields = text.includes(';') ? namedValues(text.replace(/\b(?:pwd|AccountKey)=/gi, 'password='), FIELD) : [];
  const members = /^\s*[{[]/.test(text) ? namedValues(text, JSON_FIELD) : [];
  // A bare `key` names an entry of a map or a matrix.
  const secret = members.filter(({ phrase }) => !/^"keys?"/i.test(phrase));
  return [...fields, ...secret].map(({ value }) => value.replaceAll('\\n', '\n'));
}

function credentialsInUrls(text: string): Range[] {
  if (!/:\/\/\S{0,2000}[@?&]/.test(text)) return [];
  const ranges: Range[] = [];
  for (const { 0: whole, 1: password, 2: token = '', index } of text.matchAll(URL_CREDENTIAL)) {
    const end = index + whole.length - 1;
    ranges.push([end - (password ?? token).length, end]);
  }
  for (const { 0: whole, 1: name = '', 2: value = '', index } of text.matchAll(URL_PARAMETER)) {
    const end = index + whole.length;
    if (isSecretName(name) && !ORDINARY_VALUE.test(value)) ranges.push([end - value.length, end]);
  }
  return ranges;
}
