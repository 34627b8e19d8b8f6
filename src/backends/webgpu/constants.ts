/** Numbers fixed by the WebGPU specification. Node has no globals for them. */
export const usage = { mapRead: 0x1, copyFrom: 0x4, copyTo: 0x8, uniform: 0x40, storage: 0x80 };
export const COMPUTE_STAGE = 0x4;
export const MAP_READ = 0x1;

/** The limits that every device has without asking. */
export const defaultLimits = { storageBindings: 8, bindingBytes: 2 ** 27 };
export const UNIFORM_ALIGNMENT = 256;

/** Whatever an adapter offers: drivers compute offsets in bytes, and may do so as i32. */
export const LARGEST_BINDING = 2 ** 31 - 2 ** 16;
