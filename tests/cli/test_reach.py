import csv
import json

from click.testing import CliRunner

from clinic.cli.evaluate import command


def evaluate(*arguments):
    result = CliRunner().invoke(command, [*map(str, arguments), "--json"], catch_exceptions=False)
    return json.loads(result.stdout)


def test_the_switch_is_scored_as_its_decisions_say(data, tmp_path):
    learning, tested = (data / "eyes/S001" / name for name in ("train.edf", "test.edf"))
    table = tmp_path / "decisions.csv"
    found = evaluate("eye-switch", "--adapt", learning, "--frozen", tested, "--decisions", table)
    with table.open() as file:
        rows = [row for row in csv.DictReader(file) if (row["day"], row["kind"]) == ("2", "step")]
    # The file has five seconds of open eyes, then five of closed, and so on.
    truth = ["eyes-closed" if n // 10 % 2 else "eyes-open" for n in range(len(rows))]
    right = [row["decision"] == truth[n] for n, row in enumerate(rows) if n % 10]
    day = found["days"][1]
    assert round(day["settled_accuracy"] * len(right)) == sum(right) > 0.84 * len(right)
    assert day["closures_caught"] >= day["caught_within_3_s"] > 0.8


def test_reach_is_evaluated_on_imagery_alone(data):
    run = data / "physionet/S001/S001R04.edf"
    found = evaluate("reach", "--adapt", run, "--events", "T0=rest,T1=imagery,T2=imagery")
    assert {"C3", "C4"} <= set(found["channels"])
    assert not {"O1", "POz"} & set(found["channels"])
    assert found["days"][0]["phases"] == 30
