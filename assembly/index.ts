// Every kernel that the host can call. The build derives their TypeScript signatures from these lists.
export * from "./dense/index";
export * from "./element/index";
export * from "./factor/index";
export * from "./graph/index";
export * from "./many/index";
export * from "./incomplete/index";
export * from "./multigrid/index";
export * from "./probing/index";
export * from "./simplex/index";
export * from "./sparse/index";
export * from "./text/index";
export * from "./transform/index";
export { factorSingleCholesky } from "./factor/cholesky";
export { singleComplement } from "./factor/complement";
export { abandonScratch } from "./memory/scratch";
export { factorSharedPanel, updateSharedPanel } from "./factor/shared-panels";
