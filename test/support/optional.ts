/** Says what is skipped for want of a tool. Where .ci/run has installed the tools, their absence is a failure. */
export function available(present: boolean, tests: string, tool: string): boolean {
  if (!present && process.env.SUBSTRUCT_ALL_TESTS) throw new Error(`Cannot run ${tests}: they need ${tool}.`);
  if (!present) process.stderr.write(`Skipped ${tests}: they need ${tool}.\n`);
  return present;
}
