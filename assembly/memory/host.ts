// The host keeps the heap's books. Each of these throws into the host when memory runs out.

export declare function acquire(bytes: f64): usize;
export declare function release(address: usize): void;
export declare function output(length: i32, entryBytes: i32): usize;
