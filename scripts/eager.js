// V8 only skims a function at first, and parses it again when it is called, unless it is written `(function () {})`.
import ts from 'typescript';

const isModule = ({ parent }) => ts.isPropertyAssignment(parent) && ts.isNumericLiteral(parent.name);
const isCalledAtOnce = ({ parent }) =>
  ts.isParenthesizedExpression(parent) && ts.isCallExpression(parent.parent) && parent.parent.expression === parent;

/** Writes the bundler's own wrappers that way: they are all called at the start, and none of them uses `this`. */
export function markEager(code) {
  const file = ts.createSourceFile('bundle.js', code, ts.ScriptTarget.Latest, true);
  let marked = '';
  let done = 0;
  const copyUpTo = (end) => (marked += code.slice(done, (done = end)));
  const visit = (node) => {
    const isPlainArrow = ts.isArrowFunction(node) && ts.isBlock(node.body) && !node.modifiers;
    if (isPlainArrow && (isModule(node) || isCalledAtOnce(node))) {
      copyUpTo(node.getStart());
      marked += `(function(${node.parameters.map((parameter) => parameter.getText()).join()})`;
      done = node.body.getStart();
      if (!isModule(node)) ts.forEachChild(node.body, visit);
      copyUpTo(node.end);
      marked += ')';
    } else if (!ts.isFunctionLike(node) && !ts.isClassLike(node)) {
      ts.forEachChild(node, visit);
    }
  };
  visit(file);
  return marked + code.slice(done);
}
