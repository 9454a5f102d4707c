const RESET = '\x1b[0m';
const CYAN = '\x1b[36m';
const DEFAULT_COLOUR = '\x1b[39m';

/** From a file's extension to the end of its position, in the forms that other actions' matchers look for. */
const LOCATION_END = /\.[A-Za-z]\w{0,9}(?::\d+(?::\d+)?|\(\d+(?:,\d+){0,3}\)|(?:: | at )line \d+|(?<=\.go)(?=: ))/g;
const MAX_NAME_LENGTH = 260;

/** Puts an invisible escape into whatever the runner would take for a workflow command. */
export function defuseCommands(text: string): string {
  return text.replace(/^([^\S\r\n]|\x85)*(?=::)/gm, `$&${RESET}`).replaceAll('##[', `##${RESET}[`);
}

/** Colours each `file:line:column`. The escape at its end keeps other steps' single-line matchers from matching. */
export function colourLocations(text: string): string {
  let coloured = '';
  let done = 0;
  LOCATION_END.lastIndex = 0;
  for (let match = LOCATION_END.exec(text); match; match = LOCATION_END.exec(text)) {
    const earliest = Math.max(done, match.index - MAX_NAME_LENGTH);
    let start = match.index;
    while (start > earliest && text.charCodeAt(start - 1) > 0x20) start--;
    const end = LOCATION_END.lastIndex;
    // An escape of the tool's own just before the name must stay whole, and its colour is kept.
    const colour = text.charCodeAt(start - 1) === 0x1b ? '' : CYAN;
    coloured += text.slice(done, start) + colour + text.slice(start, end) + DEFAULT_COLOUR;
    done = end;
  }
  return coloured + text.slice(done);
}
