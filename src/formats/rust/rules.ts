import type { Tag } from '../../model/finding.js';

export interface RustRule {
  tool: 'rustc' | 'clippy' | 'rustdoc';
  url?: string;
  tags?: Tag[];
  /** False for an error code and for no code at all. A lint at error level does not mean that the code is broken. */
  isLint: boolean;
}

const names = (list: string) => new Set(list.trim().split(/\s+/));

// The rustc book has one page for each default level. Lints in neither list warn by default.
const ALLOWED_BY_DEFAULT = names(`
  absolute_paths_not_starting_with_crate ambiguous_negative_literals async_idents closure_returning_async_block
  deprecated_safe_2024 deref_into_dyn_supertrait disjoint_capture_migration edition_2024_expr_fragment_specifier
  elided_lifetime_in_path elided_lifetimes_in_paths explicit_outlives_requirements ffi_unwind_calls
  fuzzy_provenance_casts if_let_rescope impl_trait_overcaptures impl_trait_redundant_captures keyword_idents
  keyword_idents_2018 keyword_idents_2024 let_underscore_drop linker_messages lossy_provenance_casts
  macro_use_extern_crate meta_variable_misuse missing_copy_implementations missing_debug_implementations missing_docs
  missing_unsafe_on_extern multiple_supertrait_upcastable must_not_suspend non_ascii_idents
  non_exhaustive_omitted_patterns or_patterns_back_compat redundant_imports redundant_lifetimes
  resolving_to_items_shadowing_supertrait_items rust_2021_incompatible_closure_captures
  rust_2021_incompatible_or_patterns rust_2021_prefixes_incompatible_syntax rust_2021_prelude_collisions
  rust_2024_guarded_string_incompatible_syntax rust_2024_incompatible_pat rust_2024_prelude_collisions
  shadowing_supertrait_items single_use_lifetime single_use_lifetimes tail_expr_drop_order trivial_casts
  trivial_numeric_casts unit_bindings unnameable_types unqualified_local_imports unreachable_pub
  unsafe_attr_outside_unsafe unsafe_code unsafe_op_in_unsafe_fn unstable_features unused_crate_dependencies
  unused_extern_crates unused_import_braces unused_lifetimes unused_macro_rules unused_qualifications unused_results
  variant_size_differences
`);
const DENIED_BY_DEFAULT = names(`
  ambiguous_associated_items arithmetic_overflow binary_asm_labels bindings_with_variant_name conflicting_repr_hints
  dangerous_implicit_autorefs default_overrides_default_fields dependency_on_unit_never_type_fallback deref_nullptr
  elided_lifetimes_in_associated_constant enum_intrinsics_non_enums exceeding_bitshifts
  explicit_builtin_cfgs_in_flags ill_formed_attribute_input incomplete_include ineffective_unstable_trait_impl
  invalid_atomic_ordering invalid_from_utf8_unchecked invalid_macro_export_arguments invalid_null_arguments
  invalid_reference_casting invalid_type_param_default legacy_derive_helpers let_underscore_lock
  long_running_const_eval macro_expanded_macro_exports_accessed_by_absolute_paths mutable_transmutes named_asm_labels
  never_type_fallback_flowing_into_unsafe no_mangle_const_items out_of_scope_macro_calls overflowing_literals
  patterns_in_fns_without_body private_macro_use proc_macro_derive_resolution_fallback
  pub_use_of_private_extern_crate repr_transparent_non_zst_fields semicolon_in_expressions_from_macros soft_unstable
  test_unstable_lint text_direction_codepoint_in_comment text_direction_codepoint_in_literal unconditional_panic
  undropped_manually_drops unknown_crate_types useless_deprecated
`);

/** Code that can go. `unused_must_use` and `unused_results` ask for more code, so a prefix will not do. */
const UNNECESSARY = names(`
  dead_code unreachable_code unreachable_patterns unused_assignments unused_attributes unused_braces
  unused_doc_comments unused_extern_crates unused_import_braces unused_imports unused_labels unused_lifetimes
  unused_macro_rules unused_macros unused_mut unused_parens unused_qualifications unused_unsafe unused_variables
  redundant_imports redundant_semicolons clippy::extra_unused_lifetimes clippy::extra_unused_type_parameters
  clippy::unused_async clippy::unused_self clippy::unused_unit
`);
const DEPRECATED = names('deprecated deprecated_in_future clippy::deprecated_cfg_attr');

