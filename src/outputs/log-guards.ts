const RESET = '\x1b[0m';
const CYAN = '\x1b[36m';
const DEFAULT_COLOUR = '\x1b[39m';

/** At a colon or a bracket: the rest of a place, in the forms that other actions' matchers look for. */
const EXTENSION = String.raw`\.[A-Za-z]\w{0,9}`;
const PLACE_END = new RegExp(
  String.raw`(?<=${EXTENSION})(?::\d+(?::\d+)?|\(\d+(?:,\d+){0,3}\)|: line \d+)|(?<=\.go)(?=: )|(?<=${EXTENSION} at line \d+)`,
  'y',
);
/**
 * Where that may be. It sees every byte of the log: V8 is fastest at two classes that only lookarounds follow, and times
 * of day are dismissed early.
 */
const PIVOT = new RegExp(String.raw`[:(][\0- \d](?<![[:]\d\d..)(?<=(?:${EXTENSION}| at line \d+)..)`, 'gs');
const MAX_NAME_LENGTH = 260;

/** Puts an invisible escape into whatever the runner would take for a workflow command. */
export function defuseCommands(text: string): string {
  return text.replace(/^([^\S\r\n]|\x85)*(?=::)/gm, `$&${RESET}`).replaceAll('##[', `##${RESET}[`);
}

/**
 * Colours each `file:line:column`. The escape at its end keeps other steps' single-line matchers from matching. The
 * text comes back in pieces, as joining them would copy it.
 */
export function colourLocations(text: string): string[] {
  const pieces = [];
  let done = 0;
  for (PIVOT.lastIndex = 0; PIVOT.test(text); PIVOT.lastIndex = Math.max(PIVOT.lastIndex, done)) {
    const at = PIVOT.lastIndex - 2;
    PLACE_END.lastIndex = at;
    if (!PLACE_END.test(text)) continue;
    const earliest = Math.max(done, at - MAX_NAME_LENGTH);
    let start = at;
    while (start > earliest && text.charCodeAt(start - 1) > 0x20) start--;
    // An escape of the tool's own just before the name must stay whole, and its colour is kept.
    const colour = start > 0 && text.charCodeAt(start - 1) === 0x1b ? '' : CYAN;
    pieces.push(text.slice(done, start), colour + text.slice(start, PLACE_END.lastIndex) + DEFAULT_COLOUR);
    done = PLACE_END.lastIndex;
  }
  pieces.push(text.slice(done));
  return pieces;
}
