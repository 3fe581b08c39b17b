"""The examples without their scale, for tests of the published equations. test_defaults.py has the defaults."""

import pytest


@pytest.fixture
def lehmann(lehmann):
    return lehmann.drop(columns="yi_scale")


@pytest.fixture
def writing(writing):
    return writing.drop(columns="yi_scale")
