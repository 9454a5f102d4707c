import { LEVELS } from '../common/constants.js';
import type { Level } from '../model/finding.js';

const WORDS: Record<Level, string> = {
  error: 'error errors err e fatal f critical crit severe blocker high failure failed fail panic bug emergency alert',
  warning: 'warning warnings warn w major medium moderate caution deprecated deprecation',
  notice:
    'notice note n info information informational i hint h help message remark suggestion advice tip style ' +
    'convention c refactor r minor low',
};

const LEVEL_OF = new Map(LEVELS.flatMap((level) => WORDS[level].split(' ').map((word) => [word, level] as const)));

/** The level that a tool's severity word or letter stands for, in any case. Of "fatal error", the last word counts. */
export function levelOfWord(word: string): Level | undefined {
  const known = LEVEL_OF.get(word);
  if (known) return known;
  const lower = word.trim().toLowerCase();
  return LEVEL_OF.get(lower.slice(lower.lastIndexOf(' ') + 1));
}
