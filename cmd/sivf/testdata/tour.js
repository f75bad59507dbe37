// Uses a report as a person would, and puts the first thing that is wrong in the page's title.
(async () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const check = (holds, what) => {
    if (!holds) throw new Error(what);
  };
  const settle = () => new Promise((resolve) => setTimeout(resolve, 50));
  const press = (key) => {
    document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
    if (key === "Enter" && document.activeElement.matches(".tile")) document.activeElement.click(); // as the browser would
    return settle();
  };
  const area = (node) => node.getBoundingClientRect().width * node.getBoundingClientRect().height;
  try {
    check(Math.abs(all(".outer").reduce((sum, tile) => sum + area(tile), 0) / area(all("#map")[0]) - 1) < 0.01, "the tiles do not fill the map");
    for (const tile of all(".tile")) {
      const label = tile.firstChild, letters = (text) => text.replace(/[\s…-]/g, "");
      check(label && letters(tile.title).startsWith(letters(label.textContent)), "a tile is blank, or lacks the start of its name");
      check(label.scrollWidth <= tile.offsetWidth && label.offsetHeight <= tile.offsetHeight, "a label does not fit its tile");
    }
    const first = all(".outer")[0];
    first.focus();
    await press("ArrowRight");
    check(document.activeElement.matches(".outer") && document.activeElement.offsetLeft > first.offsetLeft, "the arrow did not move");
    for (let depth = 0; depth < 3; depth++) await press("Enter");
    check(location.hash.startsWith("#cluster-") && all("#path li").length === 4, "Enter did not lead down to a cluster");
    check(all(".terms .bar").length === 12 && all(".examples li").length > 0, "the cluster lacks terms or documents");
    check(document.documentElement.scrollWidth <= innerWidth, "the page is too wide");
    check(all(".examples")[0].getBoundingClientRect().top < innerHeight / 2, "the cluster's documents are out of sight");
    const neighbour = all("#details .links a")[0];
    neighbour.click();
    await settle();
    const name = all("#details h2")[0].textContent;
    check(name === neighbour.children[1].textContent, "the link did not lead to the neighbour");
    await press("Escape");
    await press("Escape");
    check(all("#path li").length === 1, "Escape did not lead back up");
    await press("/");
    check(document.activeElement.id === "search", "the slash did not lead to the search");
    document.activeElement.value = name;
    await press("Enter");
    check(document.activeElement.matches(".links a") && all(".links a").some((link) => link.hash === neighbour.hash), "the search did not find a name");
    check(all(".faded").length > 0, "the map does not show the search");
    all("#all")[0].click();
    await settle();
    const column = (name) => all(`td.${name}`).map((cell) => Number(cell.textContent));
    const descends = (numbers) => numbers.length === 100 && numbers.every((n, at) => !at || n <= numbers[at - 1]);
    check(descends(column("size")) && document.documentElement.scrollWidth <= innerWidth, "the list is not by size, or too wide");
    for (const sign of [1, -1]) {
      all("th.cohesion a")[0].focus();
      document.activeElement.click();
      await settle();
      check(descends(column("cohesion").map((n) => sign * n)) && document.activeElement.matches("th.cohesion a"), "the list did not sort by cohesion");
    }
    document.title = "All checks passed";
  } catch (error) {
    document.title = error.message;
  }
})();
