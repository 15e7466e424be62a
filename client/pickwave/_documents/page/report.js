// Keeps the map, the lists and the timeline on the chosen tour, and chooses what is printed.
const one = (selector) => document.querySelector(selector);
const all = (selector) => [...document.querySelectorAll(selector)];
const drawing = JSON.parse(one("#drawing").textContent);
const pickLists = all("#pick-lists .sheet");
const manifests = all("#manifests .sheet");
const figures = all(".map");
const maps = figures.map((figure, site) => new WarehouseMap(figure, drawing.sites[site]));
const tourOptions = all("#tour option");
const shownIn = drawing.sites.map((_, site) => drawing.tours.findIndex((tour) => tour.site === site));

function markOnly(elements, isChosen) {
  elements.forEach((element, at) => element.classList.toggle("chosen", isChosen(element, at)));
}

function drawTour(number) {
  const { site, stops } = drawing.tours[number];
  shownIn[site] = number;
  maps[site].show(stops);
  figures[site].querySelector(".shown").textContent = tourOptions[number].textContent;
}

function showSite(site) {
  markOnly(figures, (_, at) => at === site);
  markOnly(all("[data-site]"), (_, at) => at === site);
}

function chooseTrip(number) {
  one("#trip").value = number;
  markOnly(manifests, (_, at) => at === number);
  markOnly(all("[data-trip]"), (bar) => Number(bar.dataset.trip) === number);
}

function chooseTour(number) {
  const { site, trip } = drawing.tours[number];
  one("#tour").value = number;
  drawTour(number);
  showSite(site);
  markOnly(pickLists, (_, at) => at === number);
  markOnly(all("[data-tour]"), (bar) => Number(bar.dataset.tour) === number);
  if (trip !== null) chooseTrip(trip);
  const wanted = sought();
  const rows = [...pickLists[number].tBodies[0].rows];
  markOnly(rows, (row) => wanted !== "" && wordsOf(row).includes(wanted));
  const first = rows.find((row) => row.classList.contains("chosen"));
  one("#pick-lists").scrollTop = first ? first.offsetTop - 150 : 0;
}

const sought = () => one("#find").value.trim().toLowerCase();
const wordsOf = (row) => [1, 2, 5].map((at) => row.cells[at].textContent).join("\n").toLowerCase();
const isOffered = (at) => !one("#only-changed")?.checked || pickLists[at].classList.contains("reprint");
let tourWords;

function filterTours() {
  tourWords ??= pickLists.map((list, at) =>
    [tourOptions[at].textContent.toLowerCase(), ...[...list.tBodies[0].rows].map(wordsOf)].join("\n"));
  const wanted = sought();
  const matches = tourOptions.filter((_, at) => isOffered(at) && tourWords[at].includes(wanted));
  one("#found").textContent = wanted && `${matches.length} of ${tourOptions.length} tours`;
  if (!matches.length) return;
  const current = one("#tour").selectedOptions[0];
  one("#tour").replaceChildren(...matches);
  chooseTour(Number((matches.includes(current) ? current : matches[0]).value));
}

function step(by) {
  const { options, selectedIndex } = one("#tour");
  chooseTour(Number(options[(selectedIndex + by + options.length) % options.length].value));
}

function jumpToTour(number) {
  one("#find").value = one("#found").textContent = "";
  all("#only-changed").forEach((box) => (box.checked = false));
  one("#tour").replaceChildren(...tourOptions);
  chooseTour(number);
}

document.addEventListener("click", ({ target }) => {
  const { print, site, tour, trip } = target.dataset;
  if (print && target !== document.body) {
    document.body.dataset.print = print;
    window.print();
  } else if (site) {
    if (shownIn[site] < 0) showSite(Number(site));
    else jumpToTour(shownIn[site]);
  } else if (tour) {
    jumpToTour(Number(tour));
    one("#tours").scrollIntoView({ block: "nearest" });
  } else if (trip) {
    chooseTrip(Number(trip));
    one("#trips").scrollIntoView({ block: "nearest" });
  }
});

// On paper the pick lists follow the overview; on screen they stand beside the map.
window.addEventListener("beforeprint", () => one("#printout").append(...all("#pick-lists, #manifests")));
window.addEventListener("afterprint", () => {
  one(".beside")?.append(one("#pick-lists"));
  one("#trips")?.append(one("#manifests"));
  document.body.dataset.print = "all";
});

if (drawing.tours.length) {
  one("#tour").addEventListener("change", ({ target }) => chooseTour(Number(target.value)));
  one("#trip")?.addEventListener("change", ({ target }) => chooseTrip(Number(target.value)));
  one("#find").addEventListener("input", filterTours);
  one("#only-changed")?.addEventListener("change", filterTours);
  one("#previous").addEventListener("click", () => step(-1));
  one("#next").addEventListener("click", () => step(1));
  one("#pick-lists").addEventListener("mouseover", ({ target }) => {
    const stop = target.closest("tbody tr")?.cells[0].textContent;
    markOnly(all(".map.chosen .stop"), (mark) => mark.dataset.stop === stop);
  });
  shownIn.filter((number) => number >= 0).forEach(drawTour);
  chooseTour(0);
}
