import { parse } from 'node:path';
import { didYouMean } from '../../../common/errors.js';
import { MIB, readUserFile } from '../../../common/files.js';
import { Matcher, type Overrides } from '../matcher.js';
import { UserDialect } from './dialect.js';
import type { JsonNode } from '../../json-node.js';
import { parseLenientJson } from './json.js';
import { optionsOf } from './options.js';
import { runnerEntry } from './runner-entry.js';
import { isVsCodeEntry, vsCodeEntries } from './vscode-entry.js';

/** Reads and validates a matcher file in the runner's format or VS Code's. `given` is its name in the input. */
export function loadUserFile(path: string, given: string, workspace: string, overrides: Overrides): Matcher[] {
  const label = `matcher: ${given}`;
  const root = parseLenientJson(readUserFile(path, label, MIB), label);
  const isRunnerShape = root.isObject && root.get('problemMatcher').isList;
  const { name } = parse(path);
  const fileOptions = optionsOf(root, 'file');
  const owners = new Set<string>();

  return matcherNodes(root).flatMap((node) => {
    const options = { ...fileOptions, ...(node === root ? {} : optionsOf(node, 'entry')) };
    if (!isRunnerShape || isVsCodeEntry(node)) {
      const dialect = new UserDialect('javascript', node.where);
      return vsCodeEntries(node, name, workspace, dialect).map(
        (entry) => new Matcher(entry, { tool: name, ...entry.lintpin, ...options }, dialect, overrides),
      );
    }
    const dialect = new UserDialect('dotnet', node.where);
    const entry = runnerEntry(node, options, dialect);
    if (owners.has(entry.owner.toLowerCase())) {
      throw node.fault(`the owner "${entry.owner}" is used twice. Give each matcher its own.`);
    }
    owners.add(entry.owner.toLowerCase());
    return new Matcher(entry, { tool: name, ...options }, dialect, overrides);
  });
}

/** The matchers of a runner's file, a bare matcher, a list, a tasks.json or an extension's manifest. */
function matcherNodes(root: JsonNode): JsonNode[] {
  if (root.isList) return root.items();
  if (root.has('pattern', 'base')) return [root];
  if (root.has('contributes')) return matcherNodes(root.get('contributes'));
  if (root.has('problemMatcher')) return root.get('problemMatcher').items();
  if (root.has('problemMatchers')) return root.get('problemMatchers').items();
  if (root.has('findings', 'detect')) {
    throw root.fault(
      'it is a mapping for a report, which is read only with a command or input-file. Add one of the two.',
    );
  }
  const tasks = root.get('tasks').items();
  const ofTasks = tasks.flatMap((task) => task.get('problemMatcher').items());
  const [stray] = root.entries().filter(([, value]) => value.exists)[0] ?? [];
  if (ofTasks.length > 0 || stray === undefined) return ofTasks;
  throw root.fault(`it holds no matcher.${didYouMean(stray, ['problemMatcher'])} List them under "problemMatcher".`);
}
