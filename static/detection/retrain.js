// Shows the label counts for the chosen method, and the cohorts unless one patient is chosen.

const form = document.querySelector("#retrain");
const choice = form.querySelector("[name=method]");

function showChosen() {
  for (const counts of form.querySelectorAll("[data-method]")) {
    counts.hidden = counts.disabled = counts.dataset.method !== choice.value;
    const whom = counts.querySelector("[name=patient]").value ? "patient" : "everybody";
    for (const part of counts.querySelectorAll("[data-for]"))
      part.hidden = part.dataset.for !== whom;
    for (const box of counts.querySelectorAll("[name=cohorts]")) box.disabled = whom === "patient";
  }
}

form.addEventListener("change", showChosen);
showChosen();
