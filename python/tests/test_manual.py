import re
from pathlib import Path

import meshz

MANUAL = Path(__file__).parents[2] / "docs/python.md"


def test_its_examples_run_in_turn(sample, serve):
    for month in range(2):
        meshz.compress(sample(f"a{month}.nc"), f"hist.{month}.nc", rel=1e-3)
    url, names = serve("hist.0.nc").url, {}
    for example in re.findall(r"```python\n(.*?)```", MANUAL.read_text(), re.DOTALL):
        exec(example.replace("https://example.org/run.nc", url), names)
    assert names["station"].shape == (2,) and names["restored"].shape == names["values"].shape
