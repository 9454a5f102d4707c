#!/usr/bin/env node
import { main } from './main.js';

// A run that somehow never settles must not pass.
process.exitCode = 1;
void main(process.argv.slice(2)).then((status) => (process.exitCode = status));
