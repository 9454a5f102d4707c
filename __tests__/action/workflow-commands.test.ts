import { describe, expect, test } from '@jest/globals';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { places, runAction, runCli } from '../support/action.js';
import { checkout, CLEAN, crate, describeWithCargo, lint, withTool } from '../support/crates.js';

const SECRET = 'plum-7f3a9c';
const project = (script, files = {}) => checkout({ 'tool.sh': script, 'a.js': CLEAN, 'web/b.js': CLEAN, ...files });
const printing = (lines, files) => project('cat lines', { lines: `${lines.join('\n')}\n`, ...files });
const withoutMute = (commands) => commands.filter((name) => !name.endsWith('-matcher'));

/** What the stored log shows: the runner masks each value from its `add-mask` on. */
function storedLog(stdout) {
  const masks = [];
  const lines = [];
  for (const line of stdout.split('\n')) {
    if (line.startsWith('::add-mask::')) masks.push(line.slice('::add-mask::'.length));
    else lines.push(masks.reduce((text, value) => text.replaceAll(value, '***'), line));
  }
  return lines.join('\n');
}

describe.each(['run', 'command'])('under %s', (input) => {
  const step = (workspace, inputs) => lint(workspace, { [input]: 'bash tool.sh', ...inputs });

  test('a masked value is in no log, summary or file', async () => {
    const workspace = project(`echo ::add-mask::${SECRET}; echo "is ${SECRET}"; echo "::error::no ${SECRET}"; exit 1`);
    const { stdout, summary } = await step(workspace);
    expect(storedLog(stdout)).toContain('is ***');
    for (const text of [storedLog(stdout), summary, readFileSync(join(workspace, 'report.json'), 'utf8')])
      expect(text).not.toContain(SECRET);
  });

  test.each([
    ['>&1', '>&2'],
    ['>&2', '>&1'],
  ])('a mask on %s comes before its value on %s', async (mask, value) => {
    const script = `for n in $(seq 100 399); do echo noise ${value}; echo ::add-mask::plum-$n ${mask}; echo is plum-$n ${value}; done`;
    expect(storedLog((await step(project(script))).stdout).match(/^is .*/gm)).toEqual(Array(300).fill('is ***'));
  });

  test('groups and debug lines are obeyed in order, and a group that is left open is closed', async () => {
    const lines = ['::group::Login', 'inside', '  ::DEBUG::50%25', '##[endgroup]', 'outside', '::group::Open'];
    const { stdout } = await step(printing(lines));
    expect(stdout.match(/^(?:::(?:group|debug|endgroup)|\w+side$).*/gm)).toEqual([
      ...['::group::Login', 'inside', '::debug::50%25', '::endgroup::', 'outside'],
      ...['::group::Open', '::endgroup::'],
    ]);
  });

  test('an annotation becomes a finding with its range and title, and is annotated once', async () => {
    const warning =
      '::warning file=a.js,line=2,endLine=2,col=3,endColumn=9,title=no-debugger%3A x::left in%0Ahelp: 5%25';
    const { annotations, findings, log, status } = await step(printing([warning, warning]));
    expect(annotations).toMatchObject([
      { level: 'warning', file: 'a.js', line: 2, col: 3, endColumn: 9, message: 'left in\nhelp: 5%' },
    ]);
    expect([status, findings.map(({ rule }) => rule)]).toEqual([0, ['no-debugger: x']]);
    expect(log).toContain('a.js:2:3: warning: left in');
  });

  test('annotations are ranked and filtered like any finding', async () => {
    const common = Array.from({ length: 12 }, (_, index) => `::error file=a.js,line=1,title=common::${index}`);
    const lines = [
      ...common,
      '::error file=a.js,line=3,title=rare::last',
      '::notice::low',
      '::error file=web/b.js::no',
    ];
    const { annotations, lost, outputs } = await step(printing(lines), { 'min-level': 'warning', ignore: 'web/**' });
    expect([outputs.total, lost, annotations[1].message]).toEqual(['13', [], 'last']);
  });

  test('a warning does not explain a failed command', async () => {
    const { status, annotations } = await step(project('echo ::warning file=a.js,line=1::old; exit 1'), {
      ignore: 'a.js',
    });
    expect([status, annotations[0].message]).toEqual([1, expect.stringContaining('a.js:1: warning: old')]);
  });

  test('a finding that a tool prints in both forms counts once', async () => {
    const lines = [
      '::error file=a.js,line=2,title=TS2322::Type is wrong',
      'a.js(2,1): error TS2322: Type is wrong',
      '::error file=a.js,line=2::something else',
    ];
    const { findings } = await step(printing(lines));
    expect(findings.map(({ message }) => message)).toEqual(['Type is wrong', 'something else']);
  });

  test('commands around a report neither break it nor get lost', async () => {
    const report = `<checkstyle><file name="a.js"><error line="1" severity="error" message="${SECRET}"/></file></checkstyle>`;
    const { findings, commands } = await step(printing([`::add-mask::${SECRET}`, report]), { format: 'checkstyle' });
    expect([findings[0].message, commands[0]]).toEqual(['***', 'add-mask']);
  });

  test.each([
    'https://hooks.example.com:8443/k/Quince55',
    'https://example.com/a.js:8443',
    'db.internal:5432',
    'p.Zq(77)x',
    'a.js:12@Quince',
  ])('no colour lands inside %s', async (secret) => {
    const { stdout } = await step(printing(['a.js:1:1: error: known', `using ${secret} now`]));
    expect(stdout).toContain(`\nusing ${secret} now\n`);
    expect(stdout).toContain('a.js:1:1\x1b');
  });

  test('a place is coloured though the name of its file has spaces', async () => {
    const known = ['./web/my old file.js:1:1', '  at "web/my old file.js:2:1', 'my old file.js:3:1'];
    const lines = [...known, 'no such file.js:4:1'].map((place) => `${place}: error: known`);
    const { stdout } = await step(printing(lines, { 'web/my old file.js': CLEAN }));
    expect([1, 2, 3, 4].filter((line) => stdout.includes(`file.js:${line}:1\x1b`))).toEqual([1, 2, 3]);
  });
});

