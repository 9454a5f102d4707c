import { expect, test } from '@jest/globals';
import { join } from 'node:path';
import { editorArguments } from '../../src/cli/watch/editor.js';
import { tempFolder, writeFiles } from '../support/folders.js';
import { newRepository } from '../support/git.js';
import { describeWith } from '../support/tools.js';
import { count, LINT, LINTPIN, Terminal, textOf, toml, until } from './support.js';

const waitFor = (folder) => `while ! test -e ${folder}/go; do sleep 0.05; done`;
const MODES = '#{cursor_flag} #{wrap_flag}';

describeWith('tmux -V')('in a terminal', () => {
  test('shows live status, and then the findings by file with paths from the current folder', async () => {
    const gate = tempFolder();
    const project = newRepository({
      'lint.sh': LINT,
      'a.txt': 'TODO\n',
      'sub/b.txt': 'TODO\nfine\nTODO\n',
      'lintpin.toml': toml(
        { name: 'slow', command: `echo busy; ${waitFor(gate)}` },
        { name: 'todo', command: 'sh lint.sh a.txt sub/b.txt' },
        { name: 'last', command: 'true' },
      ),
    });
    const terminal = new Terminal(join(project, 'sub'));
    await terminal.type(`${LINTPIN}; echo "status $?"`);
    expect(await terminal.until('   busy')).toMatch(/slow +\d+\.\ds {2}running\n · todo {2}waiting\n/);
    writeFiles(gate, { go: '' });
    const screen = (await terminal.until('status 1')).replace(/ +\d+\.\ds/g, ' TIME');
    expect(screen.split('\n').slice(1, 14)).toEqual([
      '../a.txt',
      '  ../a.txt:1:1  error  left to do',
      '',
      'b.txt',
      '  b.txt:1:1  error  left to do',
      '  b.txt:3:1  error  left to do',
      '',
      ' ✓ slow TIME  no findings',
      ' ✗ todo TIME  3 errors; exited with 1',
      ' - last  skipped: todo failed',
      '',
      'todo failed: 3 errors.',
      'status 1',
    ]);
  });

  test('shows what else a failed command said, as text', async () => {
    const script = `printf 'a.txt:1:1: warning: odd \\033]0;renamed\\007name\\n'
printf '\\033[2J\\033[Hthe licence\\b\\b\\b has expired\\033[?25l\\n'; exit 3`;
    const terminal = new Terminal(newRepository({ 'a.txt': 'a\n', 'tool.sh': script }));
    const title = terminal.show('#{pane_title}');
    await terminal.type(`${LINTPIN} -- sh tool.sh; echo "status $?"`);
    const screen = await terminal.until('status 1');
    expect(screen).toContain('echo "status $?"\nOther output of sh tool.sh\n  the licence has expired\n');
    expect(screen).toContain('a.txt:1:1  warning  odd name');
    expect(terminal.show(`#{pane_title} ${MODES}`)).toBe(`${title} 1 1`);
  });

  test('leaves no trace of the live lines in a small window, after resizes and Ctrl-C', async () => {
    const checks = [1, 2, 3, 4, 5, 6, 7, 8].map((number) => ({
      name: `check-${number}`,
      command: `echo ${'漢'.repeat(40)}; sleep 600`,
      parallel: true,
    }));
    const terminal = new Terminal(newRepository({ 'lintpin.toml': toml(...checks) }), 40, 6);
    await terminal.type(`seq 50; ${LINTPIN}`);
    await terminal.until('0 of 8 done');
    terminal.tmux('resize-window', '-x', '60', '-y', '30');
    await terminal.until((screen) => count(screen, 'running') === 8 && screen.includes('漢'));
    terminal.tmux('resize-window', '-x', '24', '-y', '30');
    await terminal.until((screen) => count(screen, '…') >= 8);
    terminal.press('C-c');
    await terminal.until('lintpin failed');
    expect(terminal.screen('-S', '-')).not.toMatch(/running|of 8 done|[⠀-⣿]/);
    expect(terminal.show(MODES)).toBe('1 1');
  });

  test.each(['NO_COLOR=1', 'TERM=dumb'])('prints plain lines with %s', async (variable) => {
    const terminal = new Terminal(newRepository({ 'lint.sh': LINT, 'a.txt': 'TODO\n' }));
    await terminal.type(`${variable} ${LINTPIN} -- sh lint.sh a.txt`);
    await terminal.until('failed: 1 error.');
    expect(terminal.screen('-e')).toContain('a.txt:1:1: error: left to do\n');
    expect(terminal.screen('-e')).not.toContain('\x1b');
  });

  test('watches, with keys to rerun, rerun failed, edit and quit', async () => {
    const notes = tempFolder({ 'editor.sh': 'echo editing; read answer; echo "$answer $*" > "$(dirname "$0")/edit"' });
    const project = newRepository({
      'lint.sh': LINT,
      'a b.txt': 'fine\nTODO\n',
      'lintpin.toml': toml(
        { name: 'good', command: `echo good >> ${notes}/runs` },
        { name: 'todo', command: `echo todo >> ${notes}/runs; sh lint.sh 'a b.txt'` },
      ),
    });
    const terminal = new Terminal(project);
    const ran = async (runs) => {
      await until(
        () => textOf(notes, 'runs').replaceAll('\n', ' ').trim(),
        (seen) => seen === runs,
      );
      return terminal.until('q quit');
    };
    await terminal.type(`was=$(stty -g); EDITOR='sh ${notes}/editor.sh' ${LINTPIN} --watch; echo "status $?"`);
    await ran('good todo');
    terminal.press('f');
    expect(await ran('good todo todo')).toMatch(/✓ good.*\n ✗ todo/);
    terminal.press('r');
    await ran('good todo todo good todo');

    terminal.press('e');
    await terminal.until('editing');
    terminal.tmux('send-keys', 'qrf', 'Enter');
    expect(await until(() => textOf(notes, 'edit'), '\n')).toBe(`qrf +2 ${project}/a b.txt\n`);
    writeFiles(project, { 'a b.txt': 'fine\n' });
    expect(await terminal.until('passed: no findings')).toMatch(/^Changed: a b.txt\n/);

    terminal.press('f');
    await terminal.until('No check has failed.');
    terminal.press('q');
    await terminal.until('status 0');
    await terminal.type('test "$was" = "$(stty -g)"; echo "restored $?"');
    await terminal.until('restored 0');
    expect(terminal.show(MODES)).toBe('1 1');
  });
});

