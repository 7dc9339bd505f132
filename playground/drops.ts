// The files that the user has opened or dropped.
import { element } from "./dom.js";
import type { FileSource } from "./job.js";

/** Finds the faces of an STL surface, so that Gmsh can mesh them afresh, and fills it. */
const FILL_SURFACE =
  "ClassifySurfaces{40*Pi/180, 1, 1, Pi}; CreateGeometry; Surface Loop(1) = Surface{:}; Volume(1) = {1};";
const MESH_FLAGS = "-3 -order 2 -clcurv 12 -clscale 0.5";

/** For a POSIX shell. */
export function quoted(name: string): string {
  const path = name.replace(/^-/, "./-");
  return /^[\w./-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
}

/** The commands that mesh a CAD file. Undefined for any other file. */
export function meshingCommand(name: string): string | undefined {
  const [, stem, ending] = /^(.*)\.(stl|step|stp|iges|igs|brep|geo)$/i.exec(name) ?? [];
  if (!ending) return undefined;
  const out = `-o ${quoted(`${stem}.msh`)}`;
  if (ending.toLowerCase() !== "stl") return `gmsh ${quoted(name)} ${MESH_FLAGS} ${out}`;
  return `echo "${FILL_SURFACE}" > fill-stl.geo\ngmsh ${quoted(name)} fill-stl.geo -3 -order 2 -clscale 0.5 -setnumber Mesh.SecondOrderLinear 1 ${out}`;
}

/** Of several files, the one that names the others: a case file, or else the deck that has the steps. */
async function mainFile(files: File[]): Promise<File> {
  const found = files.find(({ name }) => /\.json$/i.test(name));
  if (found || files.length === 1) return found ?? files[0];
  for (const keyword of [/^\s*\*include/im, /^\s*\*step/im])
    for (const file of files) if (keyword.test(await file.text())) return file;
  return files[0];
}

/** Earlier files stay at hand, so that a case file and its mesh can come in either order. */
export function onFiles(open: (source: FileSource) => void): void {
  let [beside, last]: [File[], File | undefined] = [[], undefined];
  const take = async (files: File[]): Promise<void> => {
    if (files.length === 0) return;
    const complaint = element("error").textContent;
    const wereMissing = last && files.every(({ name }) => name !== last!.name && complaint.includes(name));
    beside = [...files, ...beside.filter((earlier) => !files.some(({ name }) => name === earlier.name))];
    if (!wereMissing) last = await mainFile(files);
    open({ file: last!, beside });
  };
  element("file").addEventListener("change", () => {
    void take(Array.from(element("file").files ?? []));
    // So that the same file can be picked again once it is mended.
    element("file").value = "";
  });
  for (const name of ["dragover", "dragleave", "drop"] as const) {
    document.addEventListener(name, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dragging", name === "dragover");
      if (name === "drop") void take(Array.from(event.dataTransfer.files));
    });
  }
}