test('under command, all other commands stay text', async () => {
  const lines = ['::add-matcher::gone.json', '::stop-commands::mine', 'x ##[error]two', '::set-output name=a::b'];
  const text = JSON.stringify([...lines, '::debug::obeyed', '::add-path::/a'].join('\n'));
  const tool = `console.log(${text}); console.error(${text}); process.exit(1);`;
  const result = await lint(withTool('', 0, { 'tool.js': tool }), { command: "node tool.js '##[error]four'" });
  expect(withoutMute(result.commands).filter((name) => name !== 'stop-commands')).toEqual(['debug', 'debug', 'error']);
  expect(result.log).toContain(lines.join('\n'));
  expect([result.stderr, result.pausedBy]).toEqual(['', undefined]);
});

test('under run, every command reaches the runner, and the older syntax counts anywhere in a line', async () => {
  const lines = [
    '::set-output name=a%2Cb::c%0Ad',
    '::save-state name=a::b',
    '::echo::off',
    'x ##[error file=a.js;line=3]e%5D',
  ];
  const { stdout, annotations } = await lint(printing(lines), { run: 'bash tool.sh' });
  expect(stdout).toContain(lines.slice(0, 3).join('\n'));
  expect(annotations).toMatchObject([{ file: 'a.js', line: 3, message: 'e]' }]);
});

test("a script's own pause holds until its token, and ends with the step", async () => {
  const lines = [
    ...['::stop-commands::Mine', '::error::paused', 'a.js:1:1: warning: known', '::add-mask::paused', '::mine::'],
    ...['::notice::resumed', '::stop-commands::left-open', '::error::paused again'],
  ];
  const { annotations, commands, log, pausedBy } = await lint(printing(lines), { run: 'bash tool.sh' });
  expect(annotations.map(({ message }) => message)).toEqual(['known', 'resumed']);
  expect([commands.includes('add-mask'), pausedBy]).toEqual([false, undefined]);
  expect(log).toContain('::error::paused\n');
});

