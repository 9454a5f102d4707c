import { leadingWords, truncate } from '../../common/text.js';
import type { JsonNode } from '../json-node.js';

/** Arguments can be used many times over, so a small report could otherwise fill the memory. */
const MAX_FILLED_LENGTH = 64 * 1024;

export interface Rule {
  id?: string;
  /** Its level in this run, for results that state none. */
  level?: string;
  descriptor?: JsonNode;
  /** The driver or extension that it belongs to. */
  component: JsonNode;
  /** lintpin wrote the run, so its texts are escaped as the standard asks. */
  isEscaped?: boolean;
}

/** Finds the rule behind a result, in the driver or in an extension, by index or by id. */
export class SarifRules {
  private readonly isEscaped: boolean;
  private readonly driver: JsonNode;
  private readonly extensions: JsonNode[];
  private readonly components = new Map<unknown, JsonNode>();
  /** By component, then by id or guid. The key `undefined` holds the rules of all components. */
  private readonly rules = new Map<JsonNode | undefined, Map<unknown, Rule>>();
  private readonly notices = new Map<unknown, Rule>();
  private readonly overrides = new Map<string | undefined, string | undefined>();

  constructor(run: JsonNode) {
    this.isEscaped = run.get('conversion').get('tool').get('driver').get('name').string() === 'lintpin';
    this.driver = run.get('tool').get('driver');
    this.extensions = run.get('tool').get('extensions').items();
    const everywhere = new Map<unknown, Rule>();
    this.rules.set(undefined, everywhere);
    for (const component of [...this.extensions, this.driver]) {
      const own = new Map<unknown, Rule>();
      this.rules.set(component, own);
      for (const key of namesOf(component, 'name')) this.components.set(key, component);
      for (const descriptor of component.get('rules').items()) {
        for (const key of namesOf(descriptor, 'id')) {
          for (const map of [own, everywhere]) map.set(key, { descriptor, component });
        }
      }
      for (const descriptor of component.get('notifications').items()) {
        this.notices.set(descriptor.get('id').string(), { descriptor, component });
      }
    }
    for (const invocation of run.get('invocations').items()) {
      for (const override of invocation.get('ruleConfigurationOverrides').items()) {
        const { id } = this.find(override.get('descriptor'));
        if (id !== undefined) this.overrides.set(id, override.get('configuration').get('level').string());
      }
    }
  }

  ruleOf(result: JsonNode): Rule {
    const rule = this.find(result.get('rule'), result.get('ruleId').string(), result.get('ruleIndex').number());
    const level = this.overrides.get(rule.id) ?? rule.descriptor?.get('defaultConfiguration').get('level').string();
    return { ...rule, level, isEscaped: this.isEscaped };
  }

  noticeOf(notification: JsonNode): Rule {
    const notice = this.notices.get(notification.get('descriptor').get('id').string()) ?? { component: this.driver };
    return { ...notice, isEscaped: this.isEscaped };
  }

  private find(reference: JsonNode, ruleId?: string, ruleIndex?: number): Rule {
    const owner = reference.get('toolComponent');
    const named = this.extensions[owner.get('index').number() ?? -1] ?? this.components.get(namesOf(owner, 'name')[0]);
    const component = named ?? this.driver;
    const id = ruleId ?? reference.get('id').string();
    const indexed = component.get('rules').at(reference.get('index').number() ?? ruleIndex);
    const known = this.rules.get(named);
    // An id such as `CA5350/md5` narrows the rule `CA5350`.
    const byName = () => known?.get(id ?? reference.get('guid').string()) ?? known?.get(id?.split('/', 1)[0]);
    const rule = indexed.exists ? { descriptor: indexed, component } : (byName() ?? { component });
    return { ...rule, id: id ?? rule.descriptor?.get('id').string() };
  }
}

function namesOf(node: JsonNode, key: string): string[] {
  return [node.get('guid').string(), node.get(key).string()].filter((name) => name !== undefined);
}

/** A message's own text, or the one that its id names, with the arguments filled in. */
export function messageText(message: JsonNode, { descriptor, component, isEscaped }: Rule): string | undefined {
  const id = message.get('id').string();
  const own = message.get('text').string();
  const tables = [descriptor?.get('messageStrings'), component.get('globalMessageStrings')];
  const named = id === undefined ? [] : tables.map((table) => table?.get(id).get('text').string());
  const template = own ?? named[0] ?? named[1] ?? message.get('markdown').string();
  const values = message.get('arguments').items();
  if (isEscaped && own !== undefined) {
    const text = own.replace(/([{}])\1/g, '$1');
    return text.includes('\\](') ? text.replace(/\\([\\[\]])/g, '$1') : text;
  }
  // Most tools do not double the braces in a plain text, where `{{` is then meant as it stands.
  if (template === undefined || (own !== undefined && values.length === 0)) return template;
  let room = MAX_FILLED_LENGTH;
  return truncate(template, MAX_FILLED_LENGTH).replace(/\{\{|\}\}|\{(\d+)\}/g, (token, index?: string) => {
    if (index === undefined) return token.charAt(0);
    const value = values[Number(index)];
    const filled = leadingWords(
      typeof value?.value === 'number' ? String(value.value) : (value?.string() ?? token),
      room,
    );
    room -= filled.length;
    return filled;
  });
}
