/** Defined only in the module of substruct/sync. */
declare const DIRECT_ONLY: i32;
