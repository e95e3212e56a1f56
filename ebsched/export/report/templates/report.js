// Draws the charts one at a time, so that the text can be read meanwhile, and all that are left before printing.
const waiting = [...document.querySelectorAll(".chart")];

function drawNext() {
  const chart = waiting.shift();
  const figure = JSON.parse(chart.nextElementSibling.textContent);
  chart.replaceChildren();
  Plotly.newPlot(chart, figure.data, figure.layout, { displayModeBar: false });
}

function drawSoon() {
  if (waiting.length) {
    drawNext();
    setTimeout(drawSoon);
  }
}

addEventListener("beforeprint", () => {
  while (waiting.length) drawNext();
});
drawSoon();
