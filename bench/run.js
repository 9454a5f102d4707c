// Prints lintpin's cost as ratios from one run. Name parts to run only those: cargo, generated, build, recorded,
// growth, repository.
import { readFileSync, statSync } from 'node:fs';
import { cpus } from 'node:os';
import { delimiter, join } from 'node:path';
import {
  buildLog,
  CACHE,
  clippyOutput,
  crate,
  firstMessages,
  luaLog,
  luaSources,
  recordedLog,
  recordedProjects,
  replayingCargo,
  reviewdog,
  sources,
} from './inputs.js';
import { action, floor, medians, peak } from './measure.js';
import { fileIndex, filterNew } from './repository.js';

const ratio = (a, b) => `${(a / b).toFixed(2)} x`;
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const table = (...heads) => {
  console.log();
  row(...heads);
  row(...heads.map(() => '---'));
};
const sizeOf = (file) => {
  const { size } = statSync(file);
  return size < 1e6 ? `${Math.round(size / 1e3)} kB` : `${Math.round(size / 1e6)} MB`;
};

function countMessages(file) {
  const bytes = readFileSync(file);
  let count = 0;
  for (let at = -1; (at = bytes.indexOf('{"reason":"compiler-message"', at + 1)) >= 0;) count++;
  return count.toLocaleString('en');
}

async function cargo() {
  const [plain, ...strict] = [[], ['pedantic'], ['pedantic', 'nursery', 'restriction']].map(clippyOutput);
  const files = [firstMessages(20, plain), ...strict];
  table('Clippy stream', 'Floor', 'As `cargo`', 'From a script', 'Peak memory');
  for (const file of files) {
    const options = { cwd: crate(), env: { REPLAY: file, PATH: replayingCargo() + delimiter + process.env.PATH } };
    const direct = action({ command: 'cargo clippy --all-targets' }, options);
    const [least, ours, scripted] = await medians(
      floor(['cargo'], options),
      direct,
      action({ command: `cat "${file}"` }, options),
    );
    const stream = `${countMessages(file)} messages, ${sizeOf(file)}`;
    row(stream, `${least.toFixed(3)} s`, ratio(ours, least), ratio(scripted, least), `${await peak(direct)} MB`);
  }
}

const generated = () => text('A million generated lines', buildLog(1e6), sources(), 1e4);
const build = () => text('A million lines of a real build', luaLog(1e6), luaSources());
const recorded = () => text('A million recorded lines', recordedLog(1e6), recordedProjects());

async function text(title, log, cwd, total) {
  const rival = reviewdog();
  const errorformat = '%f:%l:%c: %t%*[a-z]: %m';
  const lintpin = (inputs) => action({ ...inputs, 'fail-on': 'never' }, { cwd, total });
  const subjects = {
    'Detection, from a command': lintpin({ command: `cat "${log}"` }),
    'Detection, from `input-file`': lintpin({ 'input-file': log }),
    '`matcher: gcc`': lintpin({ 'input-file': log, matcher: 'gcc' }),
    '`errorformat`': lintpin({ 'input-file': log, errorformat }),
  };
  const rivals = rival
    ? [{ program: rival, args: [`-efm=${errorformat}`, '-filter-mode=nofilter'], cwd, stdin: log }]
    : [];
  const [least, ...times] = await medians(
    floor(['--split', 'cat', log], { cwd }),
    ...Object.values(subjects),
    ...rivals,
  );
  table(`${title}, ${sizeOf(log)}`, `Against splitting (${least.toFixed(3)} s)`, 'Against reviewdog', 'Peak memory');
  for (const [index, [name, subject]] of Object.entries(subjects).entries()) {
    const againstRival = rival ? ratio(times[index], times.at(-1)) : 'not built';
    row(name, ratio(times[index], least), againstRival, `${await peak(subject)} MB`);
  }
}

async function growth() {
  const files = { 'sarif-file': join(CACHE, 'out.sarif'), 'json-file': join(CACHE, 'out.json') };
  const subject = (lines, every, inputs) =>
    action({ command: `cat "${buildLog(lines, every)}"`, ...inputs }, { cwd: sources(), total: lines / every });
  table('Ten times the input', 'Time', 'Peak memory');
  for (const [name, small, large] of [
    ['1 to 10 million lines, the same 10,000 findings', subject(1e6, 100), subject(1e7, 1000)],
    ['1,000 to 10,000 findings, with SARIF and JSON', subject(1e5, 100, files), subject(1e6, 100, files)],
    ['10,000 to 100,000 findings, with SARIF and JSON', subject(1e6, 100, files), subject(1e7, 100, files)],
  ]) {
    const [before, after] = await medians(small, large);
    row(name, ratio(after, before), `${await peak(small)} to ${await peak(large)} MB`);
  }
}

async function repository() {
  const { listing, added } = await fileIndex();
  table('100,000 tracked files', 'git ls-files', 'Against that');
  row('The index, for a path from elsewhere', `${listing.toFixed(3)} s`, ratio(added, listing));
  const [plain, filtered, denied] = await filterNew();
  table('globset, cold', 'cargo clippy', 'Against that');
  row('`filter: new`', `${plain.toFixed(1)} s`, ratio(filtered, plain));
  row('The same, with `-D warnings`', '', ratio(denied, plain));
}

const parts = { cargo, generated, build, recorded, growth, repository };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts);
const unknown = chosen.find((name) => !(name in parts));
if (unknown) throw new Error(`"${unknown}" is not one of ${Object.keys(parts).join(', ')}.`);
console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}`);
for (const name of chosen) await parts[name]();
