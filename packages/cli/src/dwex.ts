#!/usr/bin/env bun
import { buildCommand } from "./build/command.ts";
import { devCommand } from "./dev/command.ts";
import { runCommandLine } from "./terminal/command-line.ts";

const commands = [devCommand, buildCommand];

process.exitCode = await runCommandLine(commands, process.argv.slice(2));
