"""A quick part of the accuracy benchmarks. Each floor is a few points under what was measured."""

from statistics import median

from benchmarks import blinks
from benchmarks.decoding_data import adapt, frozen
from clinic.paradigms.evaluation import evaluate
from clinic.paradigms.library import load_protocol


def frozen_score(protocol_name, learning, tested, events):
    days = [adapt(learning), frozen(tested)]
    return evaluate(load_protocol(protocol_name), days, events).days[1].score


def test_a_frozen_decoder_works_on_another_day(data):
    learning = [data / f"three-days/day1/run{n}.bdf" for n in (2, 3)]
    tested = [data / "three-days/day2/run2.bdf"]
    score = frozen_score("grasp", learning, tested, {"right": "imagery"})
    assert score.accuracy > 0.84


def test_left_is_told_from_right_on_another_day(data):
    learning, tested = ([data / f"graz-2b/B4/session{n}.edf"] for n in (3, 4))
    score = frozen_score("left-right", learning, tested, {})
    assert score.accuracy > 0.81
    assert score.trial_accuracy > 0.94


def test_the_starter_alone_decodes_a_person_it_has_never_seen(data):
    days = [frozen([data / "three-days/day1/run3.bdf"])]
    (day,) = evaluate(load_protocol("grasp"), days, {"right": "imagery"}).days
    assert day.score.accuracy > 0.77


def test_blinks_go_and_rhythms_stay(data):
    results = [blinks.measure([path]) for path in sorted(data.glob("physionet/*/*R04.edf"))[:5]]
    assert median(result.removed for result in results) > 0.78
    assert median(result.kept for result in results) > 0.87
