// V8 never optimizes a function in mid-call. So long loops go in runs, and even a first call soon reaches optimized code.

export const ENTRY_RUN = 4096;
export const ROW_RUN = 256;
