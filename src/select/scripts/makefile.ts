import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { isFile } from '../../process/launch.js';
import type { FailedPart } from '../../model/failure.js';
import { stepsOf, type ScriptStep } from './steps.js';

interface Rule {
  prerequisites: string[];
  /** `line` and `endLine` take in the lines that a backslash joins. */
  recipe: { text: string; line: number; endLine: number }[];
}

export interface FailedRecipe {
  /** The steps that make ran, up to the line that failed. Empty when the recipe cannot be found. */
  steps: ScriptStep[];
  /** A command or a target that make left out after the failure. */
  skipped?: string;
}

const DEFAULT_NAMES = ['GNUmakefile', 'makefile', 'Makefile'];
const VALUED_OPTION = /^(?:-[CfIoW]|--(?:directory|file|makefile|include-dir))$/;

/**
 * Reads from the makefile what a failed target ran, and what it kept from running. It follows plain rules only, and
 * expands no variable. `args` are make's own, when they are known.
 */
export function failedRecipe(part: FailedPart, args: readonly string[] | undefined): FailedRecipe {
  const { name, folder = '', makefile, line } = part;
  const file = (makefile === undefined ? DEFAULT_NAMES : [makefile]).map((path) => resolve(folder, path)).find(isFile);
  const source = file === undefined ? '' : readFileSync(file, 'utf8');
  const rules = parseRules(source);
  const stepsOfLines = (recipe: Rule['recipe']) =>
    recipe.flatMap(({ text }) => {
      const [, flags = '', script = ''] = /^([-@+\s]*)(.*)$/s.exec(text) ?? [];
      const steps = stepsOf(script.replaceAll('$$', '$'), { folder, stopsOnError: false });
      return flags.includes('-') ? steps.map(ignore) : steps;
    });

  const holdsLine = (entry: Rule['recipe'][number]) =>
    line !== undefined && entry.line <= line && line <= entry.endLine;
  const { recipe = [] } = rules.get(name) ?? [...rules.values()].find((rule) => rule.recipe.some(holdsLine)) ?? {};
  // make counts a continued line of a recipe as one. make 3.81 gives no line at all.
  const counted = line === undefined ? -1 : line - (recipe[0]?.line ?? 0);
  const at = counted >= 0 && counted < recipe.length ? counted : recipe.findIndex(holdsLine);
  const [later] = at < 0 ? [] : stepsOfLines(recipe.slice(at + 1));

  const keepsGoing = args?.some((word) => /^(?:-[a-zA-Z]*k[a-z]*|--keep-going)$/.test(word)) ?? false;
  const order = buildOrder(args ? goalsOf(args, source, rules) : [name], rules);
  const checksAnything = (target: string) => {
    const rule = rules.get(target);
    return rule ? stepsOfLines(rule.recipe).length > 0 : !isFile(resolve(folder, target));
  };
  // A target that the order lacks is behind a variable or an include, so any goal may be unfinished.
  const isLeftOut = (target: string, index: number) =>
    keepsGoing ? target !== name && buildOrder([target], rules).includes(name) : index > order.indexOf(name);
  const skippedTarget = order.filter(isLeftOut).find(checksAnything);

  const earlier = order.slice(0, Math.max(0, order.indexOf(name))).flatMap((target) => rules.get(target)?.recipe ?? []);
  const failed = stepsOfLines(at < 0 ? recipe : recipe.slice(at, at + 1));
  const passed = stepsOfLines([...earlier, ...recipe.slice(0, Math.max(0, at))]).map(ignore);
  return {
    steps: failed.length === 0 && recipe.length === 0 ? [] : [...passed, ...failed],
    skipped: later?.commands[0]?.join(' ') ?? (skippedTarget && `make ${skippedTarget}`),
  };
}

/** The recipe lines, as shell text, that make runs for these arguments. None when it is sent to another makefile. */
export function recipesOf(args: readonly string[], folder: string): string[] {
  const file = DEFAULT_NAMES.map((path) => resolve(folder, path)).find(isFile);
  if (file === undefined || args.some((word) => /^(?:-[Cf]|--(?:directory|file|makefile))/.test(word))) return [];
  const source = readFileSync(file, 'utf8');
  const rules = parseRules(source);
  return buildOrder(goalsOf(args, source, rules), rules)
    .flatMap((target) => rules.get(target)?.recipe ?? [])
    .map(({ text }) => text.replace(/^[-@+\s]+|(?<=\$\()shell /g, '').replaceAll('$$', () => '$'));
}

function goalsOf(args: readonly string[], source: string, rules: ReadonlyMap<string, Rule>): string[] {
  const named = args.filter((word, index) => /^[^-\d][^=]*$/.test(word) && !VALUED_OPTION.test(args[index - 1] ?? ''));
  const statedGoal = /^\.DEFAULT_GOAL *:?= *(\S+)/m.exec(source)?.slice(1);
  return named.length > 0
    ? named
    : (statedGoal ?? [...rules.keys()].filter((target) => !/^\.|%/.test(target)).slice(0, 1));
}

function ignore(step: ScriptStep): ScriptStep {
  return { ...step, onFailure: 'ignored' };
}

function parseRules(text: string): Map<string, Rule> {
  const rules = new Map<string, Rule>();
  let current: Rule[] = [];
  let line = 1;
  for (const whole of text.replaceAll('\r\n', '\n').split(/(?<!\\)\n/)) {
    const endLine = line + whole.split('\n').length - 1;
    const head = /^([^\s#:=][^#:=]*)::?(?![:=])([^#;=]*)(?:;(.*)|#.*)?$/s.exec(whole.replaceAll('\\\n', ' '));
    if (head) {
      const [, targets = '', prerequisites = ''] = head;
      current = namesIn(targets).map((target) => {
        const rule = rules.get(target) ?? { prerequisites: [], recipe: [] };
        rule.prerequisites.push(...namesIn(prerequisites));
        rules.set(target, rule);
        return rule;
      });
    }
    const command = whole.startsWith('\t') ? whole : head?.[3];
    if (command !== undefined) for (const { recipe } of current) recipe.push({ text: command, line, endLine });
    line = endLine + 1;
  }
  return rules;
}

function namesIn(list: string): string[] {
  return list.split(/[\s|]+/).filter(Boolean);
}

/** The targets in the order in which make builds them, each after its prerequisites. */
function buildOrder(goals: readonly string[], rules: ReadonlyMap<string, Rule>): string[] {
  const order: string[] = [];
  const seen = new Set<string>();
  const visit = (target: string) => {
    if (seen.has(target)) return;
    seen.add(target);
    rules.get(target)?.prerequisites.forEach(visit);
    order.push(target);
  };
  goals.forEach(visit);
  return order;
}
