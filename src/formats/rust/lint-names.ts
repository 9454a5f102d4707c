const MAX_REMEMBERED = 2000;

/** How a diagnostic's notes name its lint, surest first. */
const NAMING_NOTES = [
  /^ *= note: `#\[(?:warn|deny|forbid)\(([\w:]+)\)\]`/m,
  /^ *= note: (?:requested on the command line with )?`(?:-[DWF]|--force-warn) ([\w:-]+)`/m,
];
const CLIPPY_LINK = /^ *= help: for further information visit \S*rust-clippy\S*#(\w+)/m;
const LEVEL_SOURCE = /^note: the lint level is defined here\n.*\n.*\n *\d+ \| (.*)\n *\| ( *)(\^+)/m;

/** The commonest lints word their messages in several ways, and the short format never names a lint. */
const KNOWN_MESSAGES: [RegExp, string][] = [
  [/^unused imports?: /, 'unused_imports'],
  [/^unused variable: |^variable `[^`]*` is assigned to, but never used/, 'unused_variables'],
  [/^value (?:assigned to|passed to|captured by) `[^`]*` is never read/, 'unused_assignments'],
  [/^variable does not need to be mutable/, 'unused_mut'],
  [/^(?:[a-z]+ )+(?:`.*` )?(?:is|are) never (?:used|read|constructed)(?:$|:)/, 'dead_code'],
  [/^unused .* that must be used/, 'unused_must_use'],
  [/^use of deprecated /, 'deprecated'],
  [/^unreachable (?:statement|expression|call)/, 'unreachable_code'],
  [/^missing documentation for (?:an?|the) /, 'missing_docs'],
  [/` should have a snake case name/, 'non_snake_case'],
  [/` should have an upper camel case name/, 'non_camel_case_types'],
  [/` should have an upper case name/, 'non_upper_case_globals'],
  [/^unresolved link to `/, 'rustdoc::broken_intra_doc_links'],
];

export function knownLint(message: string): string | undefined {
  return KNOWN_MESSAGES.find(([pattern]) => pattern.test(message))?.[1];
}

/** Names lints. rustc does so only at a lint's first finding in a crate, so later ones go by their wording. */
export class LintNames {
  private readonly byWording = new Map<string, string>();

  of(message: string, block: string): string | undefined {
    const wording = message.replace(/`[^`]*`|\d+/g, '_');
    const name = namedIn(block);
    if (name === undefined) return this.byWording.get(wording) ?? knownLint(message);
    if (this.byWording.size < MAX_REMEMBERED) this.byWording.set(wording, name);
    return name;
  }
}

function namedIn(block: string): string | undefined {
  const linked = CLIPPY_LINK.exec(block)?.[1];
  if (linked !== undefined) return `clippy::${linked}`;
  const noted = NAMING_NOTES.map((note) => note.exec(block)?.[1]).find((name) => name !== undefined);
  if (noted !== undefined) return noted.replaceAll('-', '_');
  const [, attribute, indent = '', carets = ''] = LEVEL_SOURCE.exec(block) ?? [];
  const underlined = attribute?.slice(indent.length, indent.length + carets.length);
  return underlined !== undefined && /^[\w:]+$/.test(underlined) ? underlined : undefined;
}
