import type { AnnotationProperties } from '@actions/core';
import { lastLine } from '../common/findings.js';
import { stripEscapes, truncate } from '../common/text.js';
import type { Finding, Level, Place } from '../model/finding.js';
import { annotationMessage, annotationTitle } from './annotation-text.js';
import type { OutputContext, StepReport } from './output.js';

/** The runner keeps this many of each level for a step, and silently drops the rest. */
export const RUNNER_LIMIT = 10;
const MAX_MESSAGE_LENGTH = 4096;
const MAX_TITLE_LENGTH = 255;

export interface Annotation {
  level: Level;
  message: string;
  properties: AnnotationProperties;
}

export function showAnnotations(context: OutputContext, report: StepReport): void {
  const { log, faults } = report;
  for (const fault of faults) log.annotate(ownError(fault));
  for (const finding of annotatedOf(context, report))
    log.annotate(toAnnotation(finding, context.changes.toHead(finding)));
}

/** The findings that both the step and the job have room for. */
export function annotatedOf({ settings, outcome }: OutputContext, { unshown, faults, budget }: StepReport): Finding[] {
  const forStep = chooseAnnotated(unshown, settings['max-annotations'], faults.length);
  return budget?.fitting(forStep, outcome.passed, faults.length) ?? forStep;
}

/** The first of each level that fit. `errorsTaken` slots go to lintpin's own errors. */
export function chooseAnnotated(ranked: readonly Finding[], wanted: number, errorsTaken: number): Finding[] {
  const limit = Math.min(wanted, RUNNER_LIMIT);
  const room = { error: Math.min(limit, RUNNER_LIMIT - errorsTaken), warning: limit, notice: limit };
  return ranked.filter(({ level }) => room[level]-- > 0);
}

/** `place` is the finding's place in the commit that GitHub annotates. */
export function toAnnotation(finding: Finding, { path, line, column, endLine, endColumn }: Place): Annotation {
  const isOneLine = (endLine ?? line) === line;
  const lostPlace = finding.line !== undefined && line === undefined;
  const remark = lostPlace
    ? `\n(Line ${String(finding.line)} of ${String(finding.path)} after the merge; the head commit lacks it.)`
    : '';
  return {
    level: finding.level,
    message: truncate(stripEscapes(annotationMessage(finding)) + remark, MAX_MESSAGE_LENGTH),
    properties: {
      title: truncate(annotationTitle(finding), MAX_TITLE_LENGTH),
      file: path,
      startLine: line,
      endLine: line === undefined || endLine === undefined ? endLine : lastLine(line, { endLine, endColumn }),
      startColumn: isOneLine ? column : undefined,
      endColumn: isOneLine ? endColumn : undefined,
    },
  };
}

export function ownError(message: string): Annotation {
  return { level: 'error', message: truncate(message, MAX_MESSAGE_LENGTH), properties: { title: 'lintpin' } };
}
