import { expect, test } from '@jest/globals';
import { relative } from 'node:path';
import { stepsOf } from '../../src/select/scripts/steps.js';
import { tempFolder } from '../support/folders.js';

const scripts = { 'lint:a': 'a', 'lint:b': 'b', both: 'yarn lint:a && pnpm run lint:b', again: 'npm run again' };
const folder = tempFolder({
  'package.json': JSON.stringify({ scripts }),
  'web/package.json': JSON.stringify({ scripts: { pretest: 'p', test: 't; u' } }),
  'broken/package.json': '{',
});

/** Each step, with what follows its failure unless that is a stop. */
const describeSteps = (script) =>
  stepsOf(script, { folder, stopsOnError: true }).map(({ commands, onFailure, repeats, folder: own }) =>
    [
      relative(folder, own),
      commands.map((words) => words.join(' ')).join(' | '),
      onFailure.replace('stops', ''),
      repeats && 'repeats',
    ]
      .filter(Boolean)
      .join(': '),
  );

test.each([
  ['a && echo ok; b', ['a', 'b']],
  ['A=1 timeout 60 a >log 2>&1 | tee x | grep y', ['a']],
  ['a || true\nb || :', ['a: ignored', 'b: ignored']],
  ['a || exit 1\nb || { echo no; false; }', ['a', 'b', 'false']],
  ['set +e\na\nb', ['a: ignored', 'b']],
  ['set +e\na\ncode=$?\nb\nexit $code', ['a: remembered', 'b: remembered']],
  ['(cd web && a) || code=1\nb\n[ -z "$code" ]', ['web: a: remembered', 'b']],
  ['a &\nb\nwait', ['a: remembered', 'b']],
  ['while read f; do a "$f"; done <list\nb', ['a $f: repeats', 'b']],
  ['out=$(a && b)', ['a', 'b']],
  ['sh -c "a; b" && bash -ec "c; d"', ['a: ignored', 'b', 'c', 'd']],
  ['cat <<END\na && b\nEND\nc', ['c']],
  ['npm run both -- --fix', ['a', 'b --fix']],
  ['cd web && npm t', ['web: p', 'web: t: ignored', 'web: u']],
  ['pnpm -C web test || true', ['web: p: ignored', 'web: t: ignored', 'web: u: ignored']],
  ['bun run lint:a && node --run lint:b && bun test', ['a', 'b', 'bun test']],
  ['run-s "lint:*"', ['a', 'b']],
  ['npx npm-run-all --continue-on-error lint:a lint:b', ['a: remembered', 'b: remembered']],
  ['yarn eslint . && npm run constructor', ['yarn eslint .', 'npm run constructor']],
  ['npm run again', ['npm run again']],
  ['npm --prefix broken test', ['npm --prefix broken test']],
  ['a\n[ "$MODE" = b ]', ['a', '[ $MODE = b ]']],
  ['a\nif [ -n "$(b)" ]; then echo no; exit 1; fi', ['a', '[ -n $(b) ]']],
  ['a\nif [[ -f x && -f y ]]; then echo ok; else exit 1; fi', ['a', '[[ -f x && -f y ]]']],
  ['a\nif [ -n "$CI" ]; then echo ok; fi', ['a']],
  ['a || code=1\nif [[ $code == 1 ]]; then exit 1; fi', ['a: remembered']],
  ['f() {\n  a\n}\nfunction g { b; f; }\ng x\nc f', ['b', 'a', 'c f']],
  ['f() { a; }\nf || code=1\nb', ['a: remembered', 'b']],
  ['f() { a; f; }\nf', ['a', 'f']],
  ['a\nf() { b; }\ntrap f EXIT', ['b', 'a']],
  ['eval "a && b"', ['a', 'b']],
  ['timeout -s KILL 60 a', ['a']],
  ['pushd web; a; popd; b; cd web; cd -; c', ['web: a', 'b', 'c']],
  ['cd "$PWD/web" && npm t', ['web: p', 'web: t: ignored', 'web: u']],
  ['part=web; cd "$part" && npm run both', ['$part: npm run both']],
  ['a "never closed', ['a "never closed']],
])('%j has the steps %j', (script, expected) => {
  expect(describeSteps(script)).toEqual(expected);
});

test.each([
  ['a | grep -v vendor', true],
  ['a | head | tee log', true],
  ['a |& rg error', true],
  ["a | sed '/old/d'", true],
  ["a | awk '{ if (NR > 1) print }'", true],
  ["a | jq '.[] | select(.line)'", true],
  ['a | grep . | sort', false],
  ["a | sed -E 's|^|web/|g'", false],
  ["a | awk -F, '{ print $1 }'", false],
  ["a | jq -r '.[] | .text'", false],
  ['git ls-files | grep py | xargs a', false],
])('in %j, a filter may drop findings: %s', (script, isCut) => {
  expect(stepsOf(script, { folder, stopsOnError: true }).map((step) => step.isCut === true)).toEqual([isCut]);
});
