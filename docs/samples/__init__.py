"""The project's own pictures, in which plain gray loses the subject."""

from docs.samples import berries, chart, sunset

SAMPLES = {"sunset": sunset.draw, "berries": berries.draw, "chart": chart.draw}
