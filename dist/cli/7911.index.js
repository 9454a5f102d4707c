"use strict";exports.id=7911,exports.ids=[7911],exports.modules={7911:(n,t,e)=>{e.r(t),e.d(t,{helpText:()=>helpText});var i=e(3903),a=e(916),l=e(5490);let o=["install","register-matchers","max-annotations","summary",...i.BM,"github-token","matrix"],s=`Runs cargo or any linter, and reports each finding once, on its line.

Usage:
  lintpin [--flag value]... -- COMMAND...   Run a command.
  lintpin [--flag value]...                 Run the checks of lintpin.toml, or the project's own.
  lintpin run [--flag value]... FILE        Run a script as a job's shell, with its exit code.
  lintpin init                              Write a lintpin.toml and a workflow for this project.
  lintpin matchers                          List the bundled matchers.
  lintpin matchers test FILE < OUTPUT       Show what a matcher makes of each line.

Examples:
  lintpin --fail-on warning -- cargo clippy --all-targets
  lintpin --base main --filter changed-lines -- npx eslint .
  lintpin --watch --locations-file .bacon-locations
  make 2>&1 | lintpin --input-file - --sarif-file build.sarif`;function row(n,t){let e=t.replaceAll("`","").match(RegExp("\\S.{0,67}(?= |$)","g"))??[];return`  ${n}`.padEnd(32)+e.join(`
${" ".repeat(32)}`)}function settingRow(n){let{type:t,help:e,default:i}=a.yy[n],l=t.choices?` One of ${t.choices.join(", ")}.`:"",o=i&&"false"!==i?` Default: ${i}`:"";return row(`--${n} ${t.placeholder}`,`${e}${l}${o}`)}function localRows(n){return a.OI.filter(t=>t in n&&!o.includes(t)).map(settingRow)}function helpText(){return[s,"\nModes:",...Object.entries(l.SWITCHES).map(([n,t])=>row(`--${n}`,t)),"\nWhat to run and read:",...localRows(a.TB),"\nWhat to keep and report:",...localRows(a._t),"\nOnly in GitHub Actions:",...o.map(settingRow),"\nExit status: 0 passed, 1 failed, 2 bad usage.\n"].join("\n")}}};