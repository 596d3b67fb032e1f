"""Draw the application icon, a lamp over a wave: python docs/draw_icon.py"""

import math

from PIL import Image, ImageDraw

from photic.app.desktop.icon import ICO, PNG

SIDE = 1024  # drawn large and shrunk, which smooths the edges
DARK, ORANGE, BLUE = "#1b1e23", "#e69f00", "#56b4e9"


def main() -> None:
    image = Image.new("RGBA", (SIDE, SIDE))
    pen = ImageDraw.Draw(image)

    def dot(x: float, y: float, radius: float, colour: str) -> None:
        pen.ellipse((x - radius, y - radius, x + radius, y + radius), colour)

    pen.rounded_rectangle((32, 32, SIDE - 32, SIDE - 32), 200, DARK, "#3d444f", 16)
    dot(512, 430, 130, ORANGE)
    for degrees in range(0, 181, 45):
        for reach in range(205, 290):
            angle = math.radians(degrees)
            dot(512 + reach * math.cos(angle), 430 - reach * math.sin(angle), 30, ORANGE)
    for x in range(170, 855):
        dot(x, 750 - 90 * math.sin(2 * math.pi * (x - 170) / 274), 32, BLUE)
    image = image.resize((256, 256), Image.Resampling.LANCZOS)
    image.save(PNG, optimize=True)
    image.save(ICO, sizes=[(side, side) for side in (16, 24, 32, 48, 256)])


if __name__ == "__main__":
    main()
