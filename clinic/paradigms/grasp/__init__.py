"""Hand grasp (Hazrati and Erfanian 2010): imagery closes and opens a hand, rest keeps it still."""

from clinic.paradigms.contract import Paradigm
from clinic.paradigms.events import REST
from clinic.paradigms.grasp.feedback import GraspFeedback
from clinic.paradigms.grasp.timing import IMAGERY, GraspTiming

GRASP = Paradigm((REST, IMAGERY), GraspTiming, GraspFeedback, task_cue=lambda hand: IMAGERY)
