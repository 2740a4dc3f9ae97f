import pytest

from .shrinking import explain
from .stories import make_story
from .world import live


@pytest.mark.parametrize(
    "seed", [*range(30), *(pytest.param(n, marks=pytest.mark.wide) for n in range(30, 300))]
)
async def test_a_random_story(virtual_time, caplog, seed):
    virtual_time.start_at_a_fixed_time()
    story = make_story(seed)
    referee = await live(story)
    if referee.failures:
        pytest.fail(await explain(story, referee), pytrace=False)
    assert [record.getMessage() for record in caplog.records if record.levelname == "ERROR"] == []
