// Shows a report in this frame. Its scripts are loaded as files, since no inline script may run.
"use strict";

window.showReport = async (html) => {
  // The first style sheet is the report's own, in its head. This frame has it as a file.
  const report = new DOMParser().parseFromString(html.replace(/<style>.*?<\/style>/s, ""), "text/html");
  report.querySelector("script:not([type])").remove();
  document.title = report.title;
  document.body = document.adoptNode(report.body);
  for (const name of ["map.js", "report.js"]) {
    await new Promise((onload, fail) => {
      const onerror = () => fail(new Error("The report's script could not be loaded. Reload the page."));
      document.head.append(Object.assign(document.createElement("script"), { src: `report/${name}`, onload, onerror }));
    });
  }
};
