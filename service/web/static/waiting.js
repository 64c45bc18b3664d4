// Updates a waiting job's page in place, since a reload would drop the keyboard's focus.
async function look() {
  try {
    const answer = await fetch(location.href, { headers: { Accept: "text/html" } });
    if (answer.status < 500 && answer.status !== 429) {
      const fresh = new DOMParser().parseFromString(await answer.text(), "text/html");
      if (!fresh.getElementById("waiting")) return location.reload();
      for (const id of ["state", "ahead"]) {
        const [shown, text] = [document.getElementById(id), fresh.getElementById(id).textContent];
        if (shown.textContent !== text) shown.textContent = text;
      }
      document.querySelector("progress").value = fresh.querySelector("progress").value;
    }
  } catch {
    // The service is away; ask again.
  }
  setTimeout(look, 1000);
}
setTimeout(look, 1000);
