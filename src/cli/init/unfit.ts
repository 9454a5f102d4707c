const UNFIT: [RegExp, string][] = [
  [/\bcargo (?:\+\S+ )?r(?:un)?(?: |$)/, 'it runs the program, which may never end'],
  [/ --open(?: |$)/, 'it opens a browser'],
  [/ --watch(?:All)?(?: |$)|\bcargo watch\b|\bnodemon\b/, 'it never ends'],
  [/ --(?:fix|write)(?: |$)|\bcargo (?:\+\S+ )?(?:fix\b|fmt\b(?!.* --check))/, 'it rewrites files'],
];

/** Why a command is no check, if it is none. */
export function whyUnfit(command: string): string | undefined {
  return UNFIT.find(([pattern]) => pattern.test(command))?.[1];
}
