"""liblsl searches the whole network if it cannot read its settings, so we read them first."""

import pytest

from clinic.assets import RESOURCES
from clinic.devices.lsl import read_settings
from clinic.errors import ClinicError

OURS = RESOURCES / "lsl_this_computer.cfg"


def test_a_byte_order_mark_indents_and_trailing_comments_change_nothing(tmp_path):
    path = tmp_path / "lsl_api.cfg"
    lines = (f"  {line} ; why" for line in OURS.read_text().splitlines())
    path.write_bytes("\r\n".join(lines).encode("utf-8-sig"))
    assert read_settings(path) == read_settings(OURS)
    assert "ResolveScope = machine\n" in read_settings(path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "cannot be used"),
        ("ResolveScope = machine", "no section headers"),
        ("[multicast]\nResolveScope = here", "ResolveScope must be one of"),
        ("[ports]\nBasePort = 70000", "BasePort must be from"),
    ],
)
def test_a_missing_or_wrong_file_is_refused(tmp_path, text, cause):
    path = tmp_path / "lsl_api.cfg"
    if text:
        path.write_text(text)
    with pytest.raises(ClinicError, match=cause):
        read_settings(path)
