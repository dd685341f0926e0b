"""The paradigms that a protocol can name."""

from importlib import import_module

from clinic.paradigms.contract import Paradigm

# Each package has a `PARADIGM`.
PARADIGMS = {
    "grasp": "clinic.paradigms.grasp",
    "left-right": "clinic.paradigms.left_right",
    "reach": "clinic.paradigms.reach",
    "eye-switch": "clinic.paradigms.eye_switch",
    "p300": "clinic.paradigms.p300",
}


def paradigm(name: str) -> Paradigm:
    rules: Paradigm = import_module(PARADIGMS[name]).PARADIGM
    return rules