/** Who owns a diagnostic's code (`E0308`, `dead_code`, `clippy::ptr_arg`), and where it is documented. */
export function describeRustRule(code: string | undefined): RustRule {
  if (!code) return { tool: 'rustc', isLint: false };
  if (/^E\d{4}$/.test(code)) {
    return { tool: 'rustc', url: `https://doc.rust-lang.org/error_codes/${code}.html`, isLint: false };
  }
  return { ...lintHome(code), tags: tagsOf(code), isLint: true };
}

function lintHome(code: string): Pick<RustRule, 'tool' | 'url'> {
  const [, owner, name] = /^(?:(\w+)::)?(\w+)$/.exec(code) ?? [];
  if (name === undefined) return { tool: 'rustc' };
  if (owner === 'clippy') {
    return { tool: owner, url: `https://rust-lang.github.io/rust-clippy/master/index.html#${name}` };
  }
  if (owner === 'rustdoc') return { tool: owner, url: `https://doc.rust-lang.org/rustdoc/lints.html#${name}` };
  if (owner !== undefined) return { tool: 'rustc' };
  const level = ALLOWED_BY_DEFAULT.has(name) ? 'allowed' : DENIED_BY_DEFAULT.has(name) ? 'deny' : 'warn';
  const page = `https://doc.rust-lang.org/rustc/lints/listing/${level}-by-default.html`;
  return { tool: 'rustc', url: `${page}#${name.replaceAll('_', '-')}` };
}

function tagsOf(code: string): Tag[] | undefined {
  if (UNNECESSARY.has(code)) return ['unnecessary'];
  return DEPRECATED.has(code) ? ['deprecated'] : undefined;
}

const MAX_REMEMBERED = 2000;

/** How a diagnostic's notes name its lint, surest first. */
const NAMING_NOTES = [
  /^ *= note: `#\[(?:warn|deny|forbid)\(([\w:]+)\)\]`/m,
  /^ *= note: (?:requested on the command line with )?`(?:-[DWF]|--force-warn) ([\w:-]+)`/m,
];
const CLIPPY_LINK = /^ *= help: for further information visit \S*rust-clippy\S*#(\w+)/m;
const LEVEL_SOURCE = /^note: the lint level is defined here\n.*\n.*\n *\d+ \| (.*)\n *\| ( *)(\^+)/m;

/** The commonest lints word their messages in several ways, and the short format never names a lint. */
const KNOWN_MESSAGES: [RegExp, string][] = [
  [/^unused imports?: /, 'unused_imports'],
  [/^unused variable: |^variable `[^`]*` is assigned to, but never used/, 'unused_variables'],
  [/^value (?:assigned to|passed to|captured by) `[^`]*` is never read/, 'unused_assignments'],
  [/^variable does not need to be mutable/, 'unused_mut'],
  [/^(?:[a-z]+ )+(?:`.*` )?(?:is|are) never (?:used|read|constructed)(?:$|:)/, 'dead_code'],
  [/^unused .* that must be used/, 'unused_must_use'],
  [/^use of deprecated /, 'deprecated'],
  [/^unreachable (?:statement|expression|call)/, 'unreachable_code'],
  [/^missing documentation for (?:an?|the) /, 'missing_docs'],
  [/` should have a snake case name/, 'non_snake_case'],
  [/` should have an upper camel case name/, 'non_camel_case_types'],
  [/` should have an upper case name/, 'non_upper_case_globals'],
  [/^unresolved link to `/, 'rustdoc::broken_intra_doc_links'],
];

export function knownLint(message: string): string | undefined {
  return KNOWN_MESSAGES.find(([pattern]) => pattern.test(message))?.[1];
}

/** Names lints. rustc does so only at a lint's first finding in a crate, so later ones go by their wording. */
export class LintNames {
  private readonly byWording = new Map<string, string>();

  of(message: string, block: string): string | undefined {
    const wording = message.replace(/`[^`]*`|\d+/g, '_');
    const name = namedIn(block);
    if (name === undefined) return this.byWording.get(wording) ?? knownLint(message);
    if (this.byWording.size < MAX_REMEMBERED) this.byWording.set(wording, name);
    return name;
  }
}

function namedIn(block: string): string | undefined {
  const linked = CLIPPY_LINK.exec(block)?.[1];
  if (linked !== undefined) return `clippy::${linked}`;
  const noted = NAMING_NOTES.map((note) => note.exec(block)?.[1]).find((name) => name !== undefined);
  if (noted !== undefined) return noted.replaceAll('-', '_');
  const [, attribute, indent = '', carets = ''] = LEVEL_SOURCE.exec(block) ?? [];
  const underlined = attribute?.slice(indent.length, indent.length + carets.length);
  return underlined !== undefined && /^[\w:]+$/.test(underlined) ? underlined : undefined;
}
