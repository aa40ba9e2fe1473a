"""The colours of all charts."""

# From the palette of Okabe and Ito, which stays distinct with any kind of colour blindness.
BLUE, ORANGE, SKY, VERMILION, GREEN, PURPLE = COLOURS = (
    "#0072B2",
    "#E69F00",
    "#56B4E9",
    "#D55E00",
    "#009E73",
    "#CC79A7",
)
INK, MUTED, GREY, FAINT, WHITE = "#1c2430", "#505a66", "#7a8490", "#c9cfd6", "#ffffff"
