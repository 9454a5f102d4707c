#!/usr/bin/env node
import { main } from './desk/main.js';

process.exitCode = await main(process.argv.slice(2));
