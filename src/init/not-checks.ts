const NOT_CHECKS: [RegExp, string][] = [
  [/\bcargo (?:\+\S+ )?r(?:un)?(?: |$)/, 'it runs the program, which may never end'],
  [/ --open(?: |$)/, 'it opens a browser'],
  [/ --watch(?:All)?(?: |$)|\bcargo watch\b|\bnodemon\b/, 'it never ends'],
  [/ --(?:fix|write)(?: |$)|\bcargo (?:\+\S+ )?(?:fix\b|fmt\b(?!.* --check))/, 'it rewrites files'],
];

/** Why a command cannot serve as a check, or undefined when it can. */
export function whyNotACheck(command: string): string | undefined {
  return NOT_CHECKS.find(([pattern]) => pattern.test(command))?.[1];
}
