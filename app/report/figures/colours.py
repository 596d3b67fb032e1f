"""The figures' colours. None carries meaning alone, since reports are printed in grey."""

# Okabe and Ito's, which stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, RED, PURPLE, GREY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#666666"
SHADES = ("#dbe9f6", "#a6cde4", "#5ca4d0", "#2068ad", "#08244f")  # for sizes, from light to dark
