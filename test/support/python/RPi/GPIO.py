# A stand-in for RPi.GPIO, as far as "rpi-gpio out" uses it. Each change of a pin is a line in the file GPIO_LOG.
import os

BCM, OUT = 11, 0


def _note(pin, state):
    with open(os.environ["GPIO_LOG"], "a") as log:
        log.write(f"{pin} {state}\n")


def setmode(mode):
    pass


def setwarnings(wanted):
    pass


def setup(pin, direction):
    pass


def output(pin, level):
    _note(pin, "high" if level else "low")


def cleanup(pin):
    _note(pin, "released")
