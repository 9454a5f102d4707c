// Runs the committed bundle on examples/demo as a runner would, and shows what it made.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { stripVTControlCharacters } from 'node:util';

const project = join(import.meta.dirname, '..');
const output = join(project, '.cache', 'demo');
const [summary, sarif] = [join(output, 'summary.md'), join(output, 'lintpin.sarif')];
const heading = (text) => console.log(`\n=== ${text}\n`);

const hasClippy = spawnSync('cargo', ['clippy', '--version']).status === 0;
console.log(
  hasClippy ? 'Running clippy on examples/demo.' : 'cargo clippy is not installed, so recorded output is replayed.',
);
mkdirSync(output, { recursive: true });
writeFileSync(summary, '');
const { stdout, stderr, status } = spawnSync(
  process.execPath,
  [join(process.env.LINTPIN_DIST ?? join(project, 'dist'), 'action', 'index.js')],
  {
    encoding: 'utf8',
    env: {
      ...process.env,
      CARGO_TARGET_DIR: join(output, 'target'),
      GITHUB_WORKSPACE: project,
      GITHUB_REPOSITORY: 'OWNER/lintpin',
      GITHUB_STEP_SUMMARY: summary,
      GITHUB_OUTPUT: '',
      GITHUB_EVENT_PATH: '',
      RUNNER_TEMP: output,
      INPUT_NAME: 'clippy',
      'INPUT_WORKING-DIRECTORY': 'examples/demo',
      'INPUT_SARIF-FILE': sarif,
      'INPUT_PATCH-FILE': '.cache/demo/fixes.patch',
      ...(!hasClippy && { 'INPUT_INPUT-FILE': 'examples/demo/recorded.jsonl' }),
    },
  },
);

heading('Log');
const log = stdout.replace(/^::.*\n/gm, '') + stderr;
console.log((process.stdout.isTTY ? log : stripVTControlCharacters(log)).trim());

heading('Annotations');
const annotations = [...stdout.matchAll(/^::(error|warning|notice) (.*?)::(.*)$/gm)];
for (const [, level, properties, message] of annotations) {
  const { file, line, title } = Object.fromEntries(
    properties.split(',').map((pair) => pair.split('=').map(decodeURIComponent)),
  );
  console.log(`${level} at ${file}:${line}, ${title}\n${decodeURIComponent(message).replace(/^/gm, '    ')}`);
}

heading(`Summary, folded. All of it is in ${relative(project, summary)}`);
const folded = readFileSync(summary, 'utf8').replace(/<\/summary>.*?<\/details>/gs, '');
console.log(
  folded
    .replace(/<\/?(?:span|details|summary)\b[^>]*>|&emsp;/g, '')
    .replace(/\[(.*?)\]\(http[^)]*\)/g, '$1')
    .trim(),
);

heading(`SARIF results. All of it is in ${relative(project, sarif)}`);
for (const { level, ruleId, locations } of JSON.parse(readFileSync(sarif, 'utf8')).runs[0].results) {
  const { artifactLocation, region } = locations[0].physicalLocation;
  console.log(`${level} at ${artifactLocation.uri}:${region.startLine}, ${ruleId}`);
}

console.log(`\nThe step exited with ${status}: the crate has an error on purpose.`);
process.exitCode = status === 1 && annotations.length > 1 ? 0 : 1;
