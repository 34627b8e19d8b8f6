/** Browsers leave `device` and `description` empty, so that a page cannot identify the machine. */
export function nameOf({ info }: GPUAdapter): string {
  const { vendor, architecture, device, description } = info;
  if (!description) return [vendor, architecture].filter(Boolean).join(" ") || "an unnamed GPU";
  const namesDevice = description.toLowerCase().includes(device.split("-")[0]);
  return namesDevice ? description : `${device} (${description})`;
}

export const isSoftware = (adapter: GPUAdapter): boolean =>
  adapter.info.isFallbackAdapter || /llvmpipe|swiftshader|basic.render/i.test(nameOf(adapter));
