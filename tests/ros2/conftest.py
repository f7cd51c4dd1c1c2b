import pytest

from ros_robot import Network


@pytest.fixture
def network(spawn):
    made = Network(spawn)
    yield made
    made.close()