test("a path counts from the tool's folder, or else from the root", async () => {
  const run =
    'echo ::warning file=b.js,line=1::a; echo ::warning file=a.js,endLine=2::b; echo ::warning file=gone.js::c';
  const { findings } = await lint(project('', { 'b.js': CLEAN }), { run, 'working-directory': 'web' });
  expect(findings.map(({ path, line, message }) => [path, line, message])).toEqual(
    expect.arrayContaining([
      ['web/b.js', 1, 'a'],
      ['a.js', 2, 'b'],
      [undefined, undefined, 'c (at gone.js)'],
    ]),
  );
});

test('a baseline knows an annotation whose line moved, and never excuses an error with no file', async () => {
  const tool = 'echo "::warning file=a.js,line=$2,col=3,title=no-debugger::a.js:$2:3: left in"; exit 1';
  const workspace = project(tool);
  const again = async (before, run) => {
    await lint(workspace, { run: before });
    return lint(workspace, { run, baseline: 'report.json' });
  };
  expect((await again('bash tool.sh --deny-warnings 2', 'bash tool.sh --deny-warnings 3')).status).toBe(0);
  const deploy = 'echo "::error::deploy failed"; exit 1';
  const { status, annotations } = await again(deploy, deploy);
  expect([status, annotations.map(({ message }) => message)]).toEqual([1, ['deploy failed']]);
});

test('a saved log gives its annotations and masks, and no other command', async () => {
  const workspace = printing(['::group::a', `::add-mask::${SECRET}`, `::error file=a.js,line=2::no ${SECRET}`]);
  const { findings, commands, status } = await lint(workspace, { 'input-file': 'lines' });
  expect([status, places(findings), findings[0].message]).toEqual([1, ['a.js:2'], 'no ***']);
  expect(withoutMute(commands)).toEqual(['add-mask', 'error']);
});

test("a user's pattern for annotations still reads them", async () => {
  const pattern = '^::warning file=(?<file>[^,]+),line=(?<line>\\d+)::(?<code>\\w+) (?<message>.*)';
  const { findings } = await lint(printing(['::warning file=a.js,line=2::R1 no']), {
    command: 'bash tool.sh',
    pattern,
  });
  expect(findings).toMatchObject([{ rule: 'R1', message: 'no' }]);
});

test("a parallel check's mask does not wait for its turn in the log", async () => {
  const check = (name, run) => `[[checks]]\nname = "${name}"\nparallel = true\nrun = "${run}"\n`;
  const workspace = project('', {
    'lintpin.toml':
      check('first', 'until [ -f seen ]; do sleep 0.05; done; cat secret') +
      check('second', 'echo ::add-mask::$(cat secret); head -c 3000000 /dev/zero | tr -c x y | fold; touch seen'),
    secret: `${SECRET}\n`,
  });
  expect(storedLog((await runAction({ workspace })).stdout).includes(SECRET)).toBe(false);
});

test('away from a runner, annotations are findings and other commands leave only a group title', async () => {
  const cwd = printing(['::group::Login', `::add-mask::${SECRET}`, '::warning file=a.js,line=2::no', '::endgroup::']);
  const { stdout, stderr } = await runCli(['--', 'bash', 'tool.sh'], { cwd });
  expect([stdout.split('\n')[0], stderr]).toEqual(['a.js:2: warning: no', '$ bash tool.sh\nLogin\n']);
});

describeWithCargo("in cargo's messages", () => {
  test('a command stays text', async () => {
    const source = 'compile_error!("a\\n::add-mask::b\\n::warning::c");\n';
    const { commands, annotations } = await lint(checkout(crate('', 'a', source)), { command: 'cargo check' });
    expect([commands.includes('add-mask'), annotations.map(({ level }) => level)]).toEqual([false, ['error']]);
  });
});
