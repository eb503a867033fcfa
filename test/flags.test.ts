// Rules that hold for every flag of every command, found by walking them all.
import { expect, test } from "vitest";
import { defineProgram } from "../cli/commands/index.ts";

/** Each command with the names that lead to it. */
function commandsOf(command = defineProgram(), path = []) {
  return [{ command, path }, ...command.commands.flatMap((sub) => commandsOf(sub, [...path, sub.name()]))];
}

/** The options of the command at `path` once it has parsed `flags`. Its action is not run. */
function parse(path, flags) {
  const program = defineProgram();
  const command = path.reduce((parent, name) => parent.commands.find((sub) => sub.name() === name), program);
  command.configureOutput({ writeErr() {} }).parseOptions(flags);
  return command.opts();
}

const COMMANDS = commandsOf();
const FLAGS = COMMANDS.flatMap(({ command, path }) =>
  command.options.filter(({ required, optional }) => required || optional).map((option) => ({ path, option })),
);

test("every --help has an example", () => {
  expect(COMMANDS.length).toBeGreaterThan(15);
  for (const { command, path } of COMMANDS) {
    const help = [];
    command.configureOutput({ writeOut: (text) => help.push(text) }).outputHelp();
    expect(help.join("")).toMatch(new RegExp(`Examples?:\\n  fanseq ${path.join(" ")}`));
  }
});

test("a flag that takes several values adds them up, under either of its names", () => {
  const several = FLAGS.filter(({ option }) => option.variadic);
  expect(several.map(({ option }) => option.short)).toEqual(expect.arrayContaining(["-u", "-r", "-q", "-a", "-b"]));
  for (const { path, option } of several) {
    const flags = [option.short ?? option.long, "1", "2", option.long ?? option.short, "3"];
    expect(parse(path, flags)[option.attributeName()].map(String), `${path} ${option.flags}`).toEqual(["1", "2", "3"]);
  }
});

test("a flag that takes one value is refused the second time, however it is written", () => {
  const single = FLAGS.filter(({ option }) => !option.variadic);
  expect(single.length).toBeGreaterThan(80);
  for (const { path, option } of single) {
    const first = [option.short ?? option.long, "1"];
    const second = option.long ? `${option.long}=2` : `${option.short}2`;
    expect(String(parse(path, first)[option.attributeName()])).toBe("1");
    expect(() => parse(path, [...first, second]), `${path} ${option.flags}`).toThrow(/takes one value.*'1' and '2'/);
  }
});
