"""Building the lamp's firmware and writing it to an Arduino."""

import shutil
import subprocess
from pathlib import Path

from ..errors import DeviceError

SOURCES = Path(__file__).with_name("firmware")
_FLAGS = ("-mmcu=atmega328p", "-DF_CPU=16000000UL", "-std=gnu11", "-O2", "-Wall", "-Wextra")


def build(folder: Path) -> Path:
    """The path of lamp.hex; lamp.elf stands beside it."""
    elf, image = folder / "lamp.elf", folder / "lamp.hex"
    _run("avr-gcc", *_FLAGS, "-o", str(elf), *map(str, sorted(SOURCES.glob("*.c"))))
    _run("avr-objcopy", "-O", "ihex", "-R", ".eeprom", str(elf), str(image))
    return image


def flash(image: Path, port: str, baud: int) -> None:
    _run("avrdude", "-p", "atmega328p", "-c", "arduino", "-P", port, "-b", str(baud), "-U", f"flash:w:{image}:i")


def _run(tool: str, *arguments: str) -> None:
    if shutil.which(tool) is None:
        raise DeviceError(
            f"{tool} is not installed. Install the AVR tools: `sudo apt-get install gcc-avr avr-libc avrdude`, or "
            "put those of the Arduino IDE on the PATH."
        )
    done = subprocess.run([tool, *arguments], capture_output=True, text=True)
    if done.returncode:
        advice = " Check the port; an older Nano needs --baud 57600." if tool == "avrdude" else ""
        raise DeviceError(f"{tool} failed: {' '.join(done.stderr.split())[:400]}{advice}")
