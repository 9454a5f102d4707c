"use strict";exports.id=966;exports.ids=[966];exports.modules={8966:(function(n,t,e){e.r(t);e.d(t,{helpText:()=>helpText});var i=e(5293);var a=e(5490);const o=100;const s=32;const l=["register-matchers","max-annotations","summary","check-run","review","upload-sarif","github-token","matrix"];const r=`Runs cargo or any linter, and reports each finding once, on its line.

Usage:
  lintpin [--flag value]... -- COMMAND...   Run a command.
  lintpin [--flag value]...                 Run the checks of lintpin.toml, or else clippy.
  lintpin init                              Write a lintpin.toml and a workflow for this project.
  lintpin matchers                          List the bundled matchers.
  lintpin matchers test FILE < OUTPUT       Show what a matcher makes of each line.

Examples:
  lintpin --fail-on warning -- cargo clippy --all-targets
  lintpin --base main --filter changed-lines -- npx eslint .
  lintpin --watch --locations-file .bacon-locations
  make 2>&1 | lintpin --input-file - --sarif-file build.sarif`;function row(n,t){const e=t.replaceAll("`","").match(new RegExp(`\\S.{0,${o-s-1}}(?= |$)`,"g"))??[];return`  ${n}`.padEnd(s)+e.join(`
${" ".repeat(s)}`)}function settingRow(n){const{type:t,help:e,default:a}=i.yy[n];const o=t.choices?` One of ${t.choices.join(", ")}.`:"";const s=a&&a!=="false"?` Default: ${a}`:"";return row(`--${n} ${t.placeholder}`,`${e}${o}${s}`)}function deskRows(n){return i.OI.filter(t=>t in n&&!l.includes(t)).map(settingRow)}function helpText(){return[r,"\nModes:",...Object.entries(a.X).map(([n,t])=>row(`--${n}`,t)),"\nWhat to run and read:",...deskRows(i.TB),"\nWhat to keep and report:",...deskRows(i._t),"\nOnly in GitHub Actions:",...l.map(settingRow),"\nExit status: 0 passed, 1 failed, 2 bad usage.\n"].join("\n")}})};