describeWith('tmux -V && cargo --version')('cargo in a terminal', () => {
  const manifest = '[package]\nname = "shop"\nversion = "0.1.0"\nedition = "2021"\n';

  test('shows a failed test once, with what it printed', async () => {
    const source = '#[test]\nfn adds() {\n    println!("a clue");\n    assert_eq!(1 + 1, 3);\n}\n';
    const terminal = new Terminal(tempFolder({ 'Cargo.toml': manifest, 'src/lib.rs': source }));
    await terminal.type(`RUST_BACKTRACE=0 ${LINTPIN} -- cargo test`);
    const screen = await terminal.until('failed: 1 error; 1 test (1 failed).');
    expect(screen).toContain('src/lib.rs:4:5  error  test adds failed');
    expect(count(screen, 'a clue')).toBe(1);
    expect(screen).not.toMatch(/output of/i);
  });

  test('shows the rendered text once', async () => {
    const terminal = new Terminal(tempFolder({ 'Cargo.toml': manifest, 'src/lib.rs': 'pub const A: u8 = "a";\n' }));
    await terminal.type(`${LINTPIN} -- cargo check`);
    const screen = await terminal.until('failed: 1 error.');
    expect(screen).toMatch(/src\/lib.rs:1:19 {2}error {2}mismatched types.*\[E0308]\n/);
    expect(screen).toContain('1 | pub const A: u8 = "a";');
    expect(count(screen, 'mismatched types')).toBe(1);
    expect(screen).not.toMatch(/output of/i);
  });
});

test.each([
  ['code --wait', ['--goto', '/a.rs:3:5']],
  ['/usr/bin/hx', ['/a.rs:3:5']],
  ['emacsclient -t', ['+3:5', '/a.rs']],
  ['nvim', ['+call setcursorcharpos(3,5)', '/a.rs']],
  ['/opt/code/nano', ['+3', '/a.rs']],
])('%s is told the place in its own way', (editor, expected) => {
  expect(editorArguments(editor, { path: '/a.rs', line: 3, column: 5 })).toEqual(expected);
});
