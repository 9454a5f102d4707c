"use strict";exports.id=8873,exports.ids=[8873],exports.modules={1254:(e,n,t)=>{t.r(n),t.d(n,{installLauncher:()=>installLauncher});var r=t(3024),i=t(8161),c=t(6760),l=t(1922),s=t(8994),a=t(9304),o=t(9114),h=t(2838);function installLauncher({RUNNER_TEMP:e,GITHUB_PATH:n}){if(!e||!n)throw new l.dz("install: it needs RUNNER_TEMP and GITHUB_PATH, which a runner sets. Use it in a workflow.");let t=(0,c.resolve)((0,r.realpathSync)(process.argv[1]??""),"..","..","cli","index.js");try{let l=(0,r.mkdtempSync)((0,c.join)(e,"lintpin-"));(0,r.writeFileSync)((0,c.join)(l,"lintpin"),shellLauncher(process.execPath,t),{mode:493}),"win32"===process.platform&&(0,r.writeFileSync)((0,c.join)(l,"lintpin.cmd"),batchLauncher(process.execPath,t)),(0,r.appendFileSync)(n,l+i.EOL)}catch(n){throw new l.dz(`install: the launcher cannot be written under ${e}: ${(0,s.bT)(n)}.`)}}function shellLauncher(e,n){return`#!${(0,o.fo)("/bin/bash")?"/bin/bash -p":"/bin/sh"}
if [ -n "$NODE_OPTIONS" ]; then export ${a.xL}="$NODE_OPTIONS"; unset NODE_OPTIONS; fi
exec ${(0,h.AD)([e,n])} "$@"
`}function batchLauncher(e,n){let quote=e=>`"${e.replaceAll("%","%%")}"`;return`@echo off\r
setlocal\r
set "${a.xL}=%NODE_OPTIONS%"\r
set NODE_OPTIONS=\r
${quote(e)} ${quote(n)} %*\r
exit /b %ERRORLEVEL%\r
`}}};