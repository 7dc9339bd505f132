import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";

/** The path of the bracket with cells of this size, made on first use. Without gmsh the benchmark ends here. */
export function bracketMesh(size: string): string {
  const mesh = `build/bracket-${size}.msh`;
  mkdirSync("build", { recursive: true });
  if (!existsSync(mesh)) spawnSync("gmsh", ["-3", "-order", "2", "-clmax", size, "examples/bracket.geo", "-o", mesh]);
  if (existsSync(mesh)) return mesh;
  console.log("The bracket was skipped: it needs gmsh.");
  process.exit();
}
