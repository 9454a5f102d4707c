import fc from 'fast-check';

export function finding(fields = {}) {
  return { tool: 'clippy', level: 'warning', message: 'a message', path: 'a.rs', line: 1, blocking: false, ...fields };
}

export function check(findings, fields = {}) {
  const tool = fields.tool ?? 'clippy';
  return {
    name: tool,
    tool,
    status: 'passed',
    seconds: 1,
    coverage: 'whole',
    findings,
    unfiltered: findings,
    ...fields,
  };
}

/** An outcome of one check, unless `fields` has `checks`. */
export function outcome(findings, fields = {}) {
  const setAside = { filter: 0, baseline: 0 };
  return { name: 'clippy', passed: true, checks: [check(findings)], findings, setAside, notes: [], ...fields };
}

const PIECES = [
  ...'\\`*_[](){}<>&~#|!$@:-+=."\'%/ a1é😀\n\r\t\0\ud800',
  ...[
    '```',
    '~~~',
    '    ',
    '\\|',
    '](',
    'Vec<T>',
    '</details>',
    '</code>',
    '<!--',
    '<script>',
    '&amp;',
    '&#35;',
    '[^1]',
  ],
  ...['@someone', '#123', 'GH-1', ':tada:', '$x$', 'http://a.example', 'www.a.example', 'a@b.example', '1. ', '[x] '],
];

/** Text that is dense with everything that means something to Markdown, HTML, URIs or SARIF. */
export const awkwardText = fc.string({ unit: fc.constantFrom(...PIECES), minLength: 1, maxLength: 14 });
