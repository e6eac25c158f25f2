// Shows the label counts for the chosen method.

const form = document.querySelector("#retrain");
const choice = form.querySelector("[name=method]");

function showChosen() {
  for (const counts of form.querySelectorAll("[data-method]")) {
    counts.hidden = counts.disabled = counts.dataset.method !== choice.value;
  }
}

choice.addEventListener("change", showChosen);
showChosen();
