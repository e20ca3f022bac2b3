import re
from pathlib import Path

import pytest

import meshz

MANUAL = Path(__file__).parents[2] / "docs/python.md"


def test_its_examples_run_in_turn(sample, serve):
    for month in range(2):
        meshz.compress(sample(f"a{month}.nc"), f"hist.{month}.nc", rel=1e-3)
    url, names = serve("hist.0.nc").url, {}
    for example in re.findall(r"```python\n(.*?)```", MANUAL.read_text(), re.DOTALL):
        exec(example.replace("https://example.org/run.nc", url), names)
    assert names["station"].shape == (2,) and names["restored"].shape == names["values"].shape


@pytest.mark.filterwarnings("ignore:.*(Numcodecs|specification)")
def test_the_example_of_zarr(sample):
    pytest.importorskip("virtualizarr")
    for month in range(2):
        meshz.compress(sample(f"a{month}.nc"), f"hist.{month}.nc", rel=1e-3 / (1 + month))
    names = {}
    exec(re.search(r"```python\n(.*?)```", MANUAL.with_name("sharing.md").read_text(), re.DOTALL)[1], names)
    assert names["run"].temperature.shape == (4, 700, 6)
