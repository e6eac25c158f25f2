/** Call `onFiles` with [{file, path}] for what is chosen in `zone`, or dropped on the page. */
export function watchDropzone(zone, onFiles) {
  const input = zone.querySelector("input");
  input.addEventListener("change", () => {
    onFiles([...input.files].map((file) => ({ file, path: file.name })));
    input.value = "";
  });
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  document.addEventListener("dragleave", () => zone.classList.remove("over"));
  document.addEventListener("drop", async (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    if (input.matches(":disabled")) return;
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    const found = items.map((item) => {
      const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
      return entry ? filesIn(entry) : { file, path: file.name };
    });
    onFiles((await Promise.all(found)).flat());
  });
}

async function filesIn(entry) {
  if (entry.name.startsWith(".")) return [];
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
    return [{ file, path: entry.fullPath.slice(1) }];
  }
  const reader = entry.createReader();
  const children = [];
  // A folder is listed in portions, until one comes back empty.
  for (let some; (some = await new Promise((...done) => reader.readEntries(...done))).length;) {
    children.push(...some);
  }
  return (await Promise.all(children.map(filesIn))).flat();
}
