import pytest

from .shrinking import explain
from .stories import make_story
from .world import live

# Each of these once showed a fault that none of the first 300 does.
RARE = (
    319, 932, 1279, 1412, 1592, 1879, 1888, 2669, 3719, 3889, 4019, 4729, 4759, 4849, 5279, 5579,
    6314, 6379, 7439, 7559, 7819, 8429, 8642, 8939, 9562, 9859,
    272, 977, 1789, 2692, 2942, 3097, 3295, 3442, 3742, 3802, 3809, 3907, 5072, 7627, 7982, 8452,
    9767, 9797, 6439, 8909,
)  # fmt: skip
WIDE = [pytest.param(seed, marks=pytest.mark.wide) for seed in (*range(30, 300), *RARE)]


@pytest.mark.parametrize("seed", [*range(30), *WIDE])
async def test_a_random_story(virtual_time, caplog, seed):
    virtual_time.start_at_a_fixed_time()
    story = make_story(seed)
    referee = await live(story)
    if referee.failures:
        pytest.fail(await explain(story, referee), pytrace=False)
    assert [record.getMessage() for record in caplog.records if record.levelname == "ERROR"] == []
