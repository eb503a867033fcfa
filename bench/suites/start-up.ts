import { FANSEQ, race, target } from "../harness.ts";

const { "fanseq --help": help } = race(
  { "fanseq --help": `${FANSEQ} --help`, "Node alone": `"${process.execPath}" -e 0` },
  15,
);
target("seconds", help.seconds, { atMost: 0.12 });
