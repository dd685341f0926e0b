"""The paradigms that a protocol can name."""

from clinic.paradigms.grasp import GRASP
from clinic.paradigms.left_right import LEFT_RIGHT

PARADIGMS = {
    "grasp": GRASP,
    "left-right": LEFT_RIGHT,
}